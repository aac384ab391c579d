import numpy as np
import pandas as pd
import pytest
from hypothesis import given

from baseflow_mapper import core
from baseflow_mapper.core.topics.baseflow.methods import METHODS
from tests.support.rivers import series, storms
from tests.support.strategies import awkward_flows

NEEDED = {"eckhardt": {"alpha": 0.97, "bfi_max": 0.7}} | {
    name: {"area_sqmi": 80} for name, method in METHODS.items() if "area_sqmi" in method.needs
}
# The two USGS programs that may exceed the flow, and by how much.
ALLOWANCE = {"part": 1e-6, "usgs_bfi": 10**-2.5}


@pytest.mark.parametrize("method", METHODS)
@given(flow=awkward_flows())
def test_baseflow_lies_between_zero_and_the_flow(method, flow):
    baseflow = core.separate(flow, method, **NEEDED.get(method, {}))
    assert len(baseflow) == len(flow)
    assert not (baseflow < 0).any()
    assert not (baseflow > flow + ALLOWANCE.get(method, 0)).any()
    assert baseflow[flow.isna().to_numpy()].isna().all()


@pytest.mark.parametrize("method", sorted(METHODS.keys() - {"ukih", "usgs_bfi"}))
def test_only_the_missing_day_lacks_baseflow(method):
    flow = storms(120)
    flow.iloc[59] = np.nan
    baseflow = core.separate(flow, method, **NEEDED.get(method, {}))
    assert np.flatnonzero(baseflow.isna()).tolist() == [59]
    assert core.baseflow_index(flow, baseflow) == pytest.approx(baseflow.sum() / flow.sum())
    pd.testing.assert_series_equal(
        baseflow,
        core.separate(flow.dropna(), method, **NEEDED.get(method, {})),
        check_names=False,
        check_freq=False,
    )


def test_stretches_under_31_days_get_no_value():
    flow = series([5] * 30 + [np.nan] + [5] * 31)
    assert core.separate(flow, "ewma").notna().tolist() == [False] * 31 + [True] * 31


def test_the_index_sums_the_same_days_above_and_below():
    assert core.baseflow_index(series([10, 20, 30, np.nan]), series([np.nan, 5, 20, 9])) == 0.5
    assert core.baseflow_index(series([10, 20, 30]), series([5], start="2000-10-02")) == 0.25
    assert core.baseflow_index(series([0, 0]), series([0, 0])) is None


@pytest.mark.parametrize(
    ("method", "parameters", "named"),
    [
        ("ukhi", {}, "one of ukih"),
        ("ukih", {"block_days": 2.5}, "block_days"),
        ("ukih", {"alpha": 0.9}, "no parameter 'alpha'"),
        ("lyne_hollick", {"alpha": 1}, "below 1"),
        ("lyne_hollick", {"alpha": float("nan")}, "alpha"),
        ("lyne_hollick", {"variant": "averaged", "passes": 3}, "no 'passes'"),
        ("eckhardt", {}, "enter the recession constant"),
        ("eckhardt", {"skipped_days": 8}, "skipped_days"),
        ("furey", {"alpha": 0.2, "g": 50}, "unstable"),
        ("part", {}, "drainage area"),
        ("hysep_local", {"area_sqmi": -4}, "area_sqmi"),
    ],
)
def test_bad_parameters_are_refused_by_name(method, parameters, named):
    with pytest.raises(core.BaseflowError, match=named):
        core.separate(storms(60), method, **parameters)
