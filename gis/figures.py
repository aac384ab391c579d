"""Figures as people read them: in one system of units, with a plain heading and few digits.

The system is that of the flow unit which the user reports in: US customary for ft³/s, and metric
for any other. What a layer stores does not change.
"""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from qgis.core import QgsVectorLayer

from ..core.daily.units import CFS, FLOW_UNITS, KM2_PER_SQMI, factor
from ..core.declare.fields import FLOW
from ..core.run.config import RunConfig
from ..core.sources.catalogue import AGENCIES
from ..core.sources.identity import needs_naming
from ..core.topics.catalogue import FIELDS, TOPICS
from ..i18n import tr
from .layers.contents import StoredRow
from .layers.stored_configs import stored_configs

KM_PER_MILE, _MM_PER_INCH = 1.609344, 25.4
_PER_YEAR = tr("{0} a year")
# By stored unit: the unit to show and the factor to it, in the metric system and then the US one.
_SHOWN_UNITS = {
    "mi²": (("km²", KM2_PER_SQMI), ("mi²", 1.0)),
    "km²": (("km²", 1.0), ("mi²", 1 / KM2_PER_SQMI)),
    "L/s/km²": (("L/s/km²", 1.0), ("ft³/s/mi²", factor("L/s", CFS) * KM2_PER_SQMI)),
    **{
        FIELDS[name].unit: (
            (_PER_YEAR.format("mm"), 1.0),
            (_PER_YEAR.format(tr("inches")), 1 / _MM_PER_INCH),
        )
        for name in ("bf_mm_yr", "rch_mm_yr")
    },
}
_LENGTH = re.compile(r"(\d[\d,]*(?:\.\d+)?) km(²?)(?!\w)")


@dataclass(frozen=True)
class Units:
    flow: str = CFS
    season: str = ""  # of the low flows, which a heading must name

    @classmethod
    def of(cls, rows: Iterable[StoredRow]) -> Units:
        """Those that most of these gauges were run with."""
        return cls.of_runs([row.config for row in rows if row.config])

    @classmethod
    def of_runs(cls, configs: Sequence[RunConfig]) -> Units:
        counts = Counter(config.settings["unit"] for config in configs)
        seasons = {c.settings["low_flows_season"] for c in configs if c.settings["low_flows"]}
        named = sorted(season or tr("whole year") for season in seasons) if any(seasons) else []
        return cls(counts.most_common(1)[0][0] if counts else CFS, " or ".join(named))

    @property
    def is_metric(self) -> bool:
        return self.flow != CFS

    def shown(self, stored: str) -> tuple[str, float]:
        """The unit to show for a stored one, and the factor to it."""
        if stored == FLOW:
            return FLOW_UNITS[self.flow], 1.0
        return _SHOWN_UNITS[stored][not self.is_metric] if stored in _SHOWN_UNITS else (stored, 1.0)

    def heading(self, name: str) -> str:
        unit = self.shown(FIELDS[name].unit)[0]
        is_seasonal = (
            self.season and FIELDS[name] in TOPICS["low_flows"].fields and name != "q_harm"
        )
        label = f"{FIELDS[name].label}, {self.season}" if is_seasonal else FIELDS[name].label
        return f"{label} ({unit})" if unit else label

    def factor(self, name: str) -> float:
        """From a field's stored values to those shown. It is 1 for a field that is not ours."""
        return self.shown(FIELDS[name].unit)[1] if name in FIELDS else 1.0

    def value(self, name: str, stored: Any, row: StoredRow) -> Any:
        """A gauge that was run in another flow unit is converted too."""
        if not isinstance(stored, int | float) or FIELDS[name].kind is not float:
            return stored
        if FIELDS[name].unit == FLOW and row.config:
            return stored * factor(row.config.settings["unit"], self.flow)
        return stored * self.factor(name)

    def in_words(self, text: str) -> str:
        """Converts the distances and areas of a product's text, which is written in kilometres."""

        def in_miles(found: re.Match[str]) -> str:
            size = float(found[1].replace(",", "")) / KM_PER_MILE ** (2 if found[2] else 1)
            return f"{size:,.{int(size < 10)}f} mi{found[2]}"

        return text if self.is_metric else _LENGTH.sub(in_miles, text)


def units_of(layer: QgsVectorLayer) -> Units:
    return Units.of_runs(stored_configs(layer, in_use=True))


def headline_fields(present: Collection[str]) -> list[str]:
    """The fields that sum up the topics of a layer, with the optional topics' first."""
    topics = sorted(TOPICS.values(), key=lambda topic: topic.switch is None)
    return [name for topic in topics for name in topic.headline if name in present]


def agency_column(rows: Sequence[StoredRow]) -> list[str]:
    """Each row's agency, for a list of gauges. Empty if their ids are enough."""
    if not any(needs_naming(row.agency) for row in rows):
        return []
    return [AGENCIES[row.agency].server.name if row.agency else "" for row in rows]


def decimals_for(value: float) -> int:
    """As many as give three digits."""
    return (
        0 if value == 0 or abs(value) >= 99.95 else max(2 - math.floor(math.log10(abs(value))), 0)
    )


def interval_text(low: object, high: object) -> str:
    """A BFI's interval, as in "0.45–0.52"."""
    return "–" if None in (low, high) else f"{figure(low, 'bfi')}–{figure(high, 'bfi')}"


def figure(value: object, name: str = "") -> str:
    """Three digits, or two decimals for a BFI."""
    if not isinstance(value, int | float):
        return "–" if value is None else str(value)
    if name in ("bfi_p", "bfi_p_ser"):
        return "< 0.001" if value < 0.001 else f"{value:.3f}"
    if name.startswith(("bfi", "eck_lo", "eck_hi")):
        return f"{value:+.3f}" if name == "bfi_trend" else f"{value:.2f}"
    is_count = name in FIELDS and FIELDS[name].kind is int
    return f"{value:,.{0 if is_count else decimals_for(value)}f}"
