"""The standard errors and the band, against runs of the filter itself."""

import numpy as np
import pandas as pd
import pytest

from baseflow_mapper import core
from baseflow_mapper.core.topics.uncertainty.medians import exact_medians
from tests.support.rivers import storms
from tests.support.shared import assert_matches

FLOW = storms(900)


@pytest.fixture(scope="module")
def estimate():
    return core.eckhardt_uncertainty(FLOW)


def baseflow(alpha):
    return core.separate(FLOW, "eckhardt", alpha=alpha)


def slope(alpha):
    return abs(baseflow(alpha + 1e-4) - baseflow(alpha - 1e-4)) / 2e-4


def test_the_error_of_alpha_is_the_spread_of_the_resampled_medians(estimate):
    medians, weights = exact_medians(estimate.recessions)
    assert estimate.alpha_se == pytest.approx(np.cov(medians, aweights=weights, ddof=0) ** 0.5)
    reached = np.cumsum(weights)
    assert estimate.alpha_interval == (medians[reached >= 0.025][0], medians[reached >= 0.975][0])


def test_the_delta_method_is_the_slope_in_alpha_times_its_error(estimate):
    sample, daily = estimate.recessions, estimate.daily
    assert_matches(daily["delta_sd"], slope(estimate.alpha) * estimate.alpha_se)
    assert_matches(daily["between_recessions_sd"], slope(sample.mean()) * sample.std(ddof=1))


def test_the_band_is_1_96_deviations_either_side_between_zero_and_the_flow(estimate):
    daily = estimate.daily
    assert_matches(daily["lower"], (daily["baseflow"] - 1.96 * daily["sd"]).clip(lower=0))
    assert_matches(daily["upper"], (daily["baseflow"] + 1.96 * daily["sd"]).clip(upper=FLOW))


def test_with_gauge_error_the_band_may_pass_the_flow():
    daily = core.eckhardt_uncertainty(FLOW, gauge_error=0.1).daily
    assert_matches(daily["upper"], daily["baseflow"] + 1.96 * daily["sd"])
    assert (daily["upper"] > FLOW).any()


def test_a_constant_rating_bias_scales_a_long_baseflow_series_alike():
    daily = core.eckhardt_uncertainty(
        storms(2200), alpha=0.95, bfi_max=0.6, gauge_error=0.1, gauge_correlation=1
    ).daily
    assert_matches(daily["sd"], 0.1 * daily["baseflow"])


def test_the_users_own_sample_of_recession_constants():
    flow = storms(900)
    own = core.eckhardt_uncertainty(flow)
    pd.testing.assert_frame_equal(
        core.eckhardt_uncertainty(flow, recessions=list(own.recessions)).daily, own.daily
    )
    assert core.eckhardt_uncertainty(
        flow, recessions=np.linspace(0.9, 0.98, 11)
    ).alpha == pytest.approx(0.94)
    for sample in ([0.9] * 9, [0.9] * 10 + [1.2], "0.9"):
        with pytest.raises(core.BaseflowError, match="ten or more numbers"):
            core.eckhardt_uncertainty(flow, recessions=sample)


def test_the_first_baseflows_variance_fades_with_the_filters_memory():
    given = {"alpha": 0.98, "bfi_max": 0.8, "clamp": False, "initial_variance": 9}
    memory = 0.2 * 0.98 / (1 - 0.98 * 0.8)
    sd = core.eckhardt_uncertainty(storms(60), **given).daily["sd"]
    np.testing.assert_allclose(sd, 3 * memory ** np.arange(1, 61))


def test_the_daily_table_has_the_delta_method_quickflow_and_every_methods_classes():
    flow = storms(1500)
    result = core.analyse(core.FlowRecord("x", flow, "ft3/s"), core.Settings(uncertainty=True))
    daily, band = result.daily, core.eckhardt_uncertainty(flow).daily
    np.testing.assert_allclose(
        daily[["eck_delta", "eck_spread"]], band[["delta_sd", "between_recessions_sd"]]
    )
    np.testing.assert_allclose((daily["quickflow"] + daily["baseflow"]).fillna(daily["flow"]), flow)
    for method in ("iha", "mbfit", "single"):
        np.testing.assert_array_equal(daily[f"cls_{method}"], core.classify(flow, method)["code3"])
    counted = result.maxima.dropna()
    assert counted["peak"].tolist() == flow[counted["peak_date"]].tolist()
    assert sorted(counted["years"]) == [5 / 4, 5 / 3, 5 / 2, 5]
    assert counted["peak"].median() == pytest.approx(result.attributes["thr_sflood"])
