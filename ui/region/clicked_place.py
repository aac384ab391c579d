"""A clicked place: its catchment, which comes in a task, and what its card says."""

from __future__ import annotations

import dataclasses
from functools import partial

import pandas as pd
from qgis.core import QgsGeometry
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...core.declare.topic import Values
from ...core.topics.catalogue import FIELDS
from ...gis.figures import Units, figure
from ...gis.regional.flow_models import METHOD, FlowModels, ratio_sources
from ...gis.regional.gauge_model import GaugeModel, sentences_of
from ...gis.regional.outlines import CHECK_THE_OUTLINE, US_ONLY, Outlines, is_covered
from ...gis.study.snapshot import Position
from ...gis.tasks import LatestTask
from ...i18n import tr

_FINDING = tr("Finding its catchment…")


class ClickedPlace(QObject):
    changed = pyqtSignal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.position: Position | None = None
        self.km2: float | None = None
        self.outline = QgsGeometry()
        self.remark = ""  # where the area is from, or why there is none
        self._task = LatestTask(tr("Finding a catchment"), self._failed)

    def go_to(self, position: Position | None) -> None:
        self.stop()
        self.position, self.km2, self.outline = position, None, QgsGeometry()
        self.remark = _FINDING
        if position:
            if not is_covered(position):
                return self._failed(US_ONLY)
            self._task.start(partial(Outlines().above, position), self._arrived)
        self.changed.emit()

    def enter_area(self, km2: float | None) -> None:
        self.stop()
        self.km2, self.outline = km2, QgsGeometry()
        self.remark = tr("The area is the one that you entered.") if km2 else ""
        self.changed.emit()

    def stop(self) -> None:
        self._task.stop()

    def card(
        self, index: GaugeModel, flows: FlowModels, units: Units
    ) -> tuple[str, list[list[str]], list[str]]:
        """Its headline with the place's own warnings, its table, and its notes."""
        unit = next((one.flow_unit for one in flows.fitted.values()), None)
        units = dataclasses.replace(units, flow=unit or units.flow)
        lon, lat = self.position or (0, 0)
        place = pd.DataFrame({"lon": [lon], "lat": [lat], "area": [self.km2]}, dtype=float)
        found = {"bfi": index.model.predict(place)} | (flows.predict(place) if self.km2 else {})
        rows = [["", tr("Estimate"), tr("90% interval"), tr("Area ratio")]]
        for name, table in found.items():
            estimate, low, high, ratio = (
                figure(table[end][0] * units.factor(name), name) if end in table else ""
                for end in ("estimate", "lower", "upper", "area_ratio")
            )
            label = units.heading(name) if name in FIELDS else name
            rows.append([label, estimate, tr("{0} to {1}").format(low, high), ratio])

        said = [
            tr("Estimated BFI {0}, 90% interval {1}. It is not a measurement.").format(
                *rows[1][1:3]
            )
        ]
        if pd.notna(measured := found["bfi"]["measured"][0]):
            said.append(tr("The gauge here measures {0}.").format(figure(measured, "bfi")))
        warnings = sentences_of(table["warning"][0] for table in found.values())
        doubts = [*index.doubts, *flows.doubts]
        more = tr("{0} more doubt(s) (is|are) in the notes.").format(len(doubts) - 1)
        said += [*warnings, index.model.check.verdict, *doubts[:1], more * bool(doubts[1:])]
        if flows.fitted and not (self.km2 or self.remark == _FINDING):
            said.append(tr("Enter the catchment's area above, to get the flows."))
        notes = [self.remark, *doubts[1:], _heaviest(index, lon, lat)]
        if sources := ratio_sources(
            (one, found[name]["ratio_gauge"][0]) for name, one in flows.fitted.items() if self.km2
        ):
            notes.append(tr("Area ratio from {0}.").format(sources))
        notes += [*flows.checks, METHOD] if self.km2 else []
        return (
            units.in_words(" ".join(filter(None, said))),
            rows,
            [units.in_words(note) for note in notes if note],
        )

    def _arrived(self, found: tuple[Values, QgsGeometry]) -> None:
        values, self.outline = found
        self.km2 = values["basin_km2"]
        text = tr("Its catchment holds {0:,.1f} km², by the USGS NLDI.").format(self.km2)
        self.remark = " ".join(filter(None, (text, values["basin_note"], CHECK_THE_OUTLINE)))
        self.changed.emit()

    def _failed(self, problem: str) -> None:
        self.remark = problem
        self.changed.emit()


def _heaviest(index: GaugeModel, lon: float, lat: float) -> str:
    weights = index.model.weights_at(lat, lon)["weight"].head(3)
    named = (f"{index.titles[gauge]} ({weight:.0%})" for gauge, weight in weights.items())
    return tr("These weigh most: {0}.").format("; ".join(named))
