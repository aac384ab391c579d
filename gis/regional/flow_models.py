"""The models of all the flows that a layer's gauges have."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ...core.errors import BaseflowError
from ...core.monitor import Monitor
from ...core.regional.estimates.flows import FlowCheck, put_in_order
from ...core.regional.flow_fields import STEMS
from ...i18n import tr
from ..study.snapshot import Snapshot
from .gauge_model import GaugeModel, fit_gauges, sentences_of

METHOD = tr(
    "Each flow is fitted in the same way, as the logarithm of the flow for each unit of area. The "
    "estimate is a median, for a river like those gauged: it knows of no dam or withdrawal."
)


@dataclass(frozen=True, eq=False)
class FlowModels:
    fitted: dict[str, GaugeModel]  # by the field of the result
    doubts: list[str]  # and why any flow is missing

    @property
    def checks(self) -> list[str]:
        """A line for each flow; and then each verdict once, with the flows that it is of."""
        lines, verdicts = [], dict[str, list[str]]()
        for one in self.fitted.values():
            if isinstance(check := one.model.check, FlowCheck):
                lines.append(f"{one.quantity}: {check.summary}.")
                for verdict in sentences_of([check.verdict]):
                    verdicts.setdefault(verdict, []).append(one.quantity)
        return lines + [f"{', '.join(names)}: {verdict}" for verdict, names in verdicts.items()]

    def predict(self, places: pd.DataFrame) -> dict[str, pd.DataFrame]:
        found = {name: one.model.predict(places) for name, one in self.fitted.items()}
        put_in_order(found)
        return found


def ratio_sources(found: Iterable[tuple[GaugeModel, Any]]) -> str:
    """Names the gauges behind one place's area ratios, from each model's `ratio_gauge`."""
    served: dict[str, list[str]] = {}
    for fitted, gauge in found:
        if gauge in fitted.titles:
            title = fitted.titles[gauge] + f" ({tr('poor quality')})" * (gauge in fitted.poor)
            served.setdefault(title, []).append(fitted.quantity)
    others = (f"{', '.join(names)}: {title}" for title, names in list(served.items())[1:])
    return "; ".join([*list(served)[:1], *others])


def fit_flows(
    gauges: Snapshot,
    monitor: Monitor,
    beside: GaugeModel,
    descriptors: Sequence[str] = (),
    nest_field: str = "",
) -> FlowModels:
    """One flow's failure leaves the others. Doubts that `beside` has too are not repeated."""
    quiet, fitted, doubts = dataclasses.replace(monitor, progress=lambda _: None), {}, []
    for name in STEMS:
        if not any(member[name] is not None for member in gauges.in_use(monitor)):
            continue
        try:
            fitted[name] = fit_gauges(gauges, quiet, name, descriptors, nest_field)
            own = fitted[name]
            doubts += [
                doubt
                for doubt in own.doubts
                if doubt.replace(own.quantity, beside.quantity) not in beside.doubts
            ]
        except BaseflowError as error:
            doubts.append(str(error))
    if not (fitted or doubts):
        doubts.append(tr("The gauges have no flows with a unit. Give their unit, and run again."))
    return FlowModels(fitted, list(dict.fromkeys(doubts)))
