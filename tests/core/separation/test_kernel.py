import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from baseflow_mapper.core.daily.recursion import recurse
from tests.support.shared import assert_matches
from tests.support.strategies import awkward_flows

MEMORIES = st.one_of(
    st.floats(-0.99, 1), st.floats(0.9, 1), st.integers(-320, 0).map(lambda power: 10.0**power)
)


@settings(max_examples=300)
@given(
    awkward_flows(1500), MEMORIES, st.floats(0, 1), st.booleans(), st.sampled_from([1e-6, 1, 1e7])
)
def test_kernel_equals_the_plain_loop(flow, p, gain, capped, scale):
    q = flow.dropna().to_numpy() * scale
    expected, y = [], 3.0
    for today in q:
        y = p * y + gain * today
        y = min(y, today) if capped else y
        expected.append(y)
    assert_matches(recurse(p, gain * q, 3.0, q if capped else None), expected)


def test_a_dry_day_is_exactly_zero():
    q = np.array([1e6, 5e5, 0, 0, 3, 0])
    assert recurse(0.97, 0.02 * q, 1e6, q)[[2, 3, 5]].tolist() == [0, 0, 0]
