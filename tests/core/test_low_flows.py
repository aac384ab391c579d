"""Low flows against the USGS Toolbox, DVstats, SWSTAT and lfstat, and on awkward records."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from baseflow_mapper import core
from baseflow_mapper.core.daily.distributions import pearson3_quantile, student_quantile
from baseflow_mapper.core.daily.record import first_day
from baseflow_mapper.core.daily.yearly import Yearly
from baseflow_mapper.core.topics.low_flows.frequency import Frequency
from baseflow_mapper.core.topics.low_flows.interval import Quadrature, covariances
from baseflow_mapper.core.topics.low_flows.minima import (
    Season,
    annual_minima,
    centred_minima,
    harmonic_mean,
)
from baseflow_mapper.core.topics.low_flows.year_start import advised_start
from tests.support.rivers import series, storms
from tests.support.shared import REFERENCE, needs_shared, river

FLOW = storms(9200, start="1990-01-01")
FIELDS = ["q7_10", "q7_10_lo", "q7_10_hi", "q7_2", "q30_5", "q1_10", "mam7", "q_harm"]


def frequency_of(minima):
    return Frequency(Yearly(np.arange(len(minima)), minima), 7)


def reference(name):
    return pd.read_csv(REFERENCE / "low-flow" / f"{name}.csv")


def minima(name, days):
    flow = river(name)[0].asfreq("D")
    return annual_minima(flow.to_numpy(), first_day(flow.index), days, Season.whole_year(4))


def analysed(flow, unit="ft3/s", area=100, **settings):
    return core.analyse(
        core.FlowRecord("x", flow, unit, area), core.Settings(low_flows=True, **settings)
    )


def by_year(values):
    """A river that keeps each of these flows for one climatic year."""
    days = pd.date_range("1990-04-01", f"{1990 + len(values)}-03-31")
    return pd.Series(np.array(values, float)[days.year - 1990 - (days.month < 4)], days)


@needs_shared
def test_annual_minima_match_dvstats():
    for (name, days), rows in reference("annual-minima").groupby(["record", "days"]):
        ours, complete = minima(name, days), rows[rows["complete"] == 1]
        assert ours.years[ours.is_complete].tolist() == complete["year"].tolist()
        np.testing.assert_allclose(ours.known, complete["dv_min"], rtol=1e-9)


@needs_shared
def test_flows_and_intervals_match_dvstats_and_the_toolbox():
    intervals = 0
    for (name, days), rows in reference("frequency").groupby(["record", "days"]):
        frequency = Frequency(minima(name, days).series, days)
        for row in rows.itertuples():
            ours = core.low_flow(river(name)[0], days, row.return_years)
            assert (frequency.years, frequency.dry_years) == (row.years, row.zero_years)
            if row.years < 10 or (row.dv_fit == "emp" and row.dv_flow > 0):
                assert (ours.flow, bool(ours.notes)) == (None, True)
                continue
            assert ours.flow == pytest.approx(row.dv_flow, rel=1e-8)
            if row.dv_fit == "lp3":
                assert ours.flow == pytest.approx(row.toolbox_flow, rel=1e-5)
                moments = row.dv_mean_log10, row.dv_sd_log10, row.dv_skew
                assert frequency.moments == pytest.approx(moments, rel=1e-8)
            if row.zero_years:
                assert (ours.lower, ours.upper) == (None, None)
                continue
            found = frequency.quadrature.variance(1 / row.return_years), ours.lower, ours.upper
            assert found == pytest.approx(
                (row.toolbox_variance, row.toolbox_lower, row.toolbox_upper), rel=1e-5
            )
            intervals += 1
    assert intervals > 50


@needs_shared
def test_frequency_factors_match_smwr():
    rows = reference("frequency-factors")
    ours = [pearson3_quantile(p, skew) for p, skew in zip(rows["p"], rows["skew"], strict=True)]
    np.testing.assert_allclose(ours, rows["smwr_k"], rtol=0, atol=1e-7)


@needs_shared
def test_swstats_printed_flows():
    for row in reference("published-swstat").itertuples():
        frequency = frequency_of(np.array(row.annual_minima.split(), float))
        printed = pytest.approx(row.swstat_flow_ignoring_zeros, rel=0.002, abs=0.002)
        assert frequency.ignoring_dry_years(row.p) == printed
        if not np.isnan(row.swstat_flow_adjusted):
            assert frequency.quantile(row.p) == pytest.approx(
                row.swstat_flow_adjusted, rel=0.002, abs=0.002
            )


@needs_shared
def test_means_match_dvstats_lfstat_and_the_textbook():
    def lfstat(flow, days, month):
        return centred_minima(flow.to_numpy(), first_day(flow.index), days, month).mean()

    for name, row in reference("means").set_index("record").iterrows():
        flow = river(name)[0].asfreq("D")
        ours = [lfstat(flow, days, month) for month in (1, 4) for days in (1, 7, 30)]
        np.testing.assert_allclose([harmonic_mean(flow.to_numpy()), *ours], row, rtol=1e-9)
    flow = river("ngaruroro")[0].asfreq("D")["1990-09-01":"2000-08-31"]
    assert [round(lfstat(flow, days, 9), 2) for days in (1, 7, 30)] == [4.14, 4.40, 5.44]
    choptank = river("choptank")[0]
    means = [
        analysed(choptank, low_flows_mam_rule=rule).attributes["mam7"]
        for rule in ("complete", "lfstat")
    ]
    assert means == pytest.approx([17.00, 19.90], abs=0.005)


def test_the_worked_example():
    (first,) = covariances(np.array([[1, 0.09, -0.5]]), 30)
    printed = [0.003, -0.00044685, -0.00123749, 0.00062894, -0.00233116, 0.16903398]
    np.testing.assert_allclose(first[np.triu_indices(3)], printed, atol=5e-8)
    quadrature = Quadrature(1, 0.09, -0.5, 30)
    assert quadrature.variance(0.1) == pytest.approx(0.00794915, rel=1e-5)
    assert 10 ** np.array(quadrature.limits(0.1)) == pytest.approx([2.17644, 5.60759], rel=1e-5)
    assert student_quantile(0.975, 5) == pytest.approx(2.570581836)


@given(st.floats(0.001, 0.999))
def test_a_skew_of_two_is_the_exponential_distribution(p):
    assert pearson3_quantile(p, 2) == pytest.approx(-np.log(1 - p) - 1, abs=1e-9)
    assert pearson3_quantile(p, -2) == pytest.approx(np.log(p) + 1, abs=1e-9)


@given(st.integers(0, 999), st.integers(10, 60), st.sampled_from([0.01, 0.5, 2]), st.integers(0, 3))
def test_rarer_flows_are_lower_and_lie_in_their_intervals(seed, years, spread, power):
    random = np.random.default_rng(seed)
    logs = spread * random.normal(size=years) ** (power + 1) / (power + 1) ** 2
    frequency = frequency_of(10 ** np.clip(logs, -6, 6))
    assert frequency.flow(50) <= frequency.flow(10) * (1 + 1e-12) <= frequency.flow(2) * (1 + 1e-9)
    if frequency.quadrature:
        low, high = frequency.limits(10)
        assert low < frequency.flow(10) < high


@pytest.mark.parametrize(
    ("flows", "q7_10", "said"),
    [
        (range(1, 10), None, "need 10 complete years, and there are 9"),
        ([5] * 25, None, "all the same"),
        ([0] * 25, 0, "no interval"),
        ([0, 0, *range(1, 19)], 0, "0 in 2 year"),
    ],
)
def test_short_constant_and_dry_records(flows, q7_10, said):
    values = analysed(by_year(list(flows))).attributes
    assert (values["q7_10"], values["q7_10_lo"], said in values["bf_notes"]) == (q7_10, None, True)
    assert values["mam7"] == pytest.approx(np.mean(flows))


def test_a_dry_year_shifts_the_probability_and_a_dry_week_after_a_flood_is_exactly_zero():
    wet = by_year(np.arange(1.0, 21))
    with_dry = pd.concat([wet, series([1e7 + 0.1] * 100 + [0] * 7 + [3.3] * 258, "2010-04-01")])
    assert core.low_flow(with_dry, 7, 7).flow == pytest.approx(core.low_flow(wet, 7, 10).flow)


def test_a_year_with_a_gap_is_left_out_and_no_window_leaves_its_year_or_season():
    flow = by_year(np.full(12, 10.0))
    flow["1992-03-29":"1992-04-02"], flow["1995-07-01"], flow["1997-06-13":"1997-06-16"] = (
        3,
        np.nan,
        3,
    )
    table = analysed(flow).minima.query("days == 7").set_index("year")["q_min"]
    assert table[[1992, 1993, 1998]].tolist() == pytest.approx([7, 8, 6])
    assert table.isna().tolist() == [year == 1996 for year in table.index]
    result = analysed(flow, low_flows_season="15 Jun - Sep 15")
    table = result.minima.query("days == 7").set_index("year")["q_min"]
    assert table[[1992, 1997]].tolist() == pytest.approx([10, 8])
    assert "use 11 complete low-flow years, and leave out 1" in result.attributes["bf_notes"]


def test_units_do_not_change_answers():
    cfs = analysed(FLOW).attributes
    other = analysed(FLOW * 28.316846592, "L/s").attributes
    assert [other[name] for name in FIELDS] == pytest.approx([cfs[name] for name in FIELDS])
    assert cfs["q7_10_km2"] == pytest.approx(cfs["q7_10"] * 28.316846592 / 258.9988110336)
    unknown = analysed(FLOW, None).attributes
    assert [unknown[name] for name in (*FIELDS, "q7_10_km2")] == [None] * 9


def test_the_chosen_statistic_is_in_the_field_and_the_table():
    result = analysed(FLOW, low_flows_days=14, low_flows_years=7, low_flows_year_start=10)
    own = core.low_flow(FLOW, 14, 7, year_start=10)
    (row,) = result.frequency.query("days == 14 and years == 7").itertuples()
    assert (row.q, row.q_lo, row.q_hi) == (own.flow, own.lower, own.upper)
    assert [result.attributes[f"q_nt{end}"] for end in ("", "_lo", "_hi")] == [
        row.q,
        row.q_lo,
        row.q_hi,
    ]


def test_minima_on_suspect_days_are_named():
    flow = FLOW.copy()
    flow["1995-06-01":"1995-09-30"] = 0.5
    assert "1 year falls on suspect days" in analysed(flow).attributes["bf_notes"]


@pytest.mark.parametrize("season", ["summer", "31 Jun - Sep", "Jun-Jul-Aug", "1 Jun - 5 Jun"])
def test_a_season_that_cannot_serve_is_refused(season):
    with pytest.raises(core.BaseflowError, match="season"):
        core.Settings(low_flows_season=season)


def notes_of(flow):
    record = core.FlowRecord("x", flow, "ft3/s", 50)
    return core.analyse(record, core.Settings(low_flows=True)).attributes["bf_notes"]


def test_an_outlier_that_bends_the_curve_is_noted():
    drought = FLOW.copy()
    drought["2002-07":"2002-09"] /= 1000
    assert ("skew" in notes_of(FLOW), "skew" in notes_of(drought)) == (False, True)


def test_a_suspect_day_is_noted_whichever_minimum_it_makes():
    mistyped = FLOW.copy()
    mistyped[
        [mistyped[str(year)].rolling(9, center=True).min().idxmax() for year in (1993, 1996)]
    ] = 0
    assert "falls on suspect days" in notes_of(mistyped)


def test_a_harmonic_mean_of_some_months_is_noted():
    assert "harmonic mean is not" in notes_of(FLOW.where(FLOW.index.month < 6))


def test_a_season_is_made_of_whole_month_names():
    with pytest.raises(core.BaseflowError, match="such as"):
        core.low_flow(FLOW, season="JunSep")
    assert core.low_flow(FLOW, season="December - 29 Feb") == core.low_flow(FLOW, season="Dec-Feb")


def test_each_named_low_flow_is_of_the_days_and_years_in_its_name():
    found = analysed(FLOW).attributes
    for name in ("q7_10", "q7_2", "q30_5", "q1_10"):
        days, years = map(int, name[1:].split("_"))
        minima = annual_minima(FLOW.to_numpy(), first_day(FLOW.index), days, Season.whole_year(4))
        assert found[name] == pytest.approx(Frequency(minima.series, days).flow(years), rel=1e-12)


@pytest.mark.parametrize("driest", range(1, 13))
def test_a_year_that_turns_in_the_dry_season_is_doubted_and_the_remedy_works(driest):
    months_on = (FLOW.index.day_of_year / 30.44 - driest + 0.5).to_numpy()
    flow = FLOW * np.exp(-1.5 * np.cos(months_on * np.pi / 6))
    notes = analysed(flow).attributes["bf_notes"] or ""
    if driest in (3, 4):
        month = advised_start(notes)
        assert (month - driest) % 12 in (5, 6, 7)
        assert not advised_start(analysed(flow, low_flows_year_start=month).attributes["bf_notes"])
    elif driest not in (2, 5):
        assert not advised_start(notes)


@needs_shared
def test_a_river_at_39_south_is_told_of_its_year_and_a_northern_one_is_not():
    notes = {
        name: analysed(river(name)[0]).attributes["bf_notes"] for name in ("ngaruroro", "choptank")
    }
    assert advised_start(notes["ngaruroro"]) in (7, 8) and not advised_start(notes["choptank"])
