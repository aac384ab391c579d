"""The check against neighbours finds a step or a wrong area, and leaves sound gauges alone."""

import dataclasses

import numpy as np
import pytest

from baseflow_mapper import core
from baseflow_mapper.core.analysis.analysis import Analysis
from baseflow_mapper.core.daily.yearly import Yearly
from baseflow_mapper.core.regional.neighbours import Site, check_neighbours
from baseflow_mapper.core.regional.records import facts_of
from tests.support.rivers import storms, years_in_runs
from tests.support.shared import needs_shared, northeast

YEARS = np.arange(1981, 2011)


def region(count=12, seed=0):
    """Gauges on both sides of the date line, which share their runs of wet and dry years."""
    random, weather = np.random.default_rng(seed), years_in_runs(1, 30, 0.6, seed)[0]
    return [
        Site(
            ((random.uniform(179, 181) + 180) % 360 - 180, random.uniform(-17, -16)),
            Yearly(YEARS, np.exp(random.normal() + 0.6 * weather + random.normal(0, 0.15, 30))),
            500 * np.exp(random.normal(0, 0.15)),
        )
        for _ in range(count)
    ]


def stepped(sites, which, year, factor):
    flows = sites[which].flows
    changed = Yearly(flows.years, flows.values * np.where(flows.years >= year, factor, 1))
    return [*sites[:which], dataclasses.replace(sites[which], flows=changed), *sites[which + 1 :]]


def cut_to(site, years):
    return dataclasses.replace(site, flows=Yearly(YEARS[:years], site.flows.values[:years]))


def test_sound_regions_raise_nothing_and_a_change_of_unit_is_found():
    found = []
    for seed in range(60):
        sites, year = region(seed=seed), 1985 + seed % 22
        assert not check_neighbours(sites).differences
        differences = check_neighbours(stepped(sites, 3, year, 2.447 ** (-1) ** seed)).differences
        found.append([(one.site, one.since) for one in differences] == [(3, year)])
    assert np.mean(found) >= 0.95


def test_it_says_that_a_gauge_differs_and_not_that_it_is_wrong():
    (found,) = check_neighbours(stepped(region(), 3, 1998, 1 / 35.31)).differences
    assert found.reason == "differs from its neighbours since 1998"
    assert "times lower since 1998" in found.sentences and "ft³/s and m³/s" in found.sentences
    assert len(found.neighbours) == 5 and found.farthest_km < 250
    (found,) = check_neighbours(stepped(region(), 3, 1998, 7)).differences
    assert "dam" in found.sentences and "factor between" not in found.sentences


@pytest.mark.parametrize(
    ("factor", "named"), [(2.59, "mi² and km²"), (1 / 86.4, "m³/s and ML/day"), (5, "springs")]
)
def test_a_whole_record_in_another_unit_shows_in_its_flow_for_its_area(factor, named):
    sites = [dataclasses.replace(site, mean_per_area=500) for site in region()]
    sites[5] = dataclasses.replace(cut_to(sites[5], 1), mean_per_area=500 * factor)
    (found,) = check_neighbours(sites).differences
    assert (found.site, found.since, found.factor) == (5, None, pytest.approx(factor))
    assert named in found.sentences


def test_a_gauge_is_not_listed_where_its_neighbours_differ_as_much():
    wetness = [30, 60, 150, 400, 900, 2000]
    sites = [
        dataclasses.replace(s, mean_per_area=mm) for s, mm in zip(region(6), wetness, strict=True)
    ]
    assert not check_neighbours(sites).differences


def test_a_check_needs_three_neighbours_and_ten_shared_years():
    def checked(sites):
        found = check_neighbours(sites)
        return found.checked_for_steps, found.checked_for_area

    sites = region(4)
    assert [checked(sites[:count]) for count in (0, 1, 3, 4)] == [(0, 0)] * 3 + [(4, 4)]
    assert checked([cut_to(sites[0], 9), *sites[1:]]) == (0, 4)
    assert checked([cut_to(sites[0], 10), *sites[1:]]) == (4, 4)
    assert checked([dataclasses.replace(sites[0], position=None), *sites[1:]]) == (0, 0)
    assert checked([dataclasses.replace(sites[0], mean_per_area=None), *sites[1:]]) == (4, 0)


def test_short_records_nearby_do_not_keep_a_gauge_from_being_checked():
    sites = stepped(region(), 0, 1998, 3)
    crowded = [*sites, *[cut_to(sites[0], 2)] * 6]
    assert [one.site for one in check_neighbours(crowded).differences] == [0]


def test_thin_and_dry_years_are_left_out():
    flow = storms(1826)
    flow.iloc[400:436], flow.iloc[730:1095] = np.nan, 0
    facts = facts_of(Analysis(core.FlowRecord("x", flow, "ft3/s", 50), core.Settings(unit="L/s")))
    assert facts.yearly_flows.years.tolist() == [2001, 2004, 2005]
    assert facts.yearly_flows.values[0] == pytest.approx(flow.iloc[:365].mean() * 28.316846592)
    assert (
        facts_of(Analysis(core.FlowRecord("x", flow, None, 50), core.Settings())).mm_a_year is None
    )


@needs_shared
def test_the_north_eastern_gauges_give_the_reference_counts():
    gauges, flows = northeast()
    sites = []
    for site, row in gauges.iterrows():
        record = core.FlowRecord(site, flows[site], "ft3/s", row["area_sqmi"])
        facts = facts_of(Analysis(record, core.Settings()))
        sites.append(Site((row["lon"], row["lat"]), facts.yearly_flows, facts.mm_a_year))
    assert not check_neighbours(sites).differences
    every_fourth = range(0, len(sites), 4)
    for which in every_fourth:
        found = check_neighbours(stepped(sites, which, 1998, 2.447)).differences
        assert [one.site for one in found] == [which]
