"""The dialog of each kind of product. A kind without its own gets one from its parameters."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import (
    QgsMapLayerProxyModel,
    QgsProcessing,
    QgsProcessingParameterDefinition,
    QgsVectorLayer,
)
from qgis.gui import QgsDoubleSpinBox
from qgis.PyQt.QtWidgets import QCheckBox, QLineEdit, QWidget

from ...core.errors import BaseflowError
from ...gis.compat import python_value
from ...gis.products import catchments, comparison, estimates, report, surface
from ...gis.study.account import GAUGES
from ...gis.study.kind import ProductKind
from ...i18n import tr
from ..common.widgets import choice_box, choose, narrow
from .report import ReportDialog
from .study import (
    CatchmentsDialog,
    EstimateDialog,
    PeriodsDialog,
    StudyDialog,
    SurfaceDialog,
    layer_box,
)

_OWN_DIALOGS: dict[str, type[StudyDialog]] = {
    catchments.KIND.name: CatchmentsDialog,
    comparison.KIND.name: PeriodsDialog,
    estimates.KIND.name: EstimateDialog,
    report.KIND.name: ReportDialog,
    surface.KIND.name: SurfaceDialog,
}


def dialog_for(kind: ProductKind) -> type[StudyDialog]:
    return _OWN_DIALOGS.get(kind.name, DeclaredDialog)


class DeclaredDialog(StudyDialog):
    """It has a row for each layer, field of the gauges, tick, choice, number and text."""

    def build(self) -> None:
        self._asked = [
            p for p in self._kind.parameters() if p.name() != GAUGES and not p.isDestination()
        ]
        self.editors = {p.name(): _editor(p, self._gauges) for p in self._asked}
        rows = {self.editors[p.name()][0]: p.description() for p in self._asked}
        self.lay_out(self._kind.label, rows, self._kind.help.partition("\n")[0], tr("Make"))

    def read(self) -> bool:
        for parameter in self._asked:
            value = self.editors[parameter.name()][1]()
            if parameter.type() not in ("source", "vector"):
                self.order.values[parameter.name()] = value
            elif value is not None:
                self.order.layers[parameter.name()] = value
            elif not parameter.flags() & QgsProcessingParameterDefinition.Flag.FlagOptional:
                text = tr("'{0}' needs a layer. Add one to the project first.")
                raise BaseflowError(text.format(parameter.description()))
        return True


def _editor(
    parameter: QgsProcessingParameterDefinition, gauges: QgsVectorLayer
) -> tuple[QWidget, Callable[[], Any]]:
    """A widget for a parameter, and how to read it."""
    kind, default = parameter.type(), python_value(parameter.defaultValue())
    if kind in ("source", "vector"):
        filters = QgsMapLayerProxyModel.Filter
        is_polygons = parameter.dataTypes() == [QgsProcessing.SourceType.TypeVectorPolygon]
        layers = layer_box(filters.PolygonLayer if is_polygons else filters.HasGeometry)
        return layers, layers.currentLayer
    if kind in ("field", "enum"):
        box = narrow(
            choice_box(
                dict(enumerate(parameter.options()))
                if kind == "enum"
                else {f.name(): f.displayName() for f in gauges.fields() if f.isNumeric()}
            )
        )
        choose(box, default)
        return box, box.currentData
    if kind == "boolean":
        tick = QCheckBox(checked=bool(default))
        return tick, tick.isChecked
    if kind == "number":
        number = QgsDoubleSpinBox(
            minimum=parameter.minimum(), maximum=min(parameter.maximum(), 1e9)
        )
        number.setValue(default or 0)
        return number, number.value
    text = QLineEdit(default or "")
    return text, text.text
