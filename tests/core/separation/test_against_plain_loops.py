"""Each method against a loop written straight from its formula."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from baseflow_mapper import core
from baseflow_mapper.core.topics.baseflow import eckhardt, one_pass
from tests.support.rivers import series, storms
from tests.support.shared import assert_matches
from tests.support.strategies import awkward_flows

UNBROKEN = awkward_flows().map(lambda flow: series([5] * 31 + flow.dropna().tolist()))
ALPHAS = st.floats(0.01, 0.999)


def free_pass(x, alpha):
    k = [x[0]]
    for t in range(1, len(x)):
        k.append(alpha * k[-1] + (1 + alpha) / 2 * (x[t] - x[t - 1]))
    return [value - max(quick, 0) for value, quick in zip(x, k, strict=True)]


def capped(q, p, r, s):
    b = [q[0]]
    for t in range(1, len(q)):
        b.append(min(q[t], p * b[-1] + r * q[t] + s * q[t - 1]))
    return b


@given(UNBROKEN, ALPHAS, st.integers(1, 6), st.integers(1, 30), st.sampled_from(["ladson", "adc"]))
def test_padded_lyne_hollick(flow, alpha, passes, reflect, variant):
    q = flow.tolist()
    if variant == "ladson":
        x = q[1 : reflect + 1][::-1] + q + q[-reflect - 1 : -1][::-1]
    else:
        x = q[:reflect][::-1] + q + q[-reflect - 1 :][::-1]
    for number in range(passes):
        x = free_pass(x[::-1], alpha)[::-1] if number % 2 else free_pass(x, alpha)
    ours = core.separate(
        flow, "lyne_hollick", alpha=alpha, passes=passes, reflect=reflect, variant=variant
    )
    assert_matches(ours, x[reflect : reflect + len(q)])


@given(UNBROKEN, ALPHAS)
def test_capped_lyne_hollick(flow, alpha):
    q, row = flow.tolist(), (alpha, (1 - alpha) / 2, (1 - alpha) / 2)
    forward, backward = capped(q, *row), capped(q[::-1], *row)[::-1]
    assert_matches(
        core.separate(flow, "lyne_hollick", alpha=alpha, variant="averaged"),
        np.add(forward, backward) / 2,
    )
    assert_matches(
        core.separate(flow, "lyne_hollick", alpha=alpha, variant="two_pass"),
        capped(forward[::-1], *row)[::-1],
    )


@given(UNBROKEN, ALPHAS, st.sampled_from(["chapman", "chapman_maxwell"]))
def test_one_pass_filters(flow, alpha, method):
    assert_matches(
        core.separate(flow, method, alpha=alpha),
        capped(flow.tolist(), *getattr(one_pass, method)(alpha)),
    )


@pytest.mark.parametrize(
    ("method", "second_day"),
    [
        ("boughton", 14.8 / 1.05),
        ("furey", 9.8),
        ("ewma", 14.5),
        ("willems", 11.3 / 1.015),
        ("chapman", 21.6 / 2.02),
    ],
)
def test_default_coefficients_by_hand(method, second_day):
    assert core.separate(series([10] + [100] * 30), method).iloc[1] == pytest.approx(second_day)


@given(UNBROKEN, ALPHAS)
def test_eckhardt_with_the_backward_filter(flow, alpha):
    q = flow.tolist()
    c = q[:]
    for t in reversed(range(len(q) - 1)):
        c[t] = q[t] if q[t + 1] == 0 else min(q[t], c[t + 1] / alpha)
    beta = sum(c) / sum(q)
    row = (1 - beta) * alpha / (1 - alpha * beta), (1 - alpha) * beta / (1 - alpha * beta), 0
    assert_matches(core.separate(flow, "eckhardt", alpha=alpha), capped([q[0], *q], *row)[1:])


def test_recession_constants_recover_a_pure_recession():
    flow = np.tile(100 * 0.93 ** np.arange(20), 12)
    np.testing.assert_allclose(eckhardt.recession_constants(flow, 10, 2), [0.93] * 12)
    assert not len(eckhardt.recession_constants(flow, 20, 2))


def plain_part(q, days):
    n = len(q)
    anchors = {
        t
        for t in range(days - 1, n)
        if all(u == 0 or q[u] <= q[u - 1] for u in range(t - days + 1, t + 1))
        and not (q[t] > 1e-9 and q[t] / [*q, 1][t + 1] > 1.258925)
    }
    while True:
        at = sorted(anchors)
        b = np.exp(np.interp(range(n), at, np.log(q)[at]))
        runs = [range(a + 1, z) for a, z in zip([-1, *at], [*at, n], strict=True)]
        faulty = [run for run in runs if any(b[t] > q[t] + 1e-6 for t in run)]
        if not faulty:
            return b
        anchors |= {max(run, key=lambda t: b[t] / q[t]) for run in faulty}


@given(st.integers(0, 1000), st.floats(1.5, 5000))
def test_part(seed, area):
    flow = storms(200, seed) + np.random.default_rng(seed).random(200)
    n = area**0.2
    c = max(math.ceil(n), 2)
    expected = (c - n) * plain_part(flow.tolist(), c - 1) + (1 - c + n) * plain_part(
        flow.tolist(), c
    )
    assert_matches(core.separate(flow, "part", area_sqmi=area), expected)


@given(UNBROKEN, st.floats(0.5, 50_000))
def test_hysep(flow, area):
    q, h = flow.to_numpy(), int(max(area**0.2, 1))
    n, width = len(q), 2 * h + 1
    fixed = [q[t - t % width :][:width].min() for t in range(n)]
    sliding = [q[min(max(t - h, 0), n - width) :][:width].min() for t in range(n)]
    lows = [t for t in range(h, n - h) if q[t] == sliding[t]]
    local = np.minimum(q, np.exp(np.interp(range(n), lows, np.log(np.maximum(q[lows], 0.01)))))
    for method, expected in (("fixed", fixed), ("sliding", sliding), ("local", local)):
        assert_matches(core.separate(flow, f"hysep_{method}", area_sqmi=area), expected)


def test_smoothed_minima_by_hand():
    flow = series([9, 8, 4, 7, 9, 9, 20, 3, 6, 7])
    points = core.smoothed_minima_points(flow, block_days=2)
    assert points["flow"].tolist() == [8, 4, 9, 3, 6]
    assert points["turning_point"].tolist() == [False, True, False, True, False]
    blank = [np.nan] * 2
    assert_matches(
        core.separate(flow, "ukih", block_days=2), [*blank, 4, 3.8, 3.6, 3.4, 3.2, 3, *blank]
    )
    usgs = core.separate(
        series([*flow, *np.arange(1, 22) * 100]), "usgs_bfi", block_days=2, blocks="continuous"
    )
    assert_matches(usgs[2:8], 4 * 0.75 ** (np.arange(6) / 5))
