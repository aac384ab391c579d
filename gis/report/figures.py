"""The report's tables, as rows of text."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...core.daily.statistics import percentiles
from ...core.topics.catalogue import FIELDS
from ...core.topics.quality.rules import quality_in_words
from ...i18n import tr
from ..figures import Units, agency_column, figure, headline_fields, interval_text
from ..study.snapshot import Member

Rows = list[list[str]]  # the first holds the headings
MOST_LISTED = 200
MOST_COLUMNS = 5  # of figures, in the list of gauges

_USUAL_COLUMNS = ("bfi", "bf_area", "n_years", "q7_10", "rch_mm_yr")
_ON_A_SHEET = (
    *("bfi", "bfi_lo", "bfi_hi", "bfi_spread", "bfi_trend", "bfi_p", "bfi_p_ser"),
    *("q_mean", "bf_mean", "q95", "bf_mm_yr"),
    *("q7_10", "q7_10_lo", "q7_10_hi", "rch_mm_yr", "bf_area", "pct_cover", "n_years"),
)


def usual_columns(ours: set[str]) -> list[str]:
    return [name for name in _USUAL_COLUMNS if name in ours]


def values_of(gauges: Sequence[Member], name: str, units: Units) -> list[float]:
    """Of the gauges that have one."""
    return [units.value(name, one[name], one.row) for one in gauges if one[name] is not None]


def summary(gauges: Sequence[Member], ours: set[str], units: Units) -> Rows:
    quartiles = tr("Lower quartile"), tr("Median"), tr("Upper quartile")
    rows = [["", tr("Gauges"), tr("Least"), *quartiles, tr("Most")]]
    for name in ("bfi", *headline_fields(ours), "bf_area", "n_years"):
        if (
            name in ours
            and FIELDS[name].kind is not str
            and (values := values_of(gauges, name, units))
        ):
            levels = percentiles(np.array(values, float), (0, 25, 50, 75, 100)).tolist()
            rows.append(
                [units.heading(name), f"{len(values):,}", *(figure(v, name) for v in levels)]
            )
    return rows


def gauge_list(
    gauges: Sequence[Member], columns: Sequence[str], ours: set[str], units: Units
) -> Rows:
    """The BFI is followed by its interval, where any gauge has one."""
    has_interval = {"bfi_lo", "bfi_hi"} <= ours and any(g["bfi_lo"] is not None for g in gauges)
    rows = [[tr("Site"), tr("Name"), tr("Quality")]]
    agencies = agency_column([gauge.row for gauge in gauges])
    for place, row in enumerate(gauge.row for gauge in gauges):
        site = f"{agencies[place]} {row.site}" if len(set(agencies)) > 1 else row.site
        rows.append([site, row.name, quality_in_words(row.quality, "")])
    for name in columns:
        rows[0].append("BFI" if name == "bfi" else units.heading(name))
        for cells, gauge in zip(rows[1:], gauges, strict=True):
            cells.append(figure(units.value(name, gauge[name], gauge.row), name))
        if name == "bfi" and has_interval:
            rows[0].append(tr("95% interval"))
            for cells, gauge in zip(rows[1:], gauges, strict=True):
                cells.append(interval_text(gauge["bfi_lo"], gauge["bfi_hi"]))
    return rows


def key_figures(gauge: Member, ours: set[str], units: Units) -> Rows:
    rows = [[tr("Key figures"), ""]]
    names = [name for name in _ON_A_SHEET if name in ours and gauge[name] is not None]
    for name in (name for name in names if name != "bfi_p" or "bfi_p_ser" not in names):
        rows.append([units.heading(name), figure(units.value(name, gauge[name], gauge.row), name)])
    return rows


def cut_note(count: int) -> list[str]:
    """For a table that lists at most MOST_LISTED of `count` rows."""
    text = tr("These are the first {0} of {1:,}. The layer has all.")
    return [text.format(MOST_LISTED, count)] if count > MOST_LISTED else []
