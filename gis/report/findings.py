"""What a report's gauges show, in plain words."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ...core.daily.statistics import percentiles
from ...core.regional.chance import Chance
from ...core.topics.catalogue import FIELDS
from ...core.topics.quality.rules import GOOD, flags_in_words
from ...i18n import tr
from ..figures import Units, figure
from ..maps.trend_marks import TrendMarks
from ..study.snapshot import Member
from .figures import values_of

_FEWEST_FOR_QUARTILES, _MOST_NAMED = 8, 6
_AMOUNTS = {
    "q7_10_km2": tr(
        "The lowest weekly flow to expect once in ten years (7Q10) has a median of {0} {1}, at "
        "{2:,} gauge(s)."
    ),
    "rch_mm_yr": tr("Groundwater recharge has a median of {0} {1}, at {2:,} gauge(s)."),
}


def findings(
    gauges: Sequence[Member],
    ours: set[str],
    units: Units,
    set_aside: int,
    trends: str,
    differing: int,
) -> list[str]:
    """Each gauge must have a BFI."""
    found = [f"{_share_of_flow(gauges)} {_precision(gauges, ours)}".strip()]
    for name, text in _AMOUNTS.items():
        if name in ours and (values := values_of(gauges, name, units)):
            unit = units.shown(FIELDS[name].unit)[0]
            found.append(text.format(figure(float(np.median(values))), unit, len(values)))
            if name == "q7_10_km2" and units.season:
                found[-1] += " " + tr("It is that of the season {0}.").format(units.season)
    soundness = _soundness(gauges, set_aside)
    if differing:
        text = tr(
            "The flows of {0:,} gauge(s) in use differ from those of the neighbours: see Doubts "
            "about the records."
        )
        soundness += " " + text.format(differing)
    return list(filter(None, [*found, trends, soundness]))


def _share_of_flow(gauges: Sequence[Member]) -> str:
    ordered = sorted(gauges, key=lambda gauge: float(gauge["bfi"]))
    low, middle, high = percentiles(np.array([g["bfi"] for g in ordered]), (25, 50, 75))
    text = tr(
        "At the median gauge, baseflow is {0:.0%} of the river's flow: a baseflow index (BFI) of "
        "{0:.2f}."
    )
    sentences = [text.format(middle)]
    if len(gauges) >= _FEWEST_FOR_QUARTILES:
        sentences.append(tr("Half the gauges lie between {0:.2f} and {1:.2f}.").format(low, high))
    if len(gauges) > 1:
        ends = [
            part
            for one in (ordered[0], ordered[-1])
            for part in (one["bfi"], one.row.name or one.row.site)
        ]
        sentences.append(
            tr("The lowest is {0:.2f} ({1}), and the highest {2:.2f} ({3}).").format(*ends)
        )
    return " ".join(sentences)


def _precision(gauges: Sequence[Member], ours: set[str]) -> str:
    ends = [(gauge["bfi_lo"], gauge["bfi_hi"]) for gauge in gauges if {"bfi_lo", "bfi_hi"} <= ours]
    if not (widths := [high - low for low, high in ends if None not in (low, high)]):
        return ""
    text = tr("Other years would typically move a gauge's BFI by up to {0:.2f} (95%).")
    said = text.format(max(float(np.median(widths)) / 2, 0.01))
    if "bfi_spread" in ours and (spreads := values_of(gauges, "bfi_spread", Units())):
        text = tr("The methods of separation typically differ by {0:.2f}.")
        said += " " + text.format(float(np.median(spreads)))
    return said


def trend_finding(marks: TrendMarks, chance: Chance | str, marked: Sequence[Member]) -> str:
    """`chance` may be why the marks were not tested against it."""
    if not marks.trends:
        return ""
    rises = sum(trend.slope > 0 for trend in marks.marked)
    text = (
        tr(
            "Of {0:,} gauge(s) with enough years, the yearly BFI clearly rises at {1:,} and falls "
            "at {2:,}."
        )
        if marks.marked
        else tr("The yearly BFI has no clear trend at any of {0:,} gauge(s).")
    )
    sentences = [
        text.format(len(marks.trends), rises, len(marks.marked) - rises),
        chance if isinstance(chance, str) else chance.sentence,
    ]
    if 0 < len(marked) <= _MOST_NAMED:
        names = "; ".join(gauge.row.name or gauge.row.site for gauge in marked)
        sentences.append(tr("The trend is clear at {0}.").format(names))
    if marks.plain:
        text = tr(
            "At {0:,} gauge(s) the test takes the years as independent, and is too eager. Run "
            "again to allow for runs of wet and dry years."
        )
        sentences.append(text.format(marks.plain))
    else:
        sentences.append(tr("The test allows for runs of wet and dry years."))
    return " ".join(filter(None, sentences))


def _soundness(gauges: Sequence[Member], set_aside: int) -> str:
    graded = [gauge.row for gauge in gauges if gauge.row.quality]
    doubts = Counter(code for row in graded for code in row.flags.split(",") if code)
    text = tr("The record is of good quality at {0:,} of {1:,} gauge(s).")
    sentences = [text.format(sum(row.quality == GOOD for row in graded), len(graded))] * bool(
        graded
    )
    days = sorted(str(day) for g in gauges for day in (g["date_first"], g["date_last"]) if day)
    if days:
        sentences.insert(0, tr("The flows are of {0} to {1}.").format(days[0][:4], days[-1][:4]))
    if doubts:
        listed = ", ".join(
            tr("{0} at {1:,} gauge(s)").format(flags_in_words(code), n)
            for code, n in doubts.most_common(3)
        )
        sentences.append(tr("Doubts: {0}.").format(listed))
    if set_aside:
        sentences.append(
            tr("Besides these, {0:,} gauge(s) (was|were) set aside.").format(set_aside)
        )
    return " ".join(sentences)
