"""The control dock, top to bottom: gauges, period and method, run, results."""

from __future__ import annotations

from qgis.core import QgsVectorLayer
from qgis.gui import QgsCollapsibleGroupBoxBasic, QgsDockWidget, QgsFilterLineEdit
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import (
    QGridLayout,
    QGroupBox,
    QProgressBar,
    QPushButton,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ...core.errors import SettingsError
from ...core.run.config import AREA_UNITS, RunConfig
from ...core.run.local_settings import SOUTHERN_YEARS
from ...core.topics.catalogue import GROUPS, PARAMETERS, setting_text
from ...gis.layers.features import area_unit_named
from ...i18n import tr
from ..common.form_area import FormArea
from ..common.settings_editor import SettingsEditor
from ..common.widgets import (
    Notice,
    choice_box,
    choose,
    first_few,
    form_layout,
    order_tabs,
    plain_label,
    qgis_icon,
    row,
    tool_button,
)
from .form_line import FormLine
from .gauge_box import ALL, GaugeBox
from .layer_choosers import FieldBox
from .local_advice import AreaAdvice, SouthernOffer
from .mismatch import MismatchNotice
from .results_list import ResultsList
from .source_box import SourceBox
from .year_advice import YearAdvice

_LEAST_ROWS = 12  # of the list, while the form is folded
_RECORDS_TIP = tr("See which years each gauge covers, and which differ from their neighbours")


class ControlDock(QgsDockWidget):
    """Only widgets: the other modules here give them their effects."""

    edited = pyqtSignal()

    def __init__(self, parent: QWidget) -> None:
        super().__init__("Baseflow Mapper", parent)
        self.setObjectName("BaseflowMapperControl")
        self.gauges = GaugeBox()
        self.source = SourceBox()
        self.settings = SettingsEditor(self, list(GROUPS["main"].keyed))

        self.mismatch, self.year_advice = MismatchNotice(), YearAdvice()
        self.southern_offer, self.area_advice = SouthernOffer(), AreaAdvice()
        self.southern_offer.button.clicked.connect(lambda: self.settings.edit(SOUTHERN_YEARS))
        self.stale_button = tool_button(
            "", tr("Update all"), tip=tr("Make them again, as they were asked for"), menu=True
        )
        self.stale_button.setPopupMode(QToolButton.ToolButtonPopupMode.MenuButtonPopup)
        self.stale = Notice(self.stale_button)
        self.results = ResultsList()
        self.results.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)

        # Only the form scrolls, so that Run and what is said of the results stay in sight.
        self.form_area = FormArea(self.gauges, self._method_box())
        self.form_line = FormLine()
        self.search = QgsFilterLineEdit(placeholderText=tr("Search by name, site or quality"))
        self.search.setShowSearchIcon(True)
        self.longest_button = tool_button(
            "", tr("Show the longest"), tip=tr("Go to the gauge with the longest record")
        )
        self.shared_doubt = Notice(self.longest_button, is_calm=True)
        content = QWidget()
        layout = QVBoxLayout(content)
        layout.setContentsMargins(4, 4, 4, 4)
        layout.setSpacing(4)
        for widget in (
            self.form_line,
            self.form_area,
            self.changes,
            self.settings.problem,
            self.southern_offer,
            self.area_advice,
            self._run_row(),
            self.mismatch,
            self.year_advice,
            self.stale,
            self.shared_doubt,
            self._hint(),
            self.search,
        ):
            layout.addWidget(widget)
        layout.addWidget(self.results, 1)
        layout.addWidget(self._result_buttons())
        self.setWidget(content)
        order_tabs(content)

        self.form_line.toggled.connect(self._show_form)
        self.search.textChanged.connect(self.results.search)
        self._show_form(True)
        self.settings.form_added.connect(self._order_tabs)
        self.area_field.activated.connect(self._area_field_chosen)
        self.edited.connect(self._show_changes)
        for signal in (
            self.settings.changed,
            self.settings.contradicted,
            self.source.changed,
            self.gauges.site_field.activated,
            self.area_field.activated,
            self.area_unit.activated,
        ):
            signal.connect(self.edited)

    @property
    def layer(self) -> QgsVectorLayer | None:
        return self.gauges.layers.currentLayer()

    def config(self) -> RunConfig:
        """As set up now. Raises SettingsError while settings contradict each other."""
        return RunConfig(
            self.settings.settings(),
            self.gauges.site_field.chosen(),
            area_field=self.area_field.chosen(),
            area_unit=(self.area_unit.currentData() or "") if self.area_field.chosen() else "mi2",
            **self.source.choice(),
        )

    def valid_config(self) -> RunConfig | None:
        try:
            return self.config()
        except SettingsError:
            return None

    def fold_form(self, is_folded: bool = True) -> None:
        self.form_line.setChecked(not is_folded)

    def show_differing(self, count: int) -> None:
        """The gauges in use that differ from their neighbours."""
        button, tip = self.records_button, tr("{0:,} gauge(s) (differs|differ) from the neighbours")
        button.setText(tr("Records ({0:,})").format(count) if count else tr("Records"))
        button.setToolTip(tip.format(count) if count else _RECORDS_TIP)

    def set_period(self, start: str, end: str) -> None:
        self.settings.edit({"start": start, "end": end})

    def finish_typing(self) -> None:
        """A tool button takes no focus, so what is being typed would not count yet."""
        if (typing := self.focusWidget()) is not None and typing.hasFocus():
            typing.clearFocus()
            typing.setFocus()

    def show_config(self, config: RunConfig) -> None:
        self.settings.show_settings(config.settings)
        self.source.show_config(config)
        self.gauges.site_field.offer(self.layer, config.site_field)
        self.area_field.offer(self.layer, config.area_field)
        choose(self.area_unit, config.area_unit if config.area_field else None)
        self._show_changes()

    def show_state(self, is_running: bool) -> None:
        """Counts, what can be pressed, and what to do next."""
        layer, entries = self.layer, self.results.entries
        failed = len(self.results.failed_ids())
        self.gauges.show_counts(layer, len(entries))
        count = self.gauges.count_in_scope()
        self.run_button.setText(tr("Run on {0:,} gauge(s)").format(count) if count else tr("Run"))
        for widget in (self.form_line, self.search):
            widget.setVisible(bool(entries))
        self.form_line.show_config(self.valid_config())
        self.mismatch.compare(self.valid_config(), is_running)
        for advice in (self.southern_offer, self.area_advice):
            advice.show_for(None if entries or is_running else self.valid_config())
        self.demo_button.parentWidget().setVisible(layer is None)
        for button in (self.map_button, self.records_button, self.aside_button, self.export_button):
            button.setEnabled(bool(entries) and not is_running)
        self.study_button.setVisible(any(entry.has_result for entry in entries))
        self.study_button.setEnabled(not is_running)
        self.retry_button.setEnabled(failed > 0 and not is_running)
        self.retry_button.setVisible(self.retry_button.isEnabled())
        self.retry_button.setText(tr("Retry {0:,}").format(failed) if failed else tr("Retry"))
        if layer is None:
            hint = tr("Press 'Find gauges', choose a layer with site numbers, or try one of these.")
        elif entries or is_running:
            hint = ""
        elif layer.selectedFeatureCount() or self.gauges.scope.currentData() == ALL:
            hint = tr("Press 'Run'. Each gauge's BFI will be listed here.")
        else:
            hint = tr("Pick gauges on the map: click, shift-click or drag a box.")
        self._keep_room_for_list()
        self.hint.setText(hint)
        self.hint.parentWidget().setVisible(bool(hint))

    def show_progress(self, done: int, total: int, as_percent: bool = False) -> None:
        """A total of 0 shows that work is going on, without saying how far it is."""
        self.progress.setFormat("%p%" if as_percent else tr("%v of %m"))
        self.progress.setRange(0, total)
        self.progress.setValue(done)
        self._show_busy(True)

    def show_idle(self) -> None:
        self._show_busy(False)

    def _show_form(self, is_shown: bool) -> None:
        self.form_area.setVisible(is_shown)
        self._keep_room_for_list()

    def _keep_room_for_list(self) -> None:
        """Against other docks. It yields to the form and to notices, or the window would grow."""
        notices = self.findChildren(Notice)
        shown = sum(not notice.isHidden() for notice in notices)
        rows = 2 if self.form_line.isChecked() else max(_LEAST_ROWS - 4 * max(shown - 1, 0), 2)
        self.results.setMinimumHeight(self.results.height_for(rows))

    def _order_tabs(self) -> None:
        order_tabs(self.widget())

    def _area_field_chosen(self) -> None:
        """A name that states no unit leaves it open, and a run then asks for it."""
        choose(self.area_unit, area_unit_named(self.area_field.chosen()))

    def _show_changes(self) -> None:
        self.area_unit.setEnabled(bool(self.area_field.chosen()))
        changed = [setting_text(*item) for item in self.settings.hidden_changes().items()]
        text = tr("Changed: {0}").format(first_few(changed)) if changed else ""
        self.changes.say(text, "; ".join(changed))

    def _show_busy(self, busy: bool) -> None:
        self.run_button.setVisible(not busy)
        self.progress.setVisible(busy)
        self.cancel_button.setVisible(busy)

    def _method_box(self) -> QGroupBox:
        self.area_field = FieldBox(
            tr("For PART, HYSEP and baseflow depth"),
            lambda field: field.isNumeric(),
            tr("from the source"),
        )
        self.area_unit = choice_box({None: tr("unit?")} | AREA_UNITS)
        self.save_button = tool_button(
            "mActionFileSave", tr("Save…"), tip=tr("Save all settings as a file")
        )
        self.load_button = tool_button(
            "mActionFileOpen", tr("Load…"), tip=tr("Load settings from a file")
        )
        self.reset_button = tool_button(
            "mActionUndo", tr("Reset all"), tip=tr("Reset all settings to their defaults")
        )
        self.advanced = QgsCollapsibleGroupBoxBasic(tr("Advanced"))
        advanced = form_layout(self.advanced, 4)
        advanced.addRow(tr("Area field"), row(self.area_field, self.area_unit))
        advanced.addRow(self.settings.advanced)
        advanced.addRow(row(self.save_button, self.load_button, self.reset_button, None))
        self.advanced.setCollapsed(True)
        self.changes_button = tool_button(
            "",
            tr("Reset"),
            self.settings.reset_hidden,
            tr("Put the advanced settings back to their defaults"),
        )
        self.changes = Notice(self.changes_button)

        # The dates share a line, as do the ticks, to leave the list room on a small screen.
        front, editors = self.settings.front.layout(), self.settings.front.editors
        for key in ("start", "end"):
            front.labelForField(editors[key]).deleteLater()
            front.takeRow(editors[key])
        holder = QWidget()
        ticks = QGridLayout(holder)
        ticks.setContentsMargins(0, 0, 0, 0)
        for number, key in enumerate(key for key in editors if PARAMETERS[key].kind is bool):
            front.takeRow(editors[key])
            ticks.addWidget(editors[key], *divmod(number, 2))
        front.addRow(holder)
        front.insertRow(0, tr("Period"), row(editors["start"], editors["end"]))
        front.insertRow(0, tr("Flows"), self.source)
        box = QGroupBox(tr("2  Period and method"))
        form = form_layout(box, 6)
        form.addRow(self.settings.front)
        form.addRow(self.advanced)
        return box

    def _run_row(self) -> QWidget:
        self.run_button = QPushButton(qgis_icon("mActionStart"), tr("Run"))
        font = self.run_button.font()
        font.setBold(True)
        self.run_button.setFont(font)
        self.run_button.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.progress = QProgressBar()
        self.cancel_button = QPushButton(tr("Cancel"))
        self.more_button = tool_button("mActionOptions", tr("More"), menu=True)
        self.retry_button = tool_button(
            "mActionRefresh", tr("Retry"), tip=tr("Run the failed gauges again")
        )
        self.help_button = tool_button("mActionHelpContents", tr("Help"))
        holder = row(
            self.run_button,
            self.retry_button,
            self.progress,
            self.cancel_button,
            self.more_button,
            self.help_button,
        )
        self.show_idle()
        return holder

    def _hint(self) -> QWidget:
        self.hint = plain_label()
        self.demo_button = tool_button(
            "",
            tr("Load demo"),
            tip=tr("190 Virginia gauges and one in Wisconsin; needs no network"),
        )
        self.example_button = tool_button(
            "",
            tr("Example study"),
            tip=tr("Downloads 40 gauges of 34 years from USGS, on which every tool can be tried"),
        )
        holder = QWidget()
        layout = form_layout(holder)
        layout.addRow(self.hint)
        layout.addRow(row(self.example_button, self.demo_button, None))
        return holder

    def _result_buttons(self) -> QWidget:
        self.map_button = tool_button("", tr("Map"), tip=tr("Style the layer"), menu=True)
        self.export_button = tool_button("", tr("Export…"), tip=tr("Save the results and tables"))
        self.records_button = tool_button("", tr("Records"), tip=_RECORDS_TIP)
        self.aside_button = tool_button(
            "", tr("Set aside"), tip=tr("Leave gauges out of maps' breaks and summaries"), menu=True
        )
        self.study_button = tool_button(
            "",
            tr("Study"),
            tip=tr("Compare periods, estimate where there is no gauge, and report"),
            menu=True,
        )
        return row(
            self.map_button,
            self.records_button,
            self.aside_button,
            self.study_button,
            self.export_button,
            None,
        )
