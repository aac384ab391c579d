"""A gauge's recession index and recharge, or the reason why it has none."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ....i18n import tr
from ...analysis.analysis import Analysis, computed_once
from ...daily.calendar import DAYS_PER_YEAR
from ...daily.spells import Array, stretches
from ...errors import NotComputableError
from . import recess, rora

FEWEST_SEGMENTS, ADVISED_SEGMENTS = 10, 30
_SHORTEST_STRETCH = 365
_MM_PER_INCH = 25.4
_TESTED_AREAS = (1, 500)  # mi²
_MOST_REQUIRED_DAYS = 10
_UNEVEN_MONTHS = 1.25  # between the days of the fullest month and of the scarcest


@dataclass(frozen=True, eq=False)
class Recharge:
    """Both arrays have a value for each day of the record."""

    mm: Array  # of the event that peaks on the day; NaN outside the stretches used
    is_peak: Array
    notes: tuple[str, ...]

    @property
    def mm_a_year(self) -> float:
        return float(np.nanmean(self.mm) * DAYS_PER_YEAR)

    def totals(self, group: Array, lengths: Array) -> tuple[Array, Array]:
        """Each group's recharge, NaN unless all its days were used; and its count of events."""
        is_whole = np.bincount(group, minlength=len(lengths)) == lengths
        sums = np.bincount(group, self.mm, len(lengths))
        return np.where(is_whole, sums, np.nan), np.bincount(group, self.is_peak, len(lengths))


@computed_once
def segments_of(analysis: Analysis) -> recess.Segments:
    own = analysis.settings.group("recharge")
    peaks, lengths = recess.recession_periods(analysis.flow, own["period_days"])
    first, last = own["first_month"], own["last_month"]
    is_chosen = (analysis.calendar.month[peaks] - first) % 12 <= (last - first) % 12
    return recess.segments(analysis.flow, peaks[is_chosen], lengths[is_chosen], own["first_day"])


def measured_index(analysis: Analysis) -> float:
    found = segments_of(analysis)
    if len(found) < FEWEST_SEGMENTS:
        text = tr(
            "The recession index, and so recharge, needs {0} recession segments, and there are "
            "{1}. K can be entered instead."
        )
        raise NotComputableError(text.format(FEWEST_SEGMENTS, len(found)))
    return float(np.median(found.k))


def index_of(analysis: Analysis) -> float:
    """K as entered, or else as measured."""
    return float(analysis.settings["recharge_k"] or measured_index(analysis))


def curve_of(analysis: Analysis) -> recess.MasterCurve:
    measured_index(analysis)
    return recess.master_curve(segments_of(analysis).mean_log, segments_of(analysis).k)


@computed_once
def recharge_of(analysis: Analysis) -> Recharge:
    k, area = index_of(analysis), analysis.record.area_sqmi
    if area is None or analysis.unit is None:
        raise NotComputableError(tr("Recharge needs the drainage area and the flow unit."))
    if rora.required_days(area) > _MOST_REQUIRED_DAYS:
        raise NotComputableError(tr("RORA gives no recharge for 100,000 mi² or more."))
    used = stretches(analysis.flow, _SHORTEST_STRETCH)
    if not used:
        raise NotComputableError(tr("Recharge needs 365 days of flow without a gap."))
    required = rora.required_days(area) + analysis.settings["recharge_extra_days"]
    mm, is_peak = np.full(len(analysis.flow), np.nan), np.zeros(len(analysis.flow), bool)
    for stretch in used:
        events = rora.recharge_events(analysis.flow_cfs[stretch], area, k, required)
        peaks = [stretch.start + event.peak for event in events]
        mm[stretch] = 0
        mm[peaks], is_peak[peaks] = [_MM_PER_INCH * event.inches for event in events], True
    if not is_peak.any():
        raise NotComputableError(
            tr("No rise is followed by a recession, so RORA finds no recharge.")
        )
    if not np.nansum(mm) > 0:
        raise NotComputableError(
            tr("RORA's recharge sums to less than nothing: flows fall faster than K allows.")
        )
    return Recharge(mm, is_peak, tuple(_cautions(analysis, mm, area, k, required)))


def _cautions(analysis: Analysis, mm: Array, area: float, k: float, required: int) -> list[str]:
    notes = []
    if not _TESTED_AREAS[0] <= area <= _TESTED_AREAS[1]:
        notes.append(
            tr("RORA is meant for drainage areas of {0} to {1} mi².").format(*_TESTED_AREAS)
        )
    if math.floor(rora.CRITICAL_TIME * k) < required:
        notes.append(
            tr("Recessions are too quick for RORA at this area, so recharge depends strongly on K.")
        )
    if unused := np.count_nonzero(np.isnan(mm) & ~np.isnan(analysis.flow)):
        notes.append(
            tr(
                "Recharge leaves out {0} day(s), or {1:.0%} of the record, in stretches shorter "
                "than a year."
            ).format(unused, unused / len(analysis.order))
        )
    by_month = np.bincount(analysis.calendar.month[~np.isnan(mm)], minlength=13)[1:]
    if by_month.max() > _UNEVEN_MONTHS * by_month.min():
        notes.append(
            tr(
                "Mean recharge counts some seasons more often than others. Prefer its yearly "
                "totals."
            )
        )
    runoff = _MM_PER_INCH * rora.INCHES * analysis.flow_cfs[~np.isnan(mm)].sum() / area
    if np.nansum(mm) > runoff:
        notes.append(
            tr("Recharge exceeds the river's whole runoff, so the method does not suit it.")
        )
    return notes
