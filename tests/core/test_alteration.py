"""IHA's parameters against IHA's own output and flowregime, and on awkward records."""

import numpy as np
import pandas as pd
import pytest

from baseflow_mapper import core
from baseflow_mapper.core.topics.alteration.comparison import compare, summarise
from baseflow_mapper.core.topics.alteration.indicators import INDICATORS
from tests.support.rivers import series, storms
from tests.support.shared import REFERENCE, dated, needs_shared

FLOW = storms(4383, start="1990-10-01")
RUNS = {
    "1912-2004": "classes/roanoke-flows.csv.gz",
    "1972-2019": "iha/roanoke-1972-2019-flows.csv.gz",
}


def printed(name):
    return pd.read_csv(REFERENCE / "iha" / f"roanoke-{name}.csv", index_col=0)


def analysed(flow, flow_unit="ft3/s", **settings):
    return core.analyse(
        core.FlowRecord("x", flow, flow_unit), core.Settings(alteration=True, **settings)
    )


@needs_shared
@pytest.mark.parametrize(
    ("run", "thresholds"), [("1912-2004", [3050, 9930]), ("1972-2019", [2680, 11900])]
)
def test_every_year_matches_iha(run, thresholds):
    result, theirs = analysed(dated(RUNS[run])["flow"]), printed(f"{run}-annual")
    ours = result.alteration_years.set_index("water_year")
    assert ours.index.tolist() == theirs.index.tolist()
    np.testing.assert_allclose(ours, theirs, rtol=6e-4)
    assert [result.attributes["iha_low"], result.attributes["iha_high"]] == thresholds


@needs_shared
def test_the_summary_matches_iha():
    theirs = printed("1972-2019-summary")
    theirs.loc[theirs["p50"] == 0, "dispersion"] = np.nan  # IHA prints 0 for 0 / 0
    ours = analysed(dated(RUNS["1972-2019"])["flow"]).alteration_summary
    np.testing.assert_allclose(ours[theirs.columns], theirs, rtol=6e-4)


@needs_shared
def test_the_range_of_variability_matches_flowregime():
    annual = printed("1912-2004-annual")
    for name, theirs in printed("rva-flowregime").iterrows():
        change = compare(annual.loc[1913:1949, name].to_numpy(), annual.loc[1956:, name].to_numpy())
        np.testing.assert_allclose(
            [*change.bounds, *change.alteration], theirs, rtol=1e-9, atol=1e-9
        )


def test_a_year_worked_by_hand():
    flow = series([10] * 731, "2002-10-01")
    flow["2003-03-01":"2003-03-04"] = [20, 40, 40, 30]
    flow["2003-09-29":"2003-10-02"] = [0, 0, 4, 4]
    first, second = (row for _, row in analysed(flow).alteration_years.iterrows())
    assert first[
        ["min_1d", "min_3d", "max_3d", "zero_days", "day_min", "day_max"]
    ].tolist() == pytest.approx([0, 10 / 3, 110 / 3, 2, 273, 62])
    assert first[["low_count", "low_dur", "high_count", "high_dur"]].tolist() == [1, 4, 1, 4]
    assert first[["rise_rate", "fall_rate", "reversals"]].tolist() == [15, -10, 1]
    assert second[["low_count", "low_dur", "rise_rate", "fall_rate"]].fillna(-1).tolist() == [
        0,
        -1,
        6,
        -1,
    ]
    assert "base flow" not in " ".join(field.label.lower() for field in INDICATORS.values())


def test_dates_go_round_the_year():
    winter = np.array([350.0, 360, 366, 5, 10])
    assert (summarise(winter, True).median, summarise(winter, True).dispersion) == (366, 18.5 / 366)
    change = compare(winter, np.array([12.0, 15, 18, 20, 30]), is_date=True)
    assert (change.difference, change.median_deviation) == (18, 18 / 183)
    assert change.observed.tolist() == [0, 0, 5]


def test_the_first_period_sets_thresholds_and_ranges():
    flow = pd.concat([FLOW[:"1996-09"], FLOW["1996-10":] * 1000])
    result = analysed(flow, alteration_before_to=1996)
    assert result.attributes["iha_high"] == analysed(FLOW[:"1996-09"]).attributes["iha_high"]
    october = result.alteration_change.set_index("parameter").loc["med_oct"]
    assert october[["exp_mid", "obs_mid", "alt_mid", "alt_high"]].tolist() == [2, 0, -1, 2]
    assert october["dev_median"] == pytest.approx(october["med_after"] / october["med_before"] - 1)
    assert "6 and 6 complete years; 20 each are advised" in result.attributes["bf_notes"]
    assert set(result.alteration_summary["period"]) == {"all", "before", "after"}


def test_units_do_not_change_answers():
    cfs = analysed(FLOW, alteration_after_from=1997).alteration_change
    other = analysed(
        FLOW * 0.028316846592, "m3/s", unit="ML/day", alteration_after_from=1997
    ).alteration_change
    columns = ["dev_median", "dev_disp", "alt_low", "alt_mid", "alt_high"]
    np.testing.assert_allclose(other[columns], cfs[columns], atol=1e-9)


@pytest.mark.parametrize(
    ("flow", "years", "said"),
    [
        (FLOW[:300], None, "need a water year without a missing day"),
        (FLOW.drop(pd.Timestamp("1992-01-01")), 11, "there are 4 and 7"),
        (FLOW * 0, 12, "there can be no low pulse"),
        (FLOW * 0 + 5, 12, "No IHA parameter has left"),
    ],
)
def test_short_gappy_dry_and_constant_records(flow, years, said):
    values = analysed(flow, alteration_before_to=1995).attributes
    assert (values["iha_years"], said in values["bf_notes"]) == (years, True)


def test_periods_that_overlap_are_refused():
    with pytest.raises(core.BaseflowError, match="must end before"):
        core.Settings(alteration_before_to=1990, alteration_after_from=1990)


def test_the_dust_of_a_unit_is_no_dispersion():
    steady, spread = np.array([0.3, 0.1 + 0.2] * 5), np.arange(1.0, 11)
    change = compare(steady, spread)
    assert change.before.dispersion == 0 and np.isnan(change.dispersion_deviation)


def test_a_first_period_that_is_too_short_sets_no_thresholds():
    short, whole = analysed(FLOW, alteration_before_to=1991).attributes, analysed(FLOW).attributes
    assert (short["iha_low"], short["iha_high"]) == (whole["iha_low"], whole["iha_high"])
    assert "all years set the pulse thresholds" in short["bf_notes"]
