"""The baseflow index of a gauge, and the fields that stand beside it."""

import numpy as np
import pytest

from baseflow_mapper import core
from tests.support.rivers import series, storms

HEADLINE = ("ukih", "usgs", "lh", "eck", "part", "hyfix", "hyslid", "hyloc")


def attributes(flow, **settings):
    record = core.FlowRecord("x", flow, "ft3/s", 50)
    return core.analyse(record, core.Settings(**settings)).attributes


def test_the_bfi_is_at_most_one_on_a_river_below_the_usgs_floor():
    trickle = series([0.001] * 100)
    assert core.separate(trickle, "usgs_bfi").min() > 0.003
    values = attributes(trickle, method="usgs_bfi")
    assert values["bfi"] == values["bfi_usgs"] == 1


def test_the_spread_is_the_largest_less_the_smallest_headline_bfi():
    values = attributes(storms())
    indices = [values[f"bfi_{name}"] for name in HEADLINE]
    assert values["bfi_spread"] == max(indices) - min(indices) > 0


def test_the_mean_baseflow_is_over_the_days_that_have_one():
    assert attributes(storms())["bf_mean"] == pytest.approx(core.separate(storms()).mean())


def test_the_fields_hold_the_parameters_that_eckhardts_filter_used():
    values, fit = attributes(storms()), core.eckhardt_uncertainty(storms())
    assert [values[name] for name in ("eck_alpha", "eck_bfimax", "eck_n")] == pytest.approx(
        [fit.alpha, fit.bfi_max, len(fit.recessions)]
    )
    entered = attributes(storms(), eckhardt_alpha=0.9, eckhardt_bfi_max=0.4)
    assert (entered["eck_alpha"], entered["eck_bfimax"]) == (0.9, 0.4)


def test_a_filter_without_an_unbroken_stretch_says_so():
    values = attributes(series([3, 2, 1]), method="lyne_hollick")
    assert values["bfi"] is None
    assert values["bf_status"].startswith("No unbroken stretch")


@pytest.mark.parametrize(("count", "noted"), [(10, True), (29, True), (30, False)])
def test_fewer_than_thirty_recessions_are_noted(count, noted):
    values = attributes(series(np.tile(100 * 0.93 ** np.arange(20), count)))
    assert (values["eck_n"], values["eck_alpha"]) == (count, pytest.approx(0.93))
    assert (f"rest on only {count} recessions" in values["bf_notes"]) == noted


def test_a_recession_is_fitted_from_after_its_skipped_days():
    # A peak, a first day of fall, and then twelve days at the recession's own rate.
    recession = [900, 400, *(100 * 0.9 ** np.arange(12))]
    fit = core.eckhardt_uncertainty(series(recession * 10), skipped_days=1)
    assert fit.recessions == pytest.approx([0.9] * 10)
    uneven = [900, 400, 100, *(50 * 0.9 ** np.arange(11))]
    slope = np.polyfit(np.arange(12), np.log(uneven[2:]), 1)[0]
    fit = core.eckhardt_uncertainty(series(uneven * 10), skipped_days=1)
    assert fit.alpha == pytest.approx(np.exp(slope))


def test_a_river_of_less_than_one_unit_has_a_bfi():
    assert attributes(series([0.5] * 100))["bfi"] == pytest.approx(1)


def test_chapman_maxwell_by_hand():
    baseflow = core.separate(series([10] + [100] * 30), "chapman_maxwell", alpha=0.9)
    assert baseflow.iloc[1] == pytest.approx((0.9 * 10 + 0.1 * 100) / 1.1)


def test_usgs_blocks_restart_each_water_year_and_day_366_joins_the_last():
    flow = storms(900, start="2003-06-03") + np.random.default_rng(0).random(900)
    blocks = {}
    for day, date in enumerate(flow.index):
        first = date.replace(year=date.year - (date.month < 10), month=10, day=1)
        blocks.setdefault((first, min((date - first).days, 364) // 5), []).append(day)
    q = flow.to_numpy()
    lows = [min(days, key=q.__getitem__) for days in blocks.values()]
    turns = [
        day
        for before, day, after in zip(lows, lows[1:], lows[2:], strict=False)
        if 0.9 * q[day] <= min(q[before], q[after])
    ]
    line = np.exp(np.interp(range(900), turns, np.log(q[turns]), np.nan, np.nan))
    np.testing.assert_allclose(core.separate(flow, "usgs_bfi"), np.minimum(line, q))
