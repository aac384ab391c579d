"""Flood thresholds from the largest flow of each water year."""

import numpy as np
import pandas as pd
import pytest

from baseflow_mapper import core


def with_yearly_peaks(peaks):
    days = pd.date_range("2000-10-01", f"{2000 + len(peaks)}-09-30")
    flow = pd.Series(10.0, days)
    flow[(days.month == 3) & (days.day == 1)] = peaks
    return flow


def floods(flow, **parameters):
    thresholds = core.classify(flow, **parameters).attrs["thresholds"]
    return thresholds["sflood"], thresholds["lflood"]


def test_floods_are_weibull_quantiles_of_the_yearly_peaks():
    flow = with_yearly_peaks(100 * np.arange(19, 0, -1))
    assert floods(flow) == pytest.approx((1000, 1800))
    assert floods(flow, small_flood_years=4, large_flood_years=5) == pytest.approx((1500, 1600))
    assert floods(flow, small_flood_flow=123) == pytest.approx((123, 1800))


@pytest.mark.parametrize(("days", "small"), [(329, 150), (330, 200)])
def test_a_peak_counts_if_its_year_has_330_days(days, small):
    assert floods(with_yearly_peaks([100, 200, 900])[: 730 + days])[0] == small


@pytest.mark.parametrize(
    ("years", "notes"), [(9, ("Flood thresholds rest on only 9 water years.",)), (10, ())]
)
def test_fewer_than_ten_years_of_peaks_are_noted(years, notes):
    assert core.classify(with_yearly_peaks([100] * years)).attrs["notes"] == notes
