"""HEFR's base-flow percentiles and pulse statistics, by season and by month."""

from __future__ import annotations

import numpy as np

from ....i18n import tr
from ...daily.calendar import Calendar
from ...daily.seasons import MONTH_CODES, Seasons
from ...daily.spells import Array
from ...daily.statistics import QUARTILES, medians_by_group, percentiles_by_group
from .codes import EXTREME_LOW, LOW_FLOW, PULSE, DayClasses
from .events import Events


def periods(calendar: Calendar, seasons: Seasons) -> list[tuple[tuple[str, ...], Array]]:
    """The whole year, the seasons and the months: their names, and each day's place among them."""
    return [
        ((tr("Year"),), np.zeros(len(calendar.dates), dtype=int)),
        (seasons.names, seasons.of(calendar.month)),
        (MONTH_CODES, calendar.month - 1),
    ]


def base_flow_quartiles(flow: Array, classes: DayClasses, period: Array, count: int) -> Array:
    return percentiles_by_group(flow, period, count, QUARTILES, classes.days_in(LOW_FLOW))


def hefr_statistics(
    flow: Array,
    classes: DayClasses,
    events: Events,
    calendar: Calendar,
    seasons: Seasons,
    volume_per_flow_day: int,
) -> dict[str, Array]:
    """Columns with a row for each of `periods`."""
    extreme, pulse = classes.days_in(EXTREME_LOW), events.flow_class == PULSE
    measures = {
        "peak": events.peak,
        "vol": events.flow_days * volume_per_flow_day,
        "dur": events.duration,
    }
    parts = []
    for names, period in periods(calendar, seasons):
        count, pulse_period = len(names), period[events.peak_day[pulse]]
        quartiles = {"base": base_flow_quartiles(flow, classes, period, count)} | {
            name: percentiles_by_group(values[pulse], pulse_period, count, QUARTILES)
            for name, values in measures.items()
        }
        parts.append(
            {
                "period": np.array(names),
                "subsist": medians_by_group(flow, period, count, extreme),
                "n_pulses": np.bincount(pulse_period, minlength=count),
            }
            | {
                f"{name}_p{level}": table[:, column]
                for name, table in quartiles.items()
                for column, level in enumerate(QUARTILES)
            }
        )
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
