import pytest

from baseflow_mapper.core.regional.summary import SUMMARY_FIELDS, summarise


def summary(*gauges):
    return dict(zip((field.name for field in SUMMARY_FIELDS), summarise(list(gauges)), strict=True))


def test_quartiles_take_every_value_and_the_mean_only_those_with_an_area():
    assert summary((0.2, 10), (0.8, 30), (0.4, None), (0.0, 10), (None, 500)) == pytest.approx(
        {
            "n_gauges": 4,
            "n_novalue": 1,
            "bfi_p25": 0.05,
            "bfi_median": 0.3,
            "bfi_p75": 0.7,
            "bfi_wmean": 26 / 50,
            "n_weighted": 3,
            "n_aside": 0,
        }
    )


def test_a_region_without_values_has_only_counts():
    assert list(summary((None, 5)).values()) == [0, 1, None, None, None, None, 0, 0]
