import itertools

import numpy as np
import pytest

from baseflow_mapper import core
from baseflow_mapper.core.topics.uncertainty.medians import exact_medians
from tests.support.rivers import storms
from tests.support.shared import assert_matches


@pytest.fixture(scope="module")
def flow():
    flow = storms(2500)
    flow.iloc[700:720] = np.nan
    flow.iloc[1500:1504] = 0
    return flow


@pytest.mark.parametrize("n", range(1, 7))
def test_exact_weights_equal_full_enumeration(n):
    sample = np.random.default_rng(n).random(n)
    every_median = np.median(list(itertools.product(sample, repeat=n)), axis=1)
    values, counts = np.unique(every_median, return_counts=True)
    assert_matches(exact_medians(sample), [values, counts / n**n], 1e-12)


def test_the_band_equals_one_filter_run_for_each_median(flow):
    result = core.eckhardt_uncertainty(flow)
    medians, weights = exact_medians(result.recessions)
    runs = np.array([core.separate(flow, "eckhardt", alpha=alpha) for alpha in medians])
    mean = weights @ runs
    assert_matches(result.daily["boot_mean"], mean)
    assert_matches(result.daily["sd"], np.sqrt(weights @ (runs - mean) ** 2))
    daily = result.daily.dropna()
    assert (
        (daily.lower >= 0) & (daily.lower <= daily.baseflow) & (daily.baseflow <= daily.upper)
    ).all()
    assert (daily.upper <= flow.dropna()).all()
    assert "leaves out the choice of method" in result.notes[0]


def test_random_draws_repeat_and_approach_the_exact_weights(flow):
    first, again, other = (core.eckhardt_uncertainty(flow, draws=20_000, seed=s) for s in (1, 1, 2))
    assert first.alpha_se == again.alpha_se != other.alpha_se
    assert first.alpha_se == pytest.approx(core.eckhardt_uncertainty(flow).alpha_se, rel=0.03)


@pytest.mark.parametrize("rho", [0, 0.8, 1])
def test_unclamped_gauge_error_equals_the_matrix_form(rho):
    flow, alpha, beta = storms(60), 0.95, 0.6
    memory, gain = (1 - beta) * alpha / (1 - alpha * beta), (1 - alpha) * beta / (1 - alpha * beta)
    lag = np.subtract.outer(np.arange(60), np.arange(60))
    response = np.tril(gain * memory ** np.abs(lag))
    response[:, 0] += memory ** np.arange(1, 61)
    covariance = np.outer(0.1 * flow, 0.1 * flow) * float(rho) ** np.abs(lag)
    result = core.eckhardt_uncertainty(
        flow, alpha=alpha, bfi_max=beta, gauge_error=0.1, gauge_correlation=rho, clamp=False
    )
    assert_matches(result.daily["sd"], np.sqrt(np.diag(response @ covariance @ response.T)))


def test_a_regional_run_gives_the_same_interval(flow):
    record, expected = core.FlowRecord("x", flow, "ft3/s"), core.eckhardt_uncertainty(flow)
    assert core.analyse(record).attributes["eck_lo"] is None
    result = core.analyse(record, core.Settings(uncertainty=True))
    assert (result.attributes["eck_lo"], result.attributes["eck_hi"]) == pytest.approx(
        expected.bfi_interval
    )
    assert_matches(result.daily["eck_upper"], expected.daily["upper"])


def test_entered_parameters_are_pointed_out(flow):
    record = core.FlowRecord("x", flow, "ft3/s")
    fixed = core.analyse(record, core.Settings(uncertainty=True, eckhardt_bfi_max=0.8)).attributes
    assert "held fixed" in fixed["bf_notes"]
    entered = core.analyse(record, core.Settings(uncertainty=True, eckhardt_alpha=0.9)).attributes
    assert entered["eck_lo"] is None
    assert "no sample to bootstrap" in entered["bf_notes"]
