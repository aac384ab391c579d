"""The report's tables, as rows of text."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ...core.daily.statistics import percentiles
from ...core.daily.units import KM2_PER_SQMI
from ...core.declare.fields import FLOW
from ...core.topics.catalogue import FIELDS
from ...core.topics.quality.rules import QUALITY_LABELS
from ...i18n import tr
from ..study.snapshot import Member

Rows = list[list[str]]  # the first holds the headings
MOST_LISTED = 200

_SUMMARISED = (
    "bfi",
    "bfi_spread",
    "q_mean",
    "q95",
    "bf_mm_yr",
    "q7_10_km2",
    "rch_mm_yr",
    "k_days",
    "n_years",
)
_ON_A_SHEET = (
    "bfi",
    "bfi_spread",
    "bfi_trend",
    "bfi_p",
    "q_mean",
    "bf_mean",
    "q95",
    "bf_mm_yr",
    "q7_10",
    "q7_10_lo",
    "q7_10_hi",
    "rch_mm_yr",
    "bf_area",
    "pct_cover",
    "n_years",
)


def figure(value: object, name: str = "") -> str:
    """Three digits, or two decimals for a BFI."""
    if not isinstance(value, int | float):
        return "–" if value is None else str(value)
    if name == "bfi_p":
        return "< 0.001" if value < 0.001 else f"{value:.3f}"
    if name.startswith("bfi"):
        return f"{value:+.3f}" if name == "bfi_trend" else f"{value:.2f}"
    if value == 0 or abs(value) >= 99.95 or name == "n_years":
        return f"{value:,.0f}"
    return f"{value:.{max(2 - math.floor(math.log10(abs(value))), 0)}f}"


def summary(gauges: Sequence[Member], ours: set[str], unit: str | None) -> Rows:
    """Flows are left out where the gauges give them in different units."""
    rows = [["", tr("Gauges"), tr("Least"), tr("P25"), tr("Median"), tr("P75"), tr("Most")]]
    for name in (name for name in _SUMMARISED if name in ours):
        values = np.array([gauge[name] for gauge in gauges if gauge[name] is not None], float)
        if len(values) and (unit or FIELDS[name].unit != FLOW):
            levels = percentiles(values, (0, 25, 50, 75, 100)).tolist()
            rows.append(
                [FIELDS[name].alias(unit), f"{len(values):,}", *(figure(v, name) for v in levels)]
            )
    return rows


def gauge_list(gauges: Sequence[Member], ours: set[str], unit: str | None) -> Rows:
    is_metric = unit not in (None, "ft3/s")
    area = tr("Area, km²") if is_metric else tr("Area, mi²")
    rows = [[tr("Site"), tr("Name"), tr("Quality"), area, tr("Years"), "BFI"]]
    for gauge in gauges:
        row, size = gauge.row, gauge["bf_area"] if "bf_area" in ours else None
        size = float(size) * (KM2_PER_SQMI if is_metric else 1) if size else None
        quality = ": ".join(
            filter(None, (QUALITY_LABELS.get(row.quality), row.flags.replace(",", ", ")))
        )
        years = "–" if row.years is None else f"{row.years:.1f}"
        rows.append([row.site, row.name, quality, figure(size), years, figure(row.bfi, "bfi")])
    return rows


def key_figures(gauge: Member, ours: set[str]) -> Rows:
    unit = gauge.row.config.settings["unit"] if gauge.row.config else None
    rows = [[tr("Key figures"), ""]]
    for name in (name for name in _ON_A_SHEET if name in ours and gauge[name] is not None):
        rows.append([FIELDS[name].alias(unit), figure(gauge[name], name)])
    return rows


def cut_note(count: int) -> list[str]:
    """For a table that lists at most MOST_LISTED of `count` rows."""
    text = tr("These are the first {0} of {1:,}. The layer has all.")
    return [text.format(MOST_LISTED, count)] if count > MOST_LISTED else []
