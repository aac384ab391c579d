"""Antecedent conditions on flows that are noisy, dry or negative."""

import numpy as np
import pytest

from baseflow_mapper import core
from baseflow_mapper.core.topics.antecedent.spline import smoothed_slope
from tests.support.rivers import series
from tests.support.shared import assert_matches

DAYS = np.arange(40)
NOISY = 50 + 10 * np.sin(DAYS / 6) + np.random.default_rng(0).normal(0, 1, 40)


def natural_spline(values, smoothing):
    """The slopes and the cross-validation score, by Reinsch's matrices on times from 0 to 1."""
    n, step = len(values), 1 / (len(values) - 1)
    q = np.diff(np.eye(n), 2) / step
    r = step * (4 * np.eye(n - 2) + np.eye(n - 2, k=1) + np.eye(n - 2, k=-1)) / 6
    hat = np.linalg.inv(np.eye(n) + smoothing * q @ np.linalg.solve(r, q.T))
    fitted = hat @ values
    bends = np.pad(np.linalg.solve(r, q.T @ fitted), 1)
    slopes = np.diff(fitted) - step**2 * (2 * bends[:-1] + bends[1:]) / 6
    return slopes, np.mean((values - fitted) ** 2) / (1 - np.trace(hat) / n) ** 2


@pytest.mark.parametrize("smoothing", [1e-5, 1e-3])
def test_the_smoothed_slope_is_a_natural_splines(smoothing):
    expected, _ = natural_spline(NOISY, smoothing)
    np.testing.assert_allclose(smoothed_slope(NOISY, smoothing)[:-1], expected, atol=0.005)


def test_the_smoothing_is_chosen_by_cross_validation():
    fits = [natural_spline(NOISY, smoothing) for smoothing in np.geomspace(1e-6, 1, 400)]
    best, _ = min(fits, key=lambda fit: fit[1])
    ours = core.rate_of_change(series(NOISY), smooth=True)
    np.testing.assert_allclose(ours[:-1], best, atol=0.005)


def test_negative_flows_are_missing_unless_a_replacement_is_given():
    assert_matches(core.clean_flows(series([-3, 2]), replace_negative=0.5), [0.5, 2])
    assert_matches(core.clean_flows(series([-3, 2])), [np.nan, 2])


def test_a_dry_day_counts_in_an_anomaly_as_a_thousandth():
    anomaly = core.flow_anomaly(series([1000, 0, 1]), "1 day", "period")
    assert_matches(anomaly, [np.nan, 3, -3])
