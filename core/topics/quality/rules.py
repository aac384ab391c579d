"""The rules that raise a doubt. They flag, and never alter a flow."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Iterator
from statistics import median
from typing import Any

import numpy as np

from ....i18n import tr
from ...analysis.analysis import Analysis
from ...analysis.coverage import thin_months
from ...daily.calendar import DAYS_PER_YEAR
from ...daily.seasons import MONTH_CODES
from ...daily.spells import spells
from ...daily.units import mm_a_year
from ...declare.topic import Values
from ..baseflow.index import comparable_indices
from ..baseflow.methods import METHODS
from .damage import damage_doubts, remarks
from .doubt import Doubt

# Stored on layers, so never translated. Best first.
GOOD, FAIR, POOR = QUALITIES = ("good", "fair", "poor")
QUALITY_LABELS = {GOOD: tr("good"), FAIR: tr("fair"), POOR: tr("poor")}
FLAG_LABELS = {
    "short": tr("short record"),
    "gaps": tr("gaps"),
    "seasonal": tr("some months missing"),
    "spike": tr("spikes"),
    "flat": tr("flat spells"),
    "shift": tr("shift of level"),
    "dry": tr("often dry"),
    "disagree": tr("methods disagree"),
    "regulated": tr("regulated"),
    "area": tr("area too small"),
}

_FEWEST_BASEFLOW_DAYS = 180
_MOST_MISSING = 0.05  # of the days between the first flow and the last
_LONG_GAP_DAYS = 30
_WETTEST_MM = 15_000  # a year; more than falls anywhere
_FEWEST_SHARING, _NEARLY_ALL = 10, 0.9


def flags_in_words(codes: str | None) -> str:
    """From the value of bf_flags."""
    return ", ".join(FLAG_LABELS.get(code, code) for code in (codes or "").split(",") if code)


def quality_in_words(quality: str | None, codes: str | None) -> str:
    return ": ".join(filter(None, (QUALITY_LABELS.get(quality or ""), flags_in_words(codes))))


def shared_flag(flags: Collection[str | None]) -> str:
    """The doubt that nearly all of a region's gauges have, if there is one. It is said once."""
    counts = Counter(code for codes in flags for code in (codes or "").split(",") if code)
    code, count = counts.most_common(1)[0] if counts else ("", 0)
    return code if count >= max(_FEWEST_SHARING, _NEARLY_ALL * len(flags)) else ""


def doubts(analysis: Analysis, values: Values) -> list[Doubt]:
    """The grave ones first. `values` holds the other attributes."""
    limits = analysis.settings.group("quality")
    found = [
        *damage_doubts(analysis),
        *(doubt for rule in _RULES for doubt in rule(analysis, values, limits)),
        *remarks(analysis),
    ]
    return sorted(found, key=lambda doubt: not doubt.is_grave)


def _short(analysis: Analysis, values: Values, limits: dict[str, Any]) -> Iterator[Doubt]:
    days = values["n_bf_days"]
    if days is not None and days < _FEWEST_BASEFLOW_DAYS:
        yield Doubt("short", tr("The BFI rests on only {0} day(s).").format(days), True)
    elif values["n_days"] < limits["fewest_years"] * 365:
        text = tr("The record has {0:.1f} year(s) of flow, so wet or dry years may sway it.")
        yield Doubt("short", text.format(values["n_days"] / DAYS_PER_YEAR))


def _gaps(analysis: Analysis, values: Values, limits: dict[str, Any]) -> Iterator[Doubt]:
    starts, stops = spells(np.isnan(analysis.flow))
    lengths = (stops - starts)[(starts > 0) & (stops < len(analysis.flow))]
    missing, cover, days = int(lengths.sum()), values["pct_cover"], values["n_days"]
    if cover < limits["least_cover"]:
        text = tr("Only {0:.0f}% of the period has a flow.")
        yield Doubt("gaps", text.format(np.floor(cover)), cover < limits["least_cover"] * 2 / 3)
    elif missing > _MOST_MISSING * (days + missing):
        yield Doubt(
            "gaps",
            tr("{0:,} day(s) (is|are) missing, in {1:,} gap(s).").format(missing, len(lengths)),
        )
    if missing and (used := values["n_bf_days"]) and _FEWEST_BASEFLOW_DAYS <= used < 0.7 * days:
        text = tr(
            "Gaps leave this method only {0:,} of the {1:,} days with a flow. Try filling short "
            "gaps."
        )
        yield Doubt("gaps", text.format(used, days), used < days / 2)
    if (longest := int(lengths.max(initial=0))) > _LONG_GAP_DAYS:
        text = tr(
            "The longest gap lasts {0:,} days, and smoothed minima (UKIH) draws its line across it."
        )
        yield Doubt("gaps" if longest > DAYS_PER_YEAR else "", text.format(longest))


def _seasonal(analysis: Analysis, values: Values, limits: dict[str, Any]) -> Iterator[Doubt]:
    if len(thin := thin_months(analysis)):
        text = tr(
            "There are few or no flows for {0}, so the results are not those of a whole year."
        )
        yield Doubt(
            "seasonal", text.format(", ".join(MONTH_CODES[m - 1] for m in thin)), len(thin) > 3
        )


def _dry(analysis: Analysis, values: Values, limits: dict[str, Any]) -> Iterator[Doubt]:
    if values["pct_dry"] > limits["most_dry"]:
        text = tr(
            "The river is dry on {0:.0f}% of days, and the methods were made for rivers that "
            "always flow."
        )
        yield Doubt("dry", text.format(values["pct_dry"]))


def _disagree(analysis: Analysis, values: Values, limits: dict[str, Any]) -> Iterator[Doubt]:
    indices, _ = comparable_indices(analysis)
    chosen = analysis.settings["method"]
    if len(indices) < 2:
        return
    if chosen not in indices and values["bfi"] is not None:
        indices = indices | {chosen: values["bfi"]}
    distances = {
        method: abs(bfi - median(other for name, other in indices.items() if name != method))
        for method, bfi in indices.items()
    }
    apart = [method for method in indices if distances[method] > limits["most_apart"]]
    if apart:
        method = chosen if chosen in apart else max(apart, key=distances.__getitem__)
        others = [bfi for name, bfi in indices.items() if name != method]
        text = tr("{0} gives a BFI of {1:.2f}, where the other methods give {2:.2f} to {3:.2f}.")
        note = text.format(METHODS[method].label, indices[method], min(others), max(others))
        # A method that the user did not choose, and that stands alone, says nothing against theirs.
        yield Doubt("disagree" if method == chosen else "", note, is_grave=apart == [chosen])


def _regulated(analysis: Analysis, values: Values, limits: dict[str, Any]) -> Iterator[Doubt]:
    if not limits["regulation"]:
        return
    if stated := analysis.record.regulation:
        is_regulated, note = stated
        yield from [Doubt("regulated" if is_regulated else "", note)] if note else []
        return
    peaks = analysis.record.peaks
    if isinstance(peaks, str) or peaks is None:
        why = peaks or tr("Only downloaded flows come with that mark.")
        yield Doubt("", tr("Regulation was not checked. {0}").format(why))
        return
    first, last = str(values["date_first"]), str(values["date_last"])
    marks = [is_regulated for date, is_regulated in peaks if first <= date <= last]
    if any(marks):
        text = tr(
            "USGS marks {0} of the period's {1} annual peaks as regulated. Releases count as "
            "baseflow."
        )
        yield Doubt("regulated", text.format(sum(marks), len(marks)))
    elif not marks:
        yield Doubt("", tr("Regulation was not checked: USGS has no annual peak in this period."))
    if urban := sum(first <= date <= last for date in analysis.record.urban_peaks):
        text = tr(
            "USGS marks {0} of the period's {1} annual peaks as changed by urban growth or other "
            "work in the catchment."
        )
        yield Doubt("", text.format(urban, len(marks)))


def _area(analysis: Analysis, values: Values, limits: dict[str, Any]) -> Iterator[Doubt]:
    area = analysis.record.area_sqmi
    if not (area and analysis.unit and values["n_days"] >= DAYS_PER_YEAR):
        return
    if (depth := mm_a_year(values["q_mean"], analysis.unit, area)) > _WETTEST_MM:
        text = tr(
            "The mean flow is {0:,.0f} mm a year over the drainage area, which no rain could give. "
            "Check the area and the flow unit."
        )
        yield Doubt("area", text.format(depth))


_RULES: tuple[Callable[[Analysis, Values, dict[str, Any]], Iterator[Doubt]], ...] = (
    _short,
    _gaps,
    _seasonal,
    _dry,
    _disagree,
    _regulated,
    _area,
)
