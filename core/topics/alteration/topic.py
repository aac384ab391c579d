"""The alteration topic."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ....i18n import tr
from ...analysis.analysis import Analysis
from ...analysis.settings import SettingValues
from ...daily.record import FIRST_YEAR, LAST_YEAR
from ...declare.fields import FLOW, WATER_YEAR, Field
from ...declare.parameters import Group, Parameter, in_brackets
from ...declare.tables import Columns, Table
from ...declare.topic import Draft, Topic, Values
from ...errors import SettingsError
from ...monitor import Checkpoint
from ..classes.parameters import SCHEMES
from ..quality.damage import suspect_days
from .comparison import LEVELS, summarise
from .indicators import DATES, INDICATORS
from .periods import ADVISED_YEARS, FEWEST_YEARS, changes_of, most_altered, periods, yearly_of


def _year(name: str, label: str, unset: str) -> Parameter:
    text = tr(
        "A water year. The last before, or the first after, is enough to compare two periods."
    )
    return Parameter(name, label, int, None, text, FIRST_YEAR, LAST_YEAR, unset=unset)


def _check_periods(values: dict[str, Any]) -> None:
    named = periods(values)
    if named is None:
        return
    (first, last_before), (first_after, last) = named
    if not first <= last_before < first_after <= last:
        raise SettingsError(
            tr(
                "IHA's period before must end before the period after begins, and each must start "
                "before it ends. Correct their years."
            )
        )


_GROUP = Group(
    tr("Alteration"),
    "alteration_",
    (
        _year("before_from", tr("First year before"), tr("first year")),
        _year("before_to", tr("Last year before"), tr("not set")),
        _year("after_from", tr("First year after"), tr("not set")),
        _year("after_to", tr("Last year after"), tr("last year")),
    ),
    _check_periods,
)


def _years(analysis: Analysis, draft: Draft) -> Values:
    yearly = yearly_of(analysis)
    if left_out := len(analysis.calendar.years) - len(yearly.years):
        text = tr("IHA's parameters use {0} complete water year(s), and leave out {1}.")
        draft.notes.append(text.format(len(yearly.years), left_out))
    if yearly.before is not None and yearly.before.sum() < FEWEST_YEARS:
        draft.notes.append(
            tr("The first period is too short, so all years set the pulse thresholds.")
        )
    if yearly.thresholds[0] == 0:
        draft.notes.append(tr("The 25th percentile of flow is 0, so there can be no low pulse."))
    if np.isin(analysis.calendar.water_year[suspect_days(analysis)], yearly.years).any():
        draft.notes.append(tr("IHA's parameters include the suspect days."))
    return {
        "iha_years": len(yearly.years),
        "iha_low": yearly.thresholds[0],
        "iha_high": yearly.thresholds[1],
    }


def _most_altered(analysis: Analysis, draft: Draft) -> Values:
    if not any(analysis.settings.group("alteration").values()):
        return {}
    changes = changes_of(analysis)
    counts = changes["reversals"].before.years, changes["reversals"].after.years
    if min(counts) < ADVISED_YEARS:
        text = tr("IHA's periods have {0} and {1} complete years; {2} each are advised.")
        draft.notes.append(text.format(*counts, ADVISED_YEARS))
    first = most_altered(changes)[0]
    if not changes[first].alteration[1] < 0:
        draft.notes.append(tr("No IHA parameter has left its range of variability."))
        return {}
    loss = -changes[first].alteration[1]
    as_much = sum(abs(change.alteration[1] + loss) < 1e-9 for change in changes.values()) - 1
    text = tr("'{0}' lost {1:.0%} of its years from its range, and {2} other parameter(s) as much.")
    draft.notes.append(text.format(INDICATORS[first].label, loss, as_much))
    return {"iha_most": first}


def _annual_columns(analysis: Analysis, checkpoint: Checkpoint) -> Columns:
    yearly = yearly_of(analysis)
    return {"water_year": yearly.years} | yearly.values


def _named(analysis: Analysis, name: str) -> list[Any]:
    return [name, INDICATORS[name].label, INDICATORS[name].unit_in(analysis.unit)]


def _columns(fields: Sequence[Field], rows: list[list[Any]]) -> Columns:
    return {
        field.name: list(cells)
        for field, cells in zip(fields, zip(*rows, strict=True), strict=True)
    }


def _summary_columns(analysis: Analysis, checkpoint: Checkpoint) -> Columns:
    yearly, rows = yearly_of(analysis), []
    for period, years in {
        "all": yearly.years > 0,
        "before": yearly.before,
        "after": yearly.after,
    }.items():
        for name, values in yearly.values.items() if years is not None else ():
            summary = summarise(values[years], name in DATES)
            rows.append(
                [
                    period,
                    *_named(analysis, name),
                    summary.years,
                    *summary.percentiles,
                    summary.dispersion,
                ]
            )
    return _columns(_SUMMARY, rows)


def _change_columns(analysis: Analysis, checkpoint: Checkpoint) -> Columns:
    rows = [
        [
            *_named(analysis, name),
            c.before.median,
            c.after.median,
            c.difference,
            c.median_deviation,
            c.dispersion_deviation,
            *c.bounds,
            *c.expected,
            *c.observed,
            *c.alteration,
        ]
        for name, c in changes_of(analysis).items()
    ]
    return _columns(_CHANGE, rows)


def _sentences(settings: SettingValues) -> list[str]:
    sentences = [
        tr(
            "IHA's 33 non-parametric parameters were computed for water years without a missing "
            "day; what IHA calls its base flow index is not the BFI."
        )
    ]
    if periods(settings.group("alteration")):
        given = {key: p for key, p in _GROUP.keyed.items() if settings[key]}
        text = tr(
            "Two periods{0} were compared by deviation factors, and by the range of variability "
            "between the first period's 33rd and 67th percentiles; the first period set the pulse "
            "thresholds, where it has {1} complete years."
        )
        sentences.append(text.format(in_brackets(given, settings), FEWEST_YEARS))
    return sentences


_CITATIONS = (
    "Richter, B.D., Baumgartner, J.V., Powell, J. and Braun, D.P. (1996). A method for assessing "
    "hydrologic alteration within ecosystems. Conservation Biology 10(4), 1163–1174.",
    "Richter, B.D., Baumgartner, J.V., Wigington, R. and Braun, D.P. (1997). How much water does a "
    "river need? Freshwater Biology 37(1), 231–249.",
    SCHEMES["iha"].citation,
)
_NAMED = (
    Field("parameter", str, tr("Parameter"), tr("Its field in the table alteration_years.")),
    Field("label", str, tr("Name"), tr("The parameter in words.")),
    Field("unit", str, tr("Unit"), tr("Of this row's values.")),
)
_SUMMARY = (
    Field("period", str, tr("Period"), tr("'all', 'before' or 'after'.")),
    *_NAMED,
    Field("n_years", int, tr("Years"), tr("Those that have a value.")),
    *(Field(f"p{level}", float, f"P{level}", tr("Percentile over the years.")) for level in LEVELS),
    Field("dispersion", float, tr("Dispersion"), tr("(P75 − P25) / P50; for a date, over 366.")),
)
_RANGES = {
    "low": tr("below the range"),
    "mid": tr("within the range"),
    "high": tr("above the range"),
}
_CHANGE = (
    *_NAMED,
    Field("med_before", float, tr("Median before"), tr("Over the first period's years.")),
    Field("med_after", float, tr("Median after"), tr("Over the second period's years.")),
    Field(
        "change", float, tr("Change"), tr("After less before; for a date, the shorter way round.")
    ),
    Field(
        "dev_median",
        float,
        tr("Deviation of the median"),
        tr("|change| / |before|; for a date, over 183."),
    ),
    Field("dev_disp", float, tr("Deviation of the dispersion"), tr("|after − before| / |before|.")),
    Field("rva_lower", float, tr("Range from"), tr("The first period's 33rd percentile.")),
    Field("rva_upper", float, tr("Range to"), tr("The first period's 67th percentile.")),
    *(
        Field(f"{prefix}_{key}", kind, f"{label} {where}", meaning)
        for prefix, kind, label, meaning in (
            ("exp", float, tr("Expected"), tr("Years of the second period, had nothing changed.")),
            ("obs", int, tr("Observed"), tr("Years of the second period.")),
            ("alt", float, tr("Alteration"), tr("(observed − expected) / expected.")),
        )
        for key, where in _RANGES.items()
    ),
)
_THRESHOLD = tr("A percentile of the complete years, or of the first period's.")
TOPIC = Topic(
    label=tr("Alteration"),
    headline=("iha_most",),
    switch=Parameter(
        "alteration",
        tr("Alteration (IHA)"),
        bool,
        False,
        tr("Adds IHA's 33 parameters as tables. Give two periods under Advanced to compare them."),
    ),
    groups={"alteration": _GROUP},
    fields=(
        Field("iha_years", int, tr("Years behind IHA"), tr("Water years without a missing day.")),
        Field("iha_low", float, tr("Low pulse threshold"), _THRESHOLD, FLOW),
        Field("iha_high", float, tr("High pulse threshold"), _THRESHOLD, FLOW),
        Field(
            "iha_most",
            str,
            tr("Most altered"),
            tr("With two periods, the parameter that lost most years from its range."),
        ),
    ),
    statistics=(_years, _most_altered),
    tables={
        "alteration_years": Table(
            tr("Alteration: 33 parameters by water year"),
            (WATER_YEAR, *INDICATORS.values()),
            _annual_columns,
        ),
        "alteration_summary": Table(tr("Alteration: summary"), _SUMMARY, _summary_columns),
        "alteration_change": Table(
            tr("Alteration: two periods compared"), _CHANGE, _change_columns
        ),
    },
    sentences=_sentences,
    citations=lambda settings: _CITATIONS,
)
