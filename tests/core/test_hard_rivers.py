"""What a river does by itself is no damage, and damage is still found on such a river."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from baseflow_mapper import core
from baseflow_mapper.core.daily.units import factor
from tests.support.damage import FT3_TO_M3, damage_found, is_caught
from tests.support.rivers import arid, as_written, dammed, frozen, series, storms
from tests.support.shared import hard_rivers, needs_shared

SOUND = storms(7305)
ICE, ESTIMATED = 4, 2
UNITS = ["m3/s", "L/s", "ML/day"]
GROSS = (
    "A day 1,000 times too high",
    "A day at 10 times the largest flood",
    "A sensor stuck for 180 days",
    "A sensor stuck for 90 days",
    "Between ft³/s and m³/s (35 times)",
)


def coarse(seed):
    """In mm a day to two decimals, as collections give it, so that low flows are all one figure."""
    return series(as_written(storms(10_950, seed).to_numpy() / 600, least=0.01))


def drawn_down(seed):
    """Pumping takes nine tenths of the water in the course of the record."""
    flow = storms(18_260, seed)
    return flow * np.geomspace(1, 0.1, len(flow))


RIVERS = {
    "arid": lambda seed: arid(seed=seed),
    "drought": lambda seed: arid(seed=seed, drought=range(8, 15)),
    "frozen": lambda seed: frozen(seed=seed),
    "dammed": lambda seed: dammed(seed=seed),
    "coarse": coarse,
    "drawn down": drawn_down,
}


def attributes(flow, flags=None):
    return core.analyse(core.FlowRecord("x", flow, "ft3/s", 50, flags=flags)).attributes


def with_days(days, value, flow=SOUND):
    flow = flow.copy()
    flow.iloc[days] = value
    return flow


@pytest.mark.parametrize("kind", RIVERS)
def test_made_up_rivers_are_seldom_called_damaged_and_never_poor(kind):
    found = [damage_found(RIVERS[kind](seed)) for seed in range(25)]
    assert sum(map(bool, found)) <= 2
    assert not any(doubt.is_grave for doubts in found for doubt in doubts)


@pytest.mark.parametrize("kind", ["arid", "frozen"])
def test_damage_is_found_on_made_up_rivers(kind):
    random, rivers = np.random.default_rng(0), [RIVERS[kind](seed) for seed in range(10)]
    assert np.mean([is_caught(damage, flow, random) for flow in rivers for damage in GROSS]) >= 0.9


@needs_shared
def test_no_hard_river_is_called_damaged():
    _, flows = hard_rivers()
    assert [site for site, flow in flows.items() if damage_found(flow)] == []


@needs_shared
@pytest.mark.parametrize("damage", GROSS)
def test_nine_faults_in_ten_are_found_on_the_hard_rivers(damage):
    random, (_, flows) = np.random.default_rng(0), hard_rivers()
    assert np.mean([is_caught(damage, flow, random) for _, flow in flows.items()]) >= 0.9


def test_a_flat_spell_is_judged_by_its_season():
    flow, winter = frozen(), 5 * 365 + 60
    assert not damage_found(with_days(slice(winter, winter + 110), 6, flow))
    summer = with_days(slice(winter + 180, winter + 290), 6, flow)
    assert [doubt.code for doubt in damage_found(summer)] == ["flat"]


def test_stuck_spells_do_not_become_a_habit():
    days = np.concatenate([np.arange(100) + 365 * year for year in (3, 7, 11)])
    (doubt,) = damage_found(with_days(days, 77.7))
    assert "300 days" in doubt.note


@pytest.mark.parametrize(
    ("flow", "days", "times", "code"),
    [
        (SOUND, np.arange(101, 7000, 233), 100, "spike"),
        (SOUND, np.flatnonzero(SOUND.index.year % 4 == 0), FT3_TO_M3, "shift"),
        (SOUND, np.r_[1400:2600, 4400:5600], FT3_TO_M3, "shift"),
        (SOUND, np.arange(7180, 7305), 1 / FT3_TO_M3, "shift"),
        (SOUND, np.arange(3000, 3030), 1000, "shift"),
        (SOUND[:730], np.arange(365, 730), 1000, "shift"),
        (SOUND.where(SOUND.index.month.isin(range(5, 10))), np.arange(4000, 7305), 1000, "shift"),
    ],
)
def test_faults_are_found_though_they_are_many_or_short_or_the_record_is(flow, days, times, code):
    (doubt,) = damage_found(with_days(days, flow.iloc[days] * times, flow))
    assert (doubt.code, doubt.is_grave) == (code, True)


def test_a_year_of_zeros_is_found_after_a_flood_in_a_river_that_has_dried_up():
    flow = with_days(slice(1000, 1020), [*np.geomspace(10, 0.1, 10), *[0] * 10])
    assert not damage_found(flow)
    (doubt,) = damage_found(with_days(slice(3000, 3367), [900, 300, *[0] * 365], flow))
    assert "drops to 0 at once, for 365 days" in doubt.note


def test_missing_days_written_as_zero_are_no_dam():
    values = attributes(with_days(np.arange(100, 7000, 115), 0))
    assert values["bf_flags"] == "flat" and "dam" not in values["bf_notes"]


@pytest.mark.parametrize("mark", [ICE, ESTIMATED])
@pytest.mark.parametrize("value", [0, 12])
def test_days_that_the_agency_marks_are_not_damage(mark, value):
    flow, flags = with_days(slice(3000, 3100), value), np.zeros(len(SOUND), dtype=int)
    assert attributes(flow)["bf_flags"] == "flat"
    flags[3000:3100] = mark
    values = attributes(flow, flags)
    assert (values["bf_quality"], values["bf_flags"]) == ("good", None)
    assert ("agency marks" in (values["bf_notes"] or "")) == bool(value)


def test_a_dam_is_noted_and_lowers_no_quality():
    assert "below a dam" in attributes(dammed())["bf_notes"]
    assert not {"spike", "flat", "shift"} & set(str(attributes(dammed())["bf_flags"]).split(","))
    assert damage_found(with_days(slice(3000, 3365), 77.7, dammed()))
    assert "below a dam" not in attributes(arid())["bf_notes"]


def test_a_great_flood_that_recedes_is_noted_and_not_flagged():
    flood = SOUND.max() * np.array([6, 1.2, 0.5, 0.2, 0.1])
    values = attributes(with_days(slice(3000, 3005), flood))
    assert values["bf_flags"] is None and "recedes as a real one" in values["bf_notes"]
    assert attributes(with_days([3000], flood[0]))["bf_flags"] == "spike"


def test_a_doubt_about_few_days_weighs_by_what_it_does_to_the_result():
    day = int(np.flatnonzero((SOUND < 25) & (SOUND.diff() < 0) & (SOUND.diff(-1) > 0))[5])
    error = 5 * SOUND.max()
    long, short = (attributes(with_days([day], error, SOUND[:days])) for days in (7305, 1200))
    assert (long["bf_quality"], short["bf_quality"]) == ("fair", "poor")
    sound = attributes(SOUND[:1200])["bfi"]
    assert f"the BFI would be {sound:.2f} in place of {short['bfi']:.2f}" in short["bf_notes"]
    assert "hardly changes" in attributes(with_days([day], 60 * SOUND.iloc[day]))["bf_notes"]


def test_a_river_that_falls_fast_once_keeps_its_quality():
    assert not damage_found(with_days(slice(3000, 3025), SOUND.iloc[3000:3025] / 30))


@given(st.sampled_from(["arid", "frozen", "dammed"]), st.integers(0, 99), st.sampled_from(UNITS))
def test_the_unit_changes_no_verdict(kind, seed, unit):
    flow = {"arid": arid, "frozen": frozen, "dammed": dammed}[kind](8, seed)
    flow.iloc[seed * 20 :] *= FT3_TO_M3 if seed % 2 else 1
    assert damage_found(flow * factor("ft3/s", unit), unit) == damage_found(flow)
