import numpy as np
import pandas as pd
import pytest

from baseflow_mapper import core
from tests.support.rivers import series, storms
from tests.support.shared import assert_matches

GAP = np.nan


def test_cleaning():
    flow = series([2, 0, -3, GAP])
    assert_matches(core.clean_flows(flow), [2, 0.001, GAP, GAP])
    assert_matches(core.clean_flows(flow, replace_zero=None, replace_negative=1), [2, GAP, 1, GAP])


@pytest.mark.parametrize(
    ("transform", "function"), [("log10", np.log10), ("log", np.log), (None, abs)]
)
@pytest.mark.parametrize(
    ("recent", "reference", "months"),
    [("3 days", "quarter", 3), ("3 day", "2 Months", 2), ("3 days", "1 year", 12)],
)
def test_anomaly_equals_the_plain_loop(transform, function, recent, reference, months):
    flow = storms(600, start="2003-01-15")
    flow.iloc[100:110] = GAP
    x = function(flow)

    def mean_from(start, day):
        return x[start : day - pd.Timedelta(days=1)].mean()

    expected = [
        mean_from(day - pd.Timedelta(days=3), day)
        - mean_from(
            day.replace(day=1) - pd.DateOffset(months=months) + pd.Timedelta(days=day.day - 1), day
        )
        for day in flow.index
    ]
    assert_matches(core.flow_anomaly(flow, recent, reference, transform=transform), expected)


def test_anomaly_against_the_whole_record():
    assert_matches(core.flow_anomaly(series([10, 1000, 100]), "1 week", "period"), [GAP, -1, 0])


@pytest.mark.parametrize(
    "periods", [("1 year", "1 month"), ("fortnight", "1 year"), ("0 days", "1 year"), ("1 day",)]
)
def test_bad_periods_are_refused(periods):
    with pytest.raises(core.BaseflowError, match="period"):
        core.flow_anomaly(storms(40), *periods)


def test_discounting_restarts_after_a_gap():
    assert_matches(
        core.smooth_discounted_flow(series([10, 20, GAP, 40, 0]), 0.9), [10, 11, GAP, 40, 36]
    )


def test_rates_of_change():
    assert_matches(core.rate_of_change(series([1, 4, GAP, 3, 2])), [GAP, 3, GAP, GAP, -1])
    day = np.arange(400)
    slope = core.rate_of_change(series(50 + 10 * np.sin(day / 30)), smooth=True)
    np.testing.assert_allclose(slope[5:-5], np.cos(day / 30)[5:-5] / 3, atol=1e-3)
    np.testing.assert_allclose(core.rate_of_change(series([7] * 40), smooth=True), 0, atol=1e-9)
