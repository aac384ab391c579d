"""Replies that others recorded from the services, sent again by a stand-in."""

import json

import pytest

from baseflow_mapper.core.daily.record import Flag
from baseflow_mapper.core.daily.units import factor
from baseflow_mapper.core.monitor import Monitor
from baseflow_mapper.core.sources.download.search import Search
from tests.support.agencies.world import river
from tests.support.readers import reader_of, record_of
from tests.support.shared import SHARED, needs_shared

pytestmark = needs_shared
FOLDERS = {"uk": "united-kingdom"}


def recorded(agency, name):
    """The reply, and how it is to be read."""
    folder = SHARED / "services" / "recorded" / FOLDERS.get(agency, agency)
    about = json.loads((folder / "index.json").read_bytes())["files"][name]
    return json.loads((folder / name).read_bytes()), about.get("reading")


@pytest.fixture
def replay(world, tmp_path, monkeypatch):
    def replay(agency, **replies):
        """Each collection named gets its reply every time. The stand-in answers for the others."""
        own = world[agency].answer

        def answer(request):
            is_recorded = request.collection in replies
            return (200, replies[request.collection]) if is_recorded else own(request)

        monkeypatch.setattr(world[agency], "answer", answer)
        return reader_of(agency, tmp_path)

    return replay


def summary(record, unit):
    flow = record.flow.dropna() * factor(record.unit, unit)
    ends = [f"{day:%Y-%m-%d}" for day in (*flow.index[:1], *flow.index[-1:])] or [None, None]
    return [*ends, len(flow), pytest.approx(flow.sum())]


def count(record, flag):
    return int((record.flags & flag > 0).sum())


@pytest.mark.parametrize(
    ("agency", "name"),
    [
        ("canada", "daily_02GA010_3days.json"),
        ("canada", "daily_05BH004_lean_trimmed.json"),
        ("france", "daily_Y251002001_11days.json"),
        ("france", "daily_E131000202_null_days_trimmed.json"),
        ("france", "daily_empty.json"),
    ],
)
def test_flows_of_canada_and_france(world, replay, tmp_path, agency, name):
    reply, truth = recorded(agency, name)
    world.add(agency, truth["site_no"], river(3))
    if reply.get("numberReturned", 0) > truth["rows"]:  # the recording was trimmed
        assert "cut short" in record_of(replay(agency, daily=reply), truth["site_no"])
        reply |= {"numberMatched": truth["rows"], "numberReturned": truth["rows"]}
    record = record_of(replay(agency, daily=reply), truth["site_no"], "1900-01-01")
    assert summary(record, truth["unit"]) == [truth[n] for n in ("first", "last", "n_days", "sum")]
    assert count(record, Flag.ICE) == truth.get("ice_days", 0)
    assert count(record, Flag.PROVISIONAL) == truth.get("days_not_validated", 0)
    assert count(record, Flag.DOUBTFUL) == truth.get("days_doubtful", 0)


@pytest.mark.parametrize(
    ("agency", "name"),
    [
        ("canada", "daily_05BH004_newest5_with_next.json"),
        ("canada", "daily_05BH004_count_only.json"),
        ("france", "daily_K447001001_first_page_with_next.json"),
    ],
)
def test_a_first_page_alone_is_never_taken_for_the_record(world, replay, agency, name):
    reply, truth = recorded(agency, name)
    world.add(agency, truth["site_no"], river(3))
    assert "was not used" in record_of(replay(agency, daily=reply), truth["site_no"])


@pytest.mark.parametrize("name", ["year", "gaps_flags", "empty"])
def test_flows_of_the_uk(replay, name):
    reply, truth = recorded("uk", f"imitation_gdf_{name}.json")
    reader = replay("uk", daily=reply, stations=recorded("uk", "imitation_station_info.json")[0])
    record = record_of(reader, str(reply["station"]["id"]), "1900-01-01")
    names = ("first_day", "last_day", "days_with_flow", "sum")
    assert summary(record, "m3/s") == [truth[name] for name in names]
    flags = {"E": count(record, Flag.ESTIMATED), "S": count(record, Flag.DOUBTFUL)}
    assert flags == truth.get("flags", {"E": 0, "S": 0})
    assert record.area_sqmi and record.name == reply["station"]["name"]


@pytest.mark.parametrize("name", ["410730_2020", "A4260505_2020", "two_stations_megalitres"])
def test_of_australian_series_only_the_daily_means_are_taken(world, replay, tmp_path, name):
    replies, truths = recorded("australia", f"values_{name}.json")
    stations = recorded("australia", "stations_all_fields.json")[0]
    for reply in replies:
        truth = next(truth for truth in truths if truth["ts_id"] == reply["ts_id"])
        listed = ["station_no", "ts_id", "ts_name", "parametertype_name"]
        claim = [reply["station_no"], reply["ts_id"], "DMQaQc.Merged.DailyMean.24HR"]
        series = [listed, [*claim, "Water Course Discharge"]]
        replay("australia", daily=[reply], stations=stations, series=series)
        record = record_of(reader_of("australia", tmp_path / reply["ts_id"]), reply["station_no"])
        if "sum" in truth and reply["ts_name"].startswith("DMQaQc.Merged.DailyMean"):
            names = ("first_day", "last_day", "days_with_flow", "sum")
            assert summary(record, "m3/s") == [truth[name] for name in names]
        else:
            assert "was not used" in record


def found(reader):
    gauges = reader.find_gauges(Search(bbox=(-180, -90, 180, 90)), Monitor())
    return {gauge.site_no: gauge for gauge in gauges}


def test_stations_of_canada(replay):
    gauges = found(replay("canada", stations=recorded("canada", "stations_3_picked.json")[0]))
    first = gauges["01AA002"]
    assert (len(gauges), first.area_km2, first.is_open) == (3, 590.3, False)
    assert first.owner == "MINISTERE DE L'ENVIRONNEMENT DU QUEBEC"


def test_stations_of_france(replay):
    whole = {"count": 3, "next": None}
    stations = recorded("france", "stations_box_first_page.json")[0]
    sites = recorded("france", "sites_box_first_page.json")[0] | whole
    with pytest.raises(ValueError, match="cut short"):
        found(replay("france", stations=stations, sites=sites))
    gauge = found(replay("france", stations=stations | whole, sites=sites))["K447311001"]
    assert (gauge.area_km2, gauge.position) == (533, (1.245446542, 47.514342059))


def test_stations_of_australia(replay):
    stations = recorded("australia", "stations_all_fields.json")[0]
    series, truth = recorded("australia", "series_two_stations.json")
    gauges = found(replay("australia", stations=stations, series=series))
    for one in truth["daily_discharge_24HR"]:
        gauge = gauges.pop(one["station_no"])
        assert (gauge.used_series, gauge.rec_begin) == ((one["ts_id"],), one["from"][:10])
        assert gauge.owner and gauge.position
    assert not gauges
