"""How many rows a download is expected to bring, and which gauges share a request."""

import pytest

from baseflow_mapper.core.sources.download.service import SiteWindow
from baseflow_mapper.core.sources.gauge import GaugeInfo
from baseflow_mapper.core.sources.usgs.batches import Batch, expected_rows, pack


def sites_by_batch(*parts):
    packed = pack([SiteWindow(site, window, False, rows) for site, window, rows in parts])
    return ["".join(sorted(part.site for part in batch.parts)) for batch in packed]


@pytest.mark.parametrize(
    ("window", "today", "rows"),
    [((0, 99), 99, 21), ((15, 19), 99, 5), ((0, 99), 12, 3), ((50, 99), 99, 0)],
)
def test_rows_are_expected_where_the_window_meets_the_record(window, today, rows):
    gauge = GaugeInfo("x", rec_begin="1970-01-11", rec_end="1970-01-31")  # days 10 to 30
    assert expected_rows(gauge, window, today) == rows


@pytest.mark.parametrize(("window", "rows"), [((5, 9), 5), ((-50_000, 9), 10_000), ((200, 300), 0)])
def test_an_undescribed_gauge_is_expected_to_fill_its_window_up_to_a_limit(window, rows):
    assert expected_rows(None, window, 99) == rows


@pytest.mark.parametrize(("rows", "requests"), [(0, 1), (50_000, 1), (50_001, 2)])
def test_each_page_is_a_request(rows, requests):
    assert Batch([SiteWindow("a", (0, 9), False, rows)]).requests == requests


def test_windows_share_a_request_if_they_end_together_and_start_within_400_days():
    assert sites_by_batch(
        ("a", (100, 900), 1), ("b", (500, 900), 1), ("c", (501, 900), 1), ("d", (501, 901), 1)
    ) == ["ab", "c", "d"]


def test_the_longest_records_are_packed_first_into_four_pages():
    rows = {"a": 50_000, "b": 50_000, "c": 150_000, "d": 150_000}
    assert sites_by_batch(*((site, (0, 9), count) for site, count in rows.items())) == ["ac", "bd"]


def test_a_request_names_at_most_200_sites():
    assert list(map(len, sites_by_batch(*[("a", (0, 9), 1)] * 201))) == [200, 1]
