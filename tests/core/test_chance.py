"""A map is called more than chance no more often than it should be, and a real pattern is."""

import re

import numpy as np
import pytest

from baseflow_mapper import core
from baseflow_mapper.core.analysis.analysis import Analysis
from baseflow_mapper.core.daily.trends import trend
from baseflow_mapper.core.daily.yearly import Yearly
from baseflow_mapper.core.regional.chance import Chance, changes_by_chance, trends_by_chance
from baseflow_mapper.core.regional.rank_test import rank_test
from baseflow_mapper.core.topics.baseflow.index import annual_index
from tests.support.shared import needs_shared, northeast

YEARS, GAUGES = np.arange(1991, 2011), 20


def region(random, rise=0):
    """Gauges that share most of their weather. Some lack years."""
    values = 0.85 * random.normal(size=20) + 0.5 * random.normal(size=(GAUGES, 20))
    values += np.linspace(0, rise, 20)
    return [Yearly(YEARS[n % 2 * 3 :], row[n % 2 * 3 :]) for n, row in enumerate(values)]


def of_trends(gauges):
    marked = sum(trend(one.years, one.values).p_serial < 0.05 for one in gauges)
    return Chance.of(marked, len(gauges), trends_by_chance([(one, True) for one in gauges]))


def of_changes(gauges):
    halves = [
        [Yearly(one.years[part], one.values[part]) for part in (one.years < 2001, one.years > 2000)]
        for one in gauges
    ]
    marked = sum(rank_test(first.values, second.values)[1] < 0.05 for first, second in halves)
    return Chance.of(marked, len(gauges), changes_by_chance(halves))


@pytest.mark.parametrize("judge", [of_trends, of_changes])
def test_shared_weather_is_seldom_called_a_pattern_and_a_real_rise_is(judge):
    random = np.random.default_rng(0)
    without = [judge(region(random)) for _ in range(120)]
    assert 0.01 <= np.mean([one.is_beyond_chance for one in without]) <= 0.09
    # Were the gauges independent, 4 marks of 20 would come up once in 60 maps.
    assert np.mean([one.marked >= 4 for one in without]) > 0.04
    assert np.mean([judge(region(random, 3)).is_beyond_chance for _ in range(15)]) > 0.8


def test_every_gauge_gets_the_same_shuffle_whatever_their_order():
    gauges = [(one, False) for one in region(np.random.default_rng(1))]
    assert set(trends_by_chance(gauges[:1] * 7)) == {0, 7}
    assert np.array_equal(trends_by_chance(gauges), trends_by_chance(gauges[::-1]))
    assert trends_by_chance(gauges).mean() == pytest.approx(0.05 * GAUGES, rel=0.25)


def test_years_that_are_all_alike_are_never_marked():
    same = Yearly(YEARS, np.zeros(20))
    assert not trends_by_chance([(same, True)]).any()
    assert not changes_by_chance([(same, Yearly(YEARS + 20, same.values))]).any()


@pytest.mark.parametrize(
    ("reaching", "said"),
    [
        (0, "is more than chance.* none of 999"),
        (49, "is more.* 4.9% of"),
        (310, "no more.* 31% of"),
    ],
)
def test_the_verdict_gives_the_share_of_shuffles(reaching, said):
    assert re.search(said, Chance(5, 77, reaching).sentence)


@needs_shared
def test_chance_marks_eleven_north_eastern_gauges_in_one_map_of_twenty():
    records = [
        core.FlowRecord("x", flow, "ft3/s") for _, flow in northeast()[1].dropna(axis=1).items()
    ]
    gauges = [annual_index(Analysis(record, core.Settings())).series for record in records]
    assert sum(trend(one.years, one.values).p < 0.05 for one in gauges) == 5
    counts = trends_by_chance([(one, False) for one in gauges])
    assert np.mean(counts >= 11) == pytest.approx(0.05, abs=0.02)
