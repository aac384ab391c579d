"""Doubtful records are flagged, sound ones are not, and no NULL is without a reason."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from baseflow_mapper import core
from baseflow_mapper.core.topics.baseflow.methods import METHODS
from tests.support.rivers import series, storms
from tests.support.shared import needs_shared, northeast, river
from tests.support.strategies import awkward_flows

DAMAGE = {"spike", "flat", "shift"}
SOUND = storms(7305)  # twenty water years


def analyse(flow, unit="ft3/s", area=50, **settings):
    return core.analyse(core.FlowRecord("x", flow, unit, area), core.Settings(**settings))


def verdict(flow, **settings):
    values = analyse(flow, **settings).attributes
    return values["bf_quality"], values["bf_flags"]


def changed(days, to=None, times=1, flow=SOUND):
    flow = flow.astype(float)
    flow.iloc[days] = flow.iloc[days] * times if to is None else to
    return flow


def test_a_sound_record_is_good_and_has_no_notes():
    values = analyse(SOUND).attributes
    names = ("bf_quality", "bf_flags", "bf_notes", "pct_cover", "pct_dry")
    assert [values[name] for name in names] == ["good", None, None, 100, 0]
    assert values["n_bf_days"] == core.separate(SOUND).count()


@pytest.mark.parametrize(
    ("flow", "quality", "flag", "suspect"),
    [
        (changed([3000], to=1e6), "poor", "spike", 1),
        (changed([900, 3000, 5000], to=999_999), "poor", "spike", 3),
        (changed([3000], to=5 * SOUND.max()), "fair", "spike", 1),
        (changed(slice(3000, 3046), to=77.7), "fair", "flat", 46),
        (changed(slice(3000, 3800), to=77.7), "poor", "flat", 800),
        (changed(slice(3000, 3100), to=np.linspace(90, 40, 100)), "fair", "flat", 100),
        (changed(slice(3000, 3030), to=0), "fair", "flat", 30),
        (changed(slice(4000, None), times=35.3), "poor", "shift", pytest.approx(3305, abs=15)),
        (changed(slice(4000, None), times=0.1), "poor", "shift", pytest.approx(3305, abs=15)),
        (changed(slice(3000, 3900), times=28.3), "poor", "shift", pytest.approx(900, abs=15)),
        (changed(slice(-300, None), times=35.3), "poor", "shift", 300),
        (changed(slice(0, 200), times=0.001), "poor", "shift", 200),
        (changed(slice(3000, 3300), times=1000), "poor", "shift", 300),
        (changed(slice(1000, None), times=35.3), "poor", "shift", pytest.approx(1000, abs=15)),
        (changed(np.arange(100, 7100, 20), to=999_999), "poor", "spike", 350),
        (changed(slice(3000, 4000), to=200 + np.arange(1000) % 2), "poor", "flat", 1000),
        (changed(slice(3000, 4000), to=([77.7] * 39 + [np.nan]) * 25), "poor", "flat", 975),
        (changed(slice(0, 500), to=0), "poor", "flat", 500),
        (changed(slice(200, None), times=0.0283, flow=SOUND[:400]), "poor", "shift", 200),
    ],
)
def test_damage_is_flagged_and_its_days_are_marked_but_not_altered(flow, quality, flag, suspect):
    result = analyse(flow)
    assert result.attributes["bf_quality"] == quality
    assert set(result.attributes["bf_flags"].split(",")) & DAMAGE == {flag}
    assert result.daily["suspect"].sum() == suspect
    np.testing.assert_allclose(result.daily["flow"], flow)


def test_a_mistyped_day_is_found_even_below_the_largest_flood():
    day = int(np.flatnonzero((SOUND < 25) & (SOUND.diff() < 0) & (SOUND.diff(-1) > 0))[50])
    result = analyse(changed([day], times=40))
    assert result.daily["flow"][day] < SOUND.max()
    assert np.flatnonzero(result.daily["suspect"]).tolist() == [day]
    assert str(SOUND.index[day].date()) in result.attributes["bf_notes"]


def test_errors_of_a_few_days_do_not_hide_each_other():
    falling = np.flatnonzero((SOUND < 25) & (SOUND.diff().rolling(3).max().shift(-2) < 0))[
        [10, 50, 90]
    ]
    days = np.ravel([falling, falling + 1], "F")
    result = analyse(changed(days, to=SOUND.max() * np.repeat([3, 9, 27], 2)))
    assert np.flatnonzero(result.daily["suspect"]).tolist() == days.tolist()


def test_a_record_that_lacks_its_winters_in_half_the_years_has_no_yearly_depth():
    dates = SOUND.index
    values = analyse(SOUND.mask((dates.year > 2010) & dates.month.isin([11, 12, 1, 2]))).attributes
    assert "seasonal" in values["bf_flags"] and values["bf_mm_yr"] is None


@needs_shared
@pytest.mark.parametrize("years", [3, 5])
def test_no_drought_of_a_flashy_river_is_taken_for_damage(years):
    flow, _ = river("lavaca")
    for year in range(flow.index[0].year, flow.index[-1].year - years):
        _, flags = verdict(flow[f"{year}-10" : f"{year + years}-09"])
        assert not set(str(flags).split(",")) & DAMAGE, year


def test_the_limits_can_be_changed():
    assert verdict(changed(slice(3000, 3045), to=77.7)) == ("good", None)
    assert verdict(changed(slice(3000, 3045), to=77.7), quality_flat_days=44) == ("fair", "flat")
    assert verdict(SOUND, quality_fewest_years=21) == ("fair", "short")
    assert verdict(SOUND, quality_most_apart=0.01)[1] == "disagree"
    assert verdict(SOUND[:400], quality_fewest_years=1) == ("good", None)


def test_a_short_record_says_how_few_days_its_index_rests_on():
    values = analyse(SOUND[:60]).attributes
    assert (values["bf_quality"], values["bf_flags"]) == ("poor", "short,seasonal")
    assert f"only {values['n_bf_days']} days" in values["bf_notes"]
    assert verdict(SOUND[:365]) == ("fair", "short")


def test_cover_is_of_the_period_asked_for():
    values = analyse(SOUND[:457], start="2000-10-01", end="2020-09-30").attributes
    assert (values["n_missing"], values["pct_cover"]) == (0, pytest.approx(100 * 457 / 7305))
    assert (values["bf_quality"], values["bf_flags"]) == ("poor", "gaps,short")
    assert analyse(changed(slice(100), to=np.nan)).attributes["pct_cover"] == 100
    assert analyse(SOUND, start="1980-10-01").attributes["pct_cover"] == 50
    assert analyse(SOUND, end="1990").attributes["pct_cover"] == 0


def test_half_of_each_year_gives_no_yearly_figures():
    values = analyse(SOUND.where(SOUND.index.month.isin(range(4, 10)))).attributes
    assert (values["bf_quality"], values["bf_mm_yr"], values["frq_pulse"]) == ("poor", None, None)
    assert "seasonal" in values["bf_flags"]
    assert "Jan, Feb, Mar, Oct, Nov, Dec" in values["bf_notes"]
    assert "yearly depth" in values["bf_notes"]


def test_gaps_that_cost_methods_different_days_are_no_disagreement():
    flow = SOUND.where(np.random.default_rng(0).random(len(SOUND)) > 0.1)
    result = analyse(flow)
    values, methods = result.attributes, result.daily.filter(like="bf_").dropna()
    shared = methods.sum() / result.daily["flow"][methods.index].sum()
    assert values["bfi_spread"] == pytest.approx(shared.max() - shared.min())
    assert f"the {len(methods)} that they share" in values["bf_notes"]
    assert (values["bf_quality"], values["bf_flags"]) == ("fair", "gaps")
    assert verdict(flow, method="usgs_bfi") == ("poor", "gaps")


def test_a_bridged_gap_is_named():
    values = analyse(changed(slice(3000, 3400), to=np.nan)).attributes
    assert (values["bf_quality"], values["bf_flags"]) == ("fair", "gaps")
    assert "lasts 400 days" in values["bf_notes"]
    assert verdict(changed(slice(3000, 3040), to=np.nan)) == ("good", None)


def test_a_method_that_stands_apart_is_named_and_marks_the_gauge_only_if_chosen():
    odd = {"eckhardt_alpha": 0.98, "eckhardt_bfi_max": 0.1}
    assert "Eckhardt gives a BFI of 0.1" in analyse(SOUND, **odd).attributes["bf_notes"]
    assert verdict(SOUND, **odd) == ("good", None)
    assert verdict(SOUND, method="eckhardt", **odd) == ("poor", "disagree")


def test_a_complete_year_may_be_allowed_missing_days():
    flow = changed(slice(100, None, 365), to=np.nan)
    strict, lenient = (analyse(flow, year_missing_days=days).attributes for days in (0, 1))
    assert (strict["n_years"], strict["bfi_trend"]) == (0, None)
    assert "allow some missing days" in strict["bf_notes"]
    assert lenient["n_years"] == analyse(SOUND).attributes["n_years"]
    assert lenient["bfi_trend"] is not None


@pytest.mark.parametrize(("years", "is_known"), [(21, True), (21.5, False), (1000, False)])
def test_a_flood_rarer_than_the_record_is_unknown(years, is_known):
    values = analyse(SOUND, large_flood_years=years).attributes
    assert values["thr_lflood"] == (pytest.approx(SOUND.max()) if is_known else None)
    assert (values["pct_lflood"] is not None) == is_known
    assert ("-year flood needs" in (values["bf_notes"] or "")) != is_known


def test_a_trickle_in_a_mostly_dry_river_is_no_flood():
    flow = series(np.zeros(7305))
    flow.iloc[[100, 101, 3000, 3001, 5000]] = [900, 300, 0.01, 0.01, 700]
    result = analyse(flow)
    values = result.attributes
    assert (values["thr_sflood"], result.daily["code3"][3000]) == (None, 2)
    assert values["low_p50"] is None
    assert "trickle" in values["bf_notes"] and "No day is a low flow" in values["bf_notes"]
    assert values["pct_dry"] == pytest.approx(100 * 7300 / 7305)
    assert "dry" in values["bf_flags"]


def test_no_index_of_a_season_or_year_passes_one():
    result = analyse(series([0.001] * 730), method="usgs_bfi")
    assert (result.attributes["bfi_s1"], result.annual["bfi"].max()) == (1, 1)


# For each field, what its reason says. The rest are NULL only where nothing is to be said.
REASONS = {
    "bfi_(part|hy.*)|bf_area": "drainage area|stretch|zero|turning|dry days",
    "bfi_(ukih|usgs|lh|eck)|eck_(alpha|bfimax)": "recessions|stretch|zero|turning|dry days|BFImax",
    "bfi_spread": "spread|stretch|zero",
    "bf_mm_yr": "depth|stretch",
    "bfi_s[1-4]": "No BFI for",
    "bfi_(sd|cv|trend|p|p_ser)": "complete water years|coefficient",
    "bfi_(lo|hi)": "the BFI's interval",
    "(thr|pct)_.flood": "floods|-year flood",
    "frq_.*": "per year|floods|-year flood",
    "(dur|pk)_.*": "of the class|floods|-year flood",
    "(low|s[1-4])_p..": "low flow",
}
NEEDS_A_BFI = "bfi(_(s[1-4]|sd|cv|trend|p|p_ser|lo|hi))?|bf_(mean|mm_yr|quality)|n_(years|bf_days)"
UNASKED = {
    "eck_lo",
    "eck_hi",
    "bf_notes",
    "bf_flags",
    "bf_source",
    "bf_fetched",
    "bf_run",
    "bf_site",
}


@given(awkward_flows(1200), st.sampled_from(list(METHODS)), st.sampled_from([None, 30]))
def test_every_null_has_a_reason(flow, method, area):
    values = analyse(flow, area=area, method=method).attributes
    assert (values["bf_quality"] is None) == (values["bfi"] is None)
    assert (values["bf_quality"] == "good") <= (values["bf_flags"] is None)
    said = f"{values['bf_status']} {values['bf_notes']}"
    for name in {
        name for name, value in values.items() if value is None and values["n_days"]
    } - UNASKED:
        if not (values["bfi"] is None and re.fullmatch(NEEDS_A_BFI, name)):
            reason = next(text for fields, text in REASONS.items() if re.fullmatch(fields, name))
            assert re.search(reason, said), name


@needs_shared
def test_an_undisturbed_region_is_good():
    gauges, flows = northeast()
    verdicts = [verdict(flows[site], area=area) for site, area in gauges["area_sqmi"].items()]
    assert set(verdicts) == {("good", None)}


@needs_shared
@pytest.mark.parametrize(
    ("name", "expected"),
    [
        *((name, ("good", None)) for name in ("lavaca", "choptank", "merced", "ngaruroro", "ray")),
        ("cooper", ("fair", "dry")),
    ],
)
def test_flashy_and_dry_rivers_are_not_called_damaged(name, expected):
    flow, about = river(name)
    assert verdict(flow, unit=about["flow_unit"], area=about["area_used_sqmi"]) == expected


def test_the_demo_is_short_but_not_damaged():
    values = [core.analyse(record).attributes for record in core.demo_records()]
    assert sum(one["bf_quality"] == "poor" for one in values) < 5
    assert sum(bool(DAMAGE & set(str(one["bf_flags"]).split(","))) for one in values) < 2
