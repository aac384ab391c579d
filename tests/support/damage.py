"""Damage done to a sound record on purpose, to see whether the quality rules find it."""

import numpy as np

from baseflow_mapper import core
from baseflow_mapper.core.analysis.analysis import Analysis
from baseflow_mapper.core.topics.quality.damage import damage_doubts

FT3_TO_M3, FT3_TO_ML = 35.3147, 2.44658


def damage_found(flow, unit="ft3/s"):
    """The doubts about damage, without the time that the other statistics take."""
    record = core.FlowRecord("x", flow, unit)
    return list(damage_doubts(Analysis(record, core.Settings())))


def _wet_day(flow, random, room=1):
    return 1 + random.choice(np.flatnonzero(flow[1:-room] > 0))


def mistyped(factor):
    def spoil(flow, random):
        flow[_wet_day(flow, random)] *= factor

    return spoil


def above_the_largest(factor):
    def spoil(flow, random):
        flow[_wet_day(flow, random)] = factor * np.nanmax(flow)

    return spoil


def stuck(days):
    def spoil(flow, random):
        first = _wet_day(flow, random, days)
        flow[first : first + days] = flow[first]

    return spoil


def zeros(days):
    def spoil(flow, random):
        first = _wet_day(flow, random, days)
        flow[first : first + days] = 0

    return spoil


def other_unit(factor, days=None):
    """From a day in the middle half of the record on, and up or down at random."""

    def spoil(flow, random):
        first = np.flatnonzero(flow >= 0)[int((flow >= 0).sum() * random.uniform(0.25, 0.75))]
        flow[first : days and first + days] *= random.choice([factor, 1 / factor])

    return spoil


# By what is done: the flag that it should raise, and how to do it.
DAMAGE = {
    "A day 1,000 times too high": ("spike", mistyped(1000)),
    "A day 100 times too high": ("spike", mistyped(100)),
    "A day at 10 times the largest flood": ("spike", above_the_largest(10)),
    "A sensor stuck for 180 days": ("flat", stuck(180)),
    "A sensor stuck for 90 days": ("flat", stuck(90)),
    "A sensor stuck for 60 days": ("flat", stuck(60)),
    "A year written as 0": ("flat", zeros(365)),
    "Between m³/s and L/s (1,000 times)": ("shift", other_unit(1000)),
    "Between ft³/s and m³/s (35 times)": ("shift", other_unit(FT3_TO_M3)),
    "The same, for one year only": ("shift", other_unit(FT3_TO_M3, 365)),
    "Between ft³/s and ML/day (2.4 times)": ("shift", other_unit(FT3_TO_ML)),
}


def is_caught(kind, flow, random):
    """Does that damage to a copy of a Series, and says whether its flag is raised."""
    code, spoil = DAMAGE[kind]
    values = flow.to_numpy(float).copy()
    spoil(values, random)
    return code in {doubt.code for doubt in damage_found(type(flow)(values, flow.index))}
