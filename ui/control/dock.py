"""The control dock, top to bottom: gauges, period and method, run, results."""

from __future__ import annotations

from qgis.core import QgsVectorLayer
from qgis.gui import QgsCollapsibleGroupBoxBasic, QgsDockWidget
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import (
    QFrame,
    QGroupBox,
    QProgressBar,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from ...core.run.config import AREA_UNITS, RunConfig
from ...core.topics.catalogue import GROUPS
from ...i18n import tr
from ..common.settings_editor import SettingsEditor
from ..common.widgets import (
    FieldBox,
    choice_box,
    choose,
    form_layout,
    plain_label,
    qgis_icon,
    row,
    tool_button,
)
from .gauge_box import ALL, GaugeBox
from .results_list import ResultsList
from .source_box import SourceBox


class ControlDock(QgsDockWidget):
    """Only widgets: the other modules here give them their effects."""

    edited = pyqtSignal()

    def __init__(self, parent: QWidget) -> None:
        super().__init__("Baseflow Mapper", parent)
        self.setObjectName("BaseflowMapperControl")
        self.gauges = GaugeBox()
        self.source = SourceBox()
        self.settings = SettingsEditor(self, list(GROUPS["main"].keyed))

        content = QWidget()
        layout = QVBoxLayout(content)
        layout.setContentsMargins(4, 4, 4, 4)
        layout.setSpacing(4)
        for widget in (
            self.gauges,
            self._method_box(),
            self.settings.problem,
            self._run_row(),
            self._hint(),
        ):
            layout.addWidget(widget)
        self.results = ResultsList()
        self.results.setMinimumHeight(64)
        self.results.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        layout.addWidget(self.results, 1)
        layout.addWidget(self._result_buttons())
        scroll = QScrollArea(widgetResizable=True, frameShape=QFrame.Shape.NoFrame)
        scroll.setWidget(content)
        scroll.setMinimumWidth(300)
        self.setWidget(scroll)

        for signal in (
            self.settings.changed,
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
            area_unit=self.area_unit.currentData(),
            **self.source.choice(),
        )

    def show_config(self, config: RunConfig) -> None:
        self.settings.show_settings(config.settings)
        self.source.show_config(config)
        for combo, field in (
            (self.gauges.site_field, config.site_field),
            (self.area_field, config.area_field),
        ):
            combo.setLayer(self.layer)
            combo.choose(field)
        choose(self.area_unit, config.area_unit)

    def show_state(self, is_running: bool) -> None:
        """Counts, what can be pressed, and what to do next."""
        layer, entries = self.layer, self.results.entries
        failed = sum(entry.has_failed for entry in entries)
        self.gauges.show_counts(layer, len(entries))
        self.demo_button.setVisible(layer is None)
        for button in (self.map_button, self.export_button):
            button.setEnabled(bool(entries) and not is_running)
        self.retry_button.setEnabled(failed > 0 and not is_running)
        self.retry_button.setText(tr("Retry {0:,}").format(failed) if failed else tr("Retry"))
        if layer is None:
            hint = tr("Press 'Find gauges', or add a layer with site numbers.")
        elif entries or is_running:
            hint = ""
        elif layer.selectedFeatureCount() or self.gauges.scope.currentData() == ALL:
            hint = tr("Press 'Run'. Each gauge's BFI will be listed here.")
        else:
            hint = tr("Pick gauges on the map: click, shift-click or drag a box.")
        self.hint.setText(hint)
        self.hint.parentWidget().setVisible(bool(hint))

    def show_progress(self, done: int, total: int) -> None:
        """A total of 0 shows that work is going on, without saying how far it is."""
        self.progress.setRange(0, total)
        self.progress.setValue(done)
        self._show_busy(True)

    def show_idle(self) -> None:
        self._show_busy(False)

    def _show_busy(self, busy: bool) -> None:
        self.run_button.setVisible(not busy)
        self.progress.setVisible(busy)
        self.cancel_button.setVisible(busy)

    def _method_box(self) -> QGroupBox:
        self.area_field = FieldBox(
            tr("For PART, HYSEP and baseflow depth. Left empty, the source's area is used.")
        )
        self.area_field.setAllowEmptyFieldName(True)
        self.area_unit = choice_box(AREA_UNITS)
        self.save_button = tool_button(
            "mActionFileSave", tr("Save…"), tip=tr("Save all settings as a file")
        )
        self.load_button = tool_button(
            "mActionFileOpen", tr("Load…"), tip=tr("Load settings from a file")
        )
        self.reset_button = tool_button(
            "mActionUndo", tr("Reset"), tip=tr("Reset all settings to their defaults")
        )
        self.advanced = QgsCollapsibleGroupBoxBasic(tr("Advanced"))
        advanced = form_layout(self.advanced, 4)
        advanced.addRow(tr("Area field"), row(self.area_field, self.area_unit))
        advanced.addRow(self.settings.advanced)
        advanced.addRow(row(self.save_button, self.load_button, self.reset_button, None))
        self.advanced.setCollapsed(True)

        # Both dates share a line, to leave the list room on a small screen.
        front, editors = self.settings.front.layout(), self.settings.front.editors
        for key in ("start", "end"):
            front.labelForField(editors[key]).deleteLater()
            front.takeRow(editors[key])
            editors[key].setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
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
        self.progress = QProgressBar(format=tr("%v of %m"))
        self.cancel_button = QPushButton(tr("Cancel"))
        self.more_button = tool_button("mActionOptions", tr("More"), menu=True)
        holder = row(self.run_button, self.progress, self.cancel_button, self.more_button)
        self.show_idle()
        return holder

    def _hint(self) -> QWidget:
        self.hint = plain_label()
        self.demo_button = tool_button(
            "",
            tr("Load demo"),
            tip=tr("190 Virginia gauges and one in Wisconsin; needs no network"),
        )
        holder = row(self.hint, self.demo_button)
        holder.layout().setStretch(0, 1)
        return holder

    def _result_buttons(self) -> QWidget:
        self.map_button = tool_button(
            "propertyicons/symbology", tr("Map"), tip=tr("Style the layer"), menu=True
        )
        self.export_button = tool_button(
            "mActionSharingExport", tr("Export…"), tip=tr("Save the results and tables")
        )
        self.retry_button = tool_button(
            "mActionRefresh", tr("Retry"), tip=tr("Run the failed gauges again")
        )
        return row(self.map_button, self.export_button, self.retry_button, None)
