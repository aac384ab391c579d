"""Gathers the damage in a record, and weighs it by what it does to the result."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ....i18n import tr
from ...analysis.analysis import Analysis, computed_once
from ...daily.record import Flag, FlowRecord
from ...daily.spells import Array
from ...errors import NotComputableError
from ..baseflow.index import bfi_of
from .doubt import Doubt
from .flat_spells import false_dry_days, flat_days
from .gates import gate_closings
from .shifts.lasting import lasting_shift
from .shifts.levels import Shift, levels_of
from .shifts.passing import passing_shift
from .spikes import high_days

_SHARE_THAT_MATTERS = 0.05  # of a record's days, or of its mean flow
_BFI_THAT_MATTERS = 0.03
_GRAVE_FACTOR = 5
_DATES_NAMED = 3


@dataclass(frozen=True, eq=False)
class Damage:
    """Each array holds the positions of days."""

    spikes: Array
    flat: Array
    false_dry: Array
    shift: Shift | None
    # These look like damage, and are not.
    great_flood: Array
    estimated_flat: Array
    gate_closings: Array


@computed_once
def damage_of(analysis: Analysis) -> Damage:
    flow, settings = analysis.flow_published, analysis.settings  # its ties are the agency's
    is_estimated = analysis.flags & (Flag.ESTIMATED | Flag.ICE) > 0
    spikes, flood = high_days(flow, analysis.order, settings["quality_spike_factor"])
    closings = gate_closings(flow, analysis.order)
    flat, estimated_flat = flat_days(
        flow, is_estimated, settings["quality_flat_days"], has_gates=len(closings) > 0
    )
    false_dry = false_dry_days(flow, analysis.order)

    shift = _shift(analysis, flat)
    if shift and shift.factor > 1:  # it explains the high days within it
        spikes = spikes[(spikes < shift.start) | (spikes >= shift.stop)]
    return Damage(
        spikes, flat, false_dry[~is_estimated[false_dry]], shift, flood, estimated_flat, closings
    )


def _shift(analysis: Analysis, flat: Array) -> Shift | None:
    if not len(analysis.order):
        return None
    level, first = levels_of(analysis.flow_published), int(analysis.order.min())
    level[flat] = np.nan
    level = level[first : analysis.order.max() + 1]
    if (shift := lasting_shift(level) or passing_shift(level)) is None:
        return None
    shift = replace(shift, start=first + shift.start, stop=first + shift.stop)
    is_ice = analysis.flags[shift.start : shift.stop] & Flag.ICE > 0
    return None if is_ice.mean() > 0.5 else shift


def suspect_days(analysis: Analysis) -> Array:
    """A mask of the days that a doubt points to."""
    found, mask = damage_of(analysis), np.zeros(len(analysis.flow), dtype=bool)
    mask[np.concatenate((found.spikes, found.flat, found.false_dry))] = True
    if found.shift:
        mask[found.shift.start : found.shift.stop] = True
    return mask


def damage_doubts(analysis: Analysis) -> Iterator[Doubt]:
    found, dates = damage_of(analysis), analysis.calendar.dates
    if len(days := found.spikes):
        text = tr("The flow of {0} towers over the days around it. Look for a typing error.")
        yield _weighed("spike", text.format(_named(dates[days])), analysis, days)
    if len(days := found.flat):
        text = tr(
            "From {0} the flow lies on a straight line, on {1:,} days in all, far longer than this "
            "river usually does. Look for a stuck sensor."
        )
        yield _weighed("flat", text.format(dates[days[0]], len(days)), analysis, days)
    if len(days := found.false_dry):
        text = tr(
            "On {0} the flow drops to 0 at once, for {1:,} day(s) in all. They may be missing days."
        )
        yield _weighed("flat", text.format(dates[days[0]], len(days)), analysis, days)
    if found.shift:
        yield _shift_doubt(found.shift, dates)


def remarks(analysis: Analysis) -> Iterator[Doubt]:
    """On what looks like damage, and is the river's or the agency's own doing."""
    found, dates = damage_of(analysis), analysis.calendar.dates
    if len(days := found.great_flood):
        text = tr(
            "The flood of {0} is far larger than any other, and is {1:.0%} of all the water. It "
            "recedes as a real one does."
        )
        share = analysis.flow[days].sum() / np.nansum(analysis.flow)
        yield Doubt("", text.format(dates[days[0]], share))
    if len(days := found.estimated_flat):
        text = tr(
            "From {0} the flow lies on a straight line, on {1:,} days in all, which the agency "
            "marks as ice or as estimated."
        )
        yield Doubt("", text.format(dates[days[0]], len(days)))
    if len(days := found.gate_closings):
        text = tr(
            "On {0:,} days since {1}, a steady flow falls at once to under a third, as it does "
            "below a dam or an intake. Releases count as baseflow."
        )
        yield Doubt("", text.format(len(days), str(dates[days[0]])[:4]))


def _named(dates: Array) -> str:
    named = [str(date) for date in dates[:_DATES_NAMED]]
    if len(dates) > _DATES_NAMED:
        named.append(tr("{0:,} more day(s)").format(len(dates) - _DATES_NAMED))
    return ", ".join(named)


def _weighed(code: str, note: str, analysis: Analysis, days: Array) -> Doubt:
    """A doubt about some days is grave if they are many, or if the result turns on them."""
    without = _without(analysis, days, is_bridged=code == "spike")
    try:
        bfi, other = bfi_of(analysis), bfi_of(without)
    except NotComputableError:
        return Doubt(code, note, is_grave=True)
    change = np.nanmean(without.flow_published) / np.nanmean(analysis.flow_published) - 1
    if abs(other - bfi) < 0.005 and abs(change) < 0.01:
        effect = tr("This hardly changes the BFI or the mean flow.")
    else:
        effect = tr(
            "With this left out, the BFI would be {0:.2f} in place of {1:.2f}, and the mean flow "
            "would change by {2:+.0%}."
        ).format(other, bfi, change)
    is_grave = (
        len(days) > _SHARE_THAT_MATTERS * len(analysis.order)
        or abs(change) > _SHARE_THAT_MATTERS
        or abs(other - bfi) > _BFI_THAT_MATTERS
    )
    return Doubt(code, f"{note} {effect}", bool(is_grave))


def _without(analysis: Analysis, days: Array, is_bridged: bool) -> Analysis:
    """The same analysis with some days missing, or bridged by a straight line."""
    flow = analysis.flow_published.copy()
    flow[days] = np.nan
    known = np.flatnonzero(~np.isnan(flow))
    if is_bridged and len(known):
        flow[days] = np.interp(days, known, flow[known])
    record = FlowRecord(
        analysis.record.site_no,
        pd.Series(flow, analysis.index),
        analysis.published_unit,
        analysis.record.area_sqmi,
    )
    return Analysis(record, analysis.settings.replace(fill_gap_days=0))


def _shift_doubt(shift: Shift, dates: Array) -> Doubt:
    text = (
        tr("From about {0} to {1}, flows are some {2} times higher than in the other years.")
        if shift.factor > 1
        else tr("From about {0} to {1}, flows are some {2} times lower than in the other years.")
    )
    times = max(shift.factor, 1 / shift.factor)
    note = text.format(dates[shift.start], dates[shift.stop - 1], f"{times:,.{int(times < 10)}f}")
    cause = tr("Floods and low flows have moved alike, so look for a change of unit.")
    return Doubt("shift", f"{note} {cause}", shift.is_certain and times >= _GRAVE_FACTOR)
