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
from .shifts.levels import Shift, levels_of
from .shifts.search import shifts_in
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
    shifts: list[Shift]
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
    has_gates = len(closings) > 0
    flat, estimated_flat = flat_days(flow, is_estimated, settings["quality_flat_days"], has_gates)
    false_dry = closings[:0] if has_gates else false_dry_days(flow, analysis.order)
    shifts = _shifts(analysis, flat, has_gates)
    if shifts and shifts[0].factor > 1:  # they explain the high days within them
        spikes, flood = (np.setdiff1d(days, _days_of(shifts)) for days in (spikes, flood))
    return Damage(
        spikes, flat, false_dry[~is_estimated[false_dry]], shifts, flood, estimated_flat, closings
    )


def _shifts(analysis: Analysis, flat: Array, has_gates: bool) -> list[Shift]:
    if not len(analysis.order):
        return []
    level, first = levels_of(analysis.flow_published), int(analysis.order.min())
    level[flat] = np.nan
    found = (
        replace(shift, start=first + shift.start, stop=first + shift.stop)
        for shift in shifts_in(level[first : analysis.order.max() + 1], has_gates)
    )
    return [
        one for one in found if (analysis.flags[one.start : one.stop] & Flag.ICE > 0).mean() <= 0.5
    ]


def _days_of(shifts: list[Shift]) -> Array:
    return np.concatenate([np.arange(0), *(np.arange(one.start, one.stop) for one in shifts)])


def suspect_days(analysis: Analysis) -> Array:
    """A mask of the days that a doubt points to."""
    found, mask = damage_of(analysis), np.zeros(len(analysis.flow), dtype=bool)
    mask[np.concatenate((found.spikes, found.flat, found.false_dry, _days_of(found.shifts)))] = True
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
    if found.shifts:
        yield _shift_doubt(found.shifts, analysis)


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
    effects = []
    if f"{other:.2f}" != f"{bfi:.2f}" and abs(other - bfi) >= 0.005:
        effects.append(tr("the BFI would be {0:.2f} in place of {1:.2f}").format(other, bfi))
    if abs(change) >= 0.01:
        effects.append(tr("the mean flow would change by {0:+.0%}").format(change))
    effect = (
        tr("With this left out, {0}.").format(tr(", and ").join(effects))
        if effects
        else tr("This hardly changes the BFI or the mean flow.")
    )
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


def _shift_doubt(shifts: list[Shift], analysis: Analysis) -> Doubt:
    shift, dates = min(shifts, key=lambda one: one.start), analysis.calendar.dates
    text = (
        tr("From about {0} to {1}, flows are some {2} times higher than in the other years.")
        if shift.factor > 1
        else tr("From about {0} to {1}, flows are some {2} times lower than in the other years.")
    )
    times = max(shift.factor, 1 / shift.factor)
    note = text.format(dates[shift.start], dates[shift.stop - 1], f"{times:,.{int(times < 10)}f}")
    if len(shifts) > 1:
        note += " " + tr("So are those of {0} later spell(s).").format(len(shifts) - 1)
    cause = tr("Floods and low flows have moved alike, so look for a change of unit.")
    # A river may do once what is not proved, but not again, and not to double its mean flow.
    rest = np.delete(analysis.flow, _days_of(shifts))
    doubles_the_mean = np.nanmean(analysis.flow) > 2 * np.nanmean(rest) and shift.factor > 1
    is_sure = shifts[0].is_certain or len(shifts) > 1 or doubles_the_mean
    return Doubt("shift", f"{note} {cause}", bool(is_sure and times >= _GRAVE_FACTOR))
