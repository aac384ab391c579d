"""Which water years count, and what is said of the change between them."""

import numpy as np
import pytest

from baseflow_mapper import core
from tests.support.rivers import series, storms


def analyse(flow, **settings):
    return core.analyse(core.FlowRecord("x", flow, "ft3/s", 50), core.Settings(**settings))


@pytest.mark.parametrize(("first_turn", "days", "complete"), [(26, 330, 1), (27, 329, 0)])
def test_a_complete_year_has_330_days_of_baseflow(first_turn, days, complete):
    # The opening recession holds no turning point, and baseflow starts at the first.
    flow = series([*np.geomspace(900, 20, 25), *[10] * 340])
    flow.iloc[first_turn] = 9.9
    result = analyse(flow)
    assert (result.daily["flow"].count(), result.daily["baseflow"].count()) == (365, days)
    assert result.annual["complete"].tolist() == [complete]
    assert result.attributes["n_years"] == complete


def test_a_dry_year_is_not_complete():
    result = analyse(series([5] * 365 + [0] * 365), method="lyne_hollick")
    assert result.annual["complete"].tolist() == [1, 0]


def test_the_spread_between_years_needs_two():
    assert analyse(storms(365), method="ewma").attributes["bfi_sd"] is None
    result = analyse(storms(730), method="ewma")
    first, second = result.annual["bfi"]
    deviation = abs(first - second) / 2**0.5
    assert result.attributes["bfi_sd"] == pytest.approx(deviation)
    assert result.attributes["bfi_cv"] == pytest.approx(deviation / ((first + second) / 2))


def test_a_trend_needs_ten_complete_years():
    nine, ten = (analyse(storms(days), method="ewma").attributes for days in (3651, 3652))
    assert (nine["n_years"], nine["bfi_trend"], nine["bfi_p"]) == (9, None, None)
    assert "A trend needs 10 complete water years; there are 9." in nine["bf_notes"]
    assert ten["n_years"] == 10
    assert 0 < ten["bfi_p"] <= 1
    assert "A trend needs" not in (ten["bf_notes"] or "")


def test_months_and_years_count_the_days_outside_the_record_as_missing():
    result = analyse(series([2, 4, *[6] * 28, np.nan, 9], "1999-12-30"))
    assert result.monthly[["year", "month", "n_days", "n_missing"]].to_numpy().tolist() == [
        [1999, 12, 2, 29],
        [2000, 1, 29, 2],
    ]
    assert result.monthly["q_mean"].tolist() == pytest.approx([3, 177 / 29])
    assert result.annual[["n_days", "n_missing"]].to_numpy().tolist() == [[31, 335]]


@pytest.mark.parametrize("month", range(1, 13))
def test_a_water_year_is_named_for_the_year_in_which_it_ends(month):
    result = analyse(series([1] * 366, f"2001-{month:02}-01"), water_year_start=month)
    first = 2001 if month == 1 else 2002
    assert result.annual[["water_year", "n_days"]].to_numpy().tolist() == [
        [first, 365],
        [first + 1, 1],
    ]
