"""RECESS and RORA against Rutledge's programs, and on awkward records."""

import numpy as np
import pandas as pd
import pytest

from baseflow_mapper import core
from baseflow_mapper.core.daily.spells import stretches
from baseflow_mapper.core.topics.recharge import recess, rora
from tests.support.rivers import series, storms
from tests.support.shared import REFERENCE, assert_matches, needs_shared, river

FLOW = storms(3653, start="1990-10-01")
RIVERS = ["lavaca", "choptank", "merced", "ngaruroro", "cooper", "ray"]


def reference(file, name):
    return pd.read_csv(REFERENCE / "recharge" / file).query("record == @name")


def analysed(flow, flow_unit="ft3/s", area=100, **settings):
    return core.analyse(
        core.FlowRecord("x", flow, flow_unit, area), core.Settings(recharge=True, **settings)
    )


@needs_shared
@pytest.mark.parametrize("name", RIVERS)
def test_segments_index_and_curve_match_recess(name):
    flow, rows = river(name)[0].asfreq("D"), reference("recess-segments.csv", name)
    summary = reference("summary.csv", name).iloc[0]
    peaks, lengths = recess.recession_periods(flow.to_numpy(), 10)
    found = recess.segments(flow.to_numpy(), peaks, lengths, 5)
    assert (len(peaks), len(found)) == (summary["periods"], summary["segments"])
    assert flow.index[found.peak].strftime("%Y-%m-%d").tolist() == rows["peak"].tolist()
    assert (found.stop - 1 - found.peak).tolist() == rows["last_day"].tolist()
    assert_matches([found.mean_log, found.k], [rows["mean_log10"], rows["k"]], 1e-6)
    assert analysed(flow).attributes["k_days"] == pytest.approx(summary["k_median"], rel=1e-6)
    if summary["mrc_segments"] > 0:
        first = slice(int(summary["mrc_segments"]))
        curve = recess.master_curve(found.mean_log[first], found.k[first])
        assert_matches([curve.a, curve.b, curve.c], summary[["mrc_a", "mrc_b", "mrc_c"]], 1e-6)


@needs_shared
@pytest.mark.parametrize("name", RIVERS)
def test_events_and_totals_match_rora(name):
    flow, rows = river(name)[0].asfreq("D"), reference("rora-events.csv.gz", name)
    summary, q = reference("summary.csv", name).iloc[0], flow.to_numpy()
    area, k = summary["area_sqmi"], summary["rora_k"]
    assert rora.required_days(area) == summary["rora_t"]
    events = [
        (str(flow.index[stretch.start + event.peak].date()), *event[1:])
        for stretch in stretches(q, 365)
        for event in rora.recharge_events(q[stretch], area, k, rora.required_days(area))
    ]
    assert [event[0] for event in events] == rows["peak"].tolist()
    assert_matches(
        [event[1:] for event in events], rows[["last_day", "qb", "delta_q", "recharge_in"]], 1e-5
    )
    mm = analysed(flow, area=area, recharge_k=k).attributes["rch_mm_yr"]
    assert mm / 25.4 == pytest.approx(summary["rora_in_per_year"], rel=1e-6)


@needs_shared
def test_the_index_under_other_choices():
    for name, from_day_3, cool in (
        ("choptank", 35.7, 48.4),
        ("merced", 34.4, 51.6),
        ("lavaca", 26.2, 43.5),
    ):
        choices = {"recharge_first_day": 3}, {"recharge_first_month": 11, "recharge_last_month": 3}
        found = [analysed(river(name)[0], **choice).attributes["k_days"] for choice in choices]
        assert found == pytest.approx([from_day_3, cool], abs=0.05)


def test_the_worked_example():
    flow = [
        12,
        11,
        10.5,
        10,
        30,
        22,
        18,
        16,
        15,
        14.2,
        25,
        40,
        28,
        22,
        19.5,
        18,
        17,
        16.2,
        20,
        19,
        18,
    ]
    events = rora.recharge_events(np.array(flow), 10, 40, rora.required_days(10))
    printed = [(4, 5, 5.76235, 4.98855, 0.644579), (11, 6, 7.18530, 5.99186, 0.774218)]
    np.testing.assert_allclose(events, printed, rtol=1e-6)


def test_a_linear_reservoir_gives_its_own_index_and_a_straight_curve():
    days = np.arange(4000)
    result = analysed(series((50 + days // 40) * 10 ** (-(days % 40) / 33)))
    assert result.attributes["k_days"] == pytest.approx(33)
    curve = result.master_curve
    np.testing.assert_allclose(
        np.log10(curve["flow"][0] / curve["flow"]) * 33, curve["days"], atol=1e-6
    )


def test_a_curve_that_would_turn_back_is_the_line_of_the_median():
    curve = recess.master_curve(np.array([0.0, 1, 1.1, 2]), np.array([200.0, 10, 8, 1]))
    assert (curve.a, curve.b, curve.days_at(2)) == (0, -9, 0)


def test_years_and_seasons_hold_every_event_once_and_only_whole_ones_are_given():
    result = analysed(FLOW, seasons="Oct-Dec, Jan-Sep")
    total = result.attributes["rch_mm_yr"] * len(FLOW) / 365.25
    for table in (result.recharge_years, result.recharge_seasons):
        assert table["rch_mm"].sum() == pytest.approx(total)
    gappy = analysed(FLOW.drop(pd.Timestamp("1995-01-01"))[:-1])
    assert gappy.recharge_years["water_year"].tolist() == [
        1991,
        1992,
        1993,
        1994,
        1996,
        1997,
        1998,
        1999,
    ]
    starts = gappy.recharge_seasons["start"].dt.strftime("%Y-%m").tolist()
    assert (starts[0], starts[-1], "1994-12" in starts) == ("1990-12", "2000-06", False)


def test_units_do_not_change_answers():
    cfs = analysed(FLOW).attributes
    other = analysed(FLOW * 0.028316846592 * 86.4, "ML/day", unit="L/s").attributes
    assert [other["k_days"], other["rch_mm_yr"]] == pytest.approx([cfs["k_days"], cfs["rch_mm_yr"]])


@pytest.mark.parametrize(
    ("flow", "given", "has_index", "said"),
    [
        (FLOW[:100], {}, False, "needs 10 recession segments"),
        (FLOW * 0 + 5, {"recharge_k": 40}, True, "No rise is followed"),
        (FLOW * 0, {}, False, "there are 0"),
        (FLOW.mask(FLOW.index.day_of_year % 180 == 0), {"recharge_k": 40}, True, "365 days"),
        (FLOW, {"area": None}, True, "needs the drainage area"),
        (FLOW, {"flow_unit": None}, True, "and the flow unit"),
        (FLOW, {"area": 100_000}, True, "100,000"),
    ],
)
def test_no_recharge_comes_with_a_reason(flow, given, has_index, said):
    result = analysed(flow, **given)
    values = result.attributes
    assert (values["rch_mm_yr"], values["k_days"] is not None) == (None, has_index)
    assert (said in values["bf_notes"], len(result.recharge_years)) == (True, 0)


def test_an_entered_index_and_the_tools_warnings_are_noted():
    values = analysed(FLOW, area=900, recharge_k=12).attributes
    assert (values["k_days"], values["n_segments"]) == (12, None)
    assert all(said in values["bf_notes"] for said in ("was entered", "1 to 500", "too quick"))


def test_a_single_season_starts_in_its_own_month():
    starts = analysed(FLOW, seasons="Jan-Dec").recharge_seasons["start"]
    assert set(pd.DatetimeIndex(starts).month) == {1}


@pytest.mark.parametrize(
    ("flow", "settings", "said"),
    [
        (FLOW, {"recharge_k": 1000}, "far from that"),
        (FLOW[:550], {"recharge_k": 40}, "some seasons more often"),
        (FLOW.mask(np.arange(len(FLOW)) % 60 > 55), {"fill_gap_days": 5}, "hold filled or suspect"),
    ],
)
def test_what_weakens_the_index_or_the_mean_is_said(flow, settings, said):
    assert said in analysed(flow, **settings).attributes["bf_notes"]


def test_recharge_of_an_ideal_aquifer_is_the_water_that_was_put_in():
    """Rorabaugh's aquifer gets 50 mm every 73 days, and gives all of it to the stream."""
    days, k, area = np.arange(3650), 100, 50
    odd = np.arange(1, 400, 2)[:, None]
    response = np.exp(-(odd**2) * np.log(10) * (days + 0.5) / k).sum(axis=0)
    inches = np.convolve((days % 73 == 0) * 50 / 25.4, response / response.sum())[: len(days)]
    cfs = inches * area * 5280**2 / 12 / 86400
    result = analysed(series(cfs), area=area, recharge_k=k)
    assert result.attributes["rch_mm_yr"] == pytest.approx(250, rel=0.1)
    assert result.recharge_years["rch_mm"].median() == pytest.approx(250, rel=0.1)
