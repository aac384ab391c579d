"""The widgets of the Region view."""

from __future__ import annotations

from collections.abc import Collection

from qgis.core import QgsVectorLayer
from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QLabel, QStackedWidget, QTabWidget, QVBoxLayout, QWidget

from ...core.declare.fields import RUN
from ...gis.layers.field_groups import THEIRS, field_groups
from ...gis.layers.ownership import our_fields
from ...i18n import tr
from ..common.widgets import (
    ElidedLabel,
    choice_box,
    order_tabs,
    plain_label,
    row,
    tool_button,
    yielding,
)
from ..hydrograph.plots.theme import current_theme
from .click_card import AreaBox, Card
from .descriptor_box import DescriptorBox
from .field_list import FieldList
from .plot_data import LONGITUDE, POSITIONS, Column
from .plots import IntervalPlot, Intervals, RegionPlot, Scatter, ScatterPlot

FIELDS, CHECK, EFFECTS, CLICK = "fields", "check", "effects", "click"


class RegionDock(QgsDockWidget):
    chosen = pyqtSignal(list, bool)  # feature ids, and whether to add them to the selection

    def __init__(self, parent: QWidget) -> None:
        super().__init__(tr("Region"), parent)
        self.setObjectName("BaseflowMapperRegion")
        self.data: Scatter | Intervals | None = None
        self._selected: Collection[int] = ()
        self._remark = ""
        self.chooser = choice_box(
            {
                FIELDS: tr("Result against field"),
                CHECK: tr("Estimated against measured"),
                EFFECTS: tr("Effects of descriptors"),
                CLICK: tr("Estimate at a click"),
            }
        )
        self.result, self.field = FieldList(), FieldList()
        self._field_row = row(self.result, QLabel(tr("against")), self.field)
        self.descriptors = DescriptorBox()
        self.area, self.card, self.notes = AreaBox(), Card(), Card()
        self.save_button = tool_button("mActionFileSave", tr("Save plot as PNG or SVG…"))
        self.keep_button = tool_button(
            "", tr("Keep as a point"), tip=tr("Add this place and its estimate to the project")
        )
        self.headline, self.message, self.readout = plain_label(), plain_label(), ElidedLabel()
        self.headline.setStyleSheet("font-weight: bold")
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._stack = QStackedWidget(minimumHeight=150)
        self._stack.addWidget(self.message)
        self._plots: dict[type, RegionPlot] = {}

        content = QWidget()
        layout = QVBoxLayout(content)
        layout.setContentsMargins(4, 0, 4, 2)
        layout.setSpacing(2)
        header = row(
            self.chooser,
            self._field_row,
            self.descriptors,
            self.area,
            None,
            self.keep_button,
            self.save_button,
        )
        header.layout().setStretch(1, 10)
        self._tabs = QTabWidget(documentMode=True, tabBarAutoHide=True)
        self._tabs.addTab(self._stack, tr("Weights"))
        body = row(self.card, self._tabs)
        for widget in (header, self.headline, body, self.readout):
            layout.addWidget(widget, int(widget is body))
        self.setWidget(yielding(content))
        order_tabs(content)
        self.chooser.currentIndexChanged.connect(self._show_controls)
        self._show_controls()

    @property
    def view(self) -> str:
        return str(self.chooser.currentData())

    @property
    def plot(self) -> RegionPlot | None:
        return None if self.data is None else self._stack.currentWidget()

    def columns(self) -> tuple[Column, Column]:
        """Across, and up."""
        x, y = (
            (box.currentData() or "", box.itemText(box.currentIndex()))
            for box in (self.field, self.result)
        )
        return x, y

    def offer_fields(self, layer: QgsVectorLayer) -> None:
        ours = our_fields(layer)
        fields, groups = layer.fields(), field_groups(layer)
        every = {
            heading: {n: fields.field(n).displayName() for n in names if n != RUN.name}
            for heading, names in groups.items()
        }
        results = {
            heading: {n: label for n, label in own.items() if fields.field(n).isNumeric()}
            for heading, own in every.items()
            if heading != THEIRS
        }
        every = {THEIRS: every.pop(THEIRS, {}), tr("Position"): POSITIONS} | every
        # Flow files and the demo often state no areas, and the plot would open nearly empty.
        has_areas = (
            "bf_area" in ours
            and len(layer.uniqueValues(layer.fields().lookupField("bf_area"), 3)) > 2
        )
        across = "bf_area" if has_areas else LONGITUDE
        self.result.offer(results, "bfi")
        self.field.offer(every, across)

    def say(self, text: str) -> None:
        self.data = None
        self.message.setText(text)
        self._stack.setCurrentWidget(self.message)
        self._show_words("", "")

    def show_data(self, data: Scatter | Intervals, headline: str = "", remark: str = "") -> None:
        kind = ScatterPlot if isinstance(data, Scatter) else IntervalPlot
        if kind in self._plots and self._plots[kind].theme != current_theme():
            self._plots.pop(kind).deleteLater()
        if kind not in self._plots:
            plot = self._plots[kind] = kind(current_theme())
            plot.hovered.connect(self._show_readout)
            plot.chosen.connect(self.chosen)
            self._stack.addWidget(plot)
        self.data = data
        self._plots[kind].draw(data, self._selected)
        self._stack.setCurrentWidget(self._plots[kind])
        self._show_words(headline, remark)

    def show_selection(self, selected: Collection[int]) -> None:
        self._selected = selected
        if self.plot is not None:
            self.plot.draw(self.data, selected)

    def _show_readout(self, text: str) -> None:
        self.readout.setText(text or self._remark)

    def _show_words(self, headline: str, remark: str) -> None:
        self.headline.setText(headline)
        self.headline.setVisible(bool(headline))
        self._remark = remark
        self._show_readout("")
        for button in (self.save_button, self.keep_button):
            button.setEnabled(self.data is not None)
        has_card = self.view == CLICK and self.data is not None
        for widget in (self.area, self.card):
            widget.setVisible(has_card)
        if has_card and self._tabs.count() == 1:
            self._tabs.setCurrentIndex(self._tabs.insertTab(0, self.notes, tr("Notes")))
        elif not has_card and self._tabs.count() == 2:
            self._tabs.removeTab(0)

    def _show_controls(self) -> None:
        self._field_row.setVisible(self.view == FIELDS)
        self.keep_button.setVisible(self.view == CLICK)
        self.descriptors.setVisible(self.view in (CHECK, EFFECTS))
