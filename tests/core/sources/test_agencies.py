"""What is one agency's own: its ids, codes and traps."""

import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from baseflow_mapper import core
from baseflow_mapper.core.daily.record import Flag
from baseflow_mapper.core.monitor import Monitor
from baseflow_mapper.core.sources.catalogue import AGENCIES
from baseflow_mapper.core.sources.download.checks import Page, whole_record
from baseflow_mapper.core.sources.download.connection import Connection
from baseflow_mapper.core.sources.download.failures import WrongReplyError
from baseflow_mapper.core.sources.download.holdings import EVER, NOW, iso_date
from baseflow_mapper.core.sources.download.reader import AgencyReader
from baseflow_mapper.core.sources.download.search import Search
from baseflow_mapper.core.sources.finding import (
    agencies_for,
    described,
    doubts_about,
    sites_by_agency,
)
from tests.support.agencies.australia import TO_NINE
from tests.support.agencies.world import river, site_of
from tests.support.readers import in_cumecs, reader_of, record_of

FLOW = river(400)
DAYS = [f"{day:%Y-%m-%d}" for day in FLOW.index]
EVERYWHERE = Search(bbox=(-180, -90, 180, 90))


@pytest.fixture
def read(world, tmp_path):
    return lambda agency, *wanted: record_of(reader_of(agency, tmp_path), *wanted)


@pytest.fixture
def find(world, tmp_path):
    def find(agency, search=EVERYWHERE):
        gauges = reader_of(agency, tmp_path).find_gauges(search, Monitor())
        return {gauge.site_no: gauge for gauge in gauges}

    return find


def attributes(record):
    return core.analyse(record, core.Settings(quality_regulation=True)).attributes


@pytest.mark.parametrize(
    ("agency", "key", "spellings"),
    [
        ("canada", "05BB001", ["5bb001", "WSC-05BB001", "hydat_05BB001"]),
        ("canada", "02OAX03", ["02oax03"]),
        ("france", "Y351400501", ["y351 4005 01"]),
        ("france", "1011000101", ["1011000101"]),
        ("uk", "39001", ["039001", "39/1"]),
        ("australia", "003303A", ["003303a"]),
        ("australia", "212260.2", ["212260.2"]),
    ],
)
def test_spellings_of_an_id(agency, key, spellings):
    assert {AGENCIES[agency].service.site_key(site) for site in spellings} == {key}


@given(
    st.sets(st.integers(0, 60)),
    st.integers(1, 9),
    st.integers(-5, 65),
    st.integers(-5, 65),
    st.data(),
)
def test_paging_gives_every_day_or_refuses(days, size, start, end, data):
    dates = [iso_date(day) for day in sorted(days)]
    lost_from = data.draw(st.sampled_from([None, *range(1, 4)]))
    pages = []

    def ask(first, last):
        pages.append(first)
        rows = [(date, 1.0, 0) for date in dates if first <= date <= last]
        rows = [] if lost_from and len(pages) > lost_from else rows
        return Page(rows[:size], len(rows), len(rows) >= size)

    wanted = [day for day in sorted(days) if start <= day <= end]
    if lost_from and len(wanted) > lost_from * size:
        with pytest.raises(WrongReplyError, match="cut short"):
            whole_record(ask, (start, end), (EVER, NOW))
    else:
        assert whole_record(ask, (start, end), (EVER, NOW)).days.tolist() == wanted


def test_canada_gives_ice_estimates_the_gross_area_and_its_contributor(world, read):
    codes = {DAYS[1]: "Ice Conditions", DAYS[2]: "Estimated", DAYS[3]: "Partial Day"}
    about = {"CONTRIBUTOR_EN": "ALBERTA ENVIRONMENT"}
    world.add("canada", "05BB001", FLOW, area=590.3, codes=codes, about=about)
    record = read("canada", "05BB001")
    assert record.flow.tolist() == FLOW.tolist()  # without the noise of 32 bits
    assert record.flags[:5].tolist() == [0, Flag.ICE, Flag.ESTIMATED, 0, 0]
    assert (record.source, record.area_sqmi) == (
        "ECCC: ALBERTA ENVIRONMENT",
        590.3 / 2.589988110336,
    )
    assert "not checked: ECCC does not state" in attributes(record)["bf_notes"]


@pytest.mark.parametrize("agency", ["canada", "france"])
def test_a_station_without_flows_is_listed_and_says_why_it_has_none(world, read, find, agency):
    world.add(agency, site_of(agency), FLOW * np.nan, area=None, is_open=False)
    assert find(agency)[site_of(agency)].area_km2 is None
    assert not find(agency, Search(EVERYWHERE.bbox, active_only=True))
    assert "only levels" in read(agency, site_of(agency))
    assert "only levels" in attributes(read(agency, site_of(agency), DAYS[0]))["bf_notes"]


@pytest.mark.parametrize("agency", list(AGENCIES)[1:])
def test_blank_rows_around_a_record_change_no_result(world, read, agency):
    padded = FLOW.reindex(FLOW.index.union(FLOW.index - 33 * FLOW.index.freq))
    world.add(agency, site_of(agency), padded, area=None)
    plain = attributes(core.FlowRecord("", FLOW, "m3/s"))
    assert attributes(read(agency, site_of(agency)))["bf_hash"] == plain["bf_hash"]


def test_a_length_that_the_agency_does_not_list_is_not_judged_in_silence(world, find):
    world.add("canada", "05BB001", FLOW)
    search = Search(EVERYWHERE.bbox, least_years=30)
    (doubt,) = doubts_about(list(find("canada", search).values()), search)
    assert "ECCC does not list the length" in doubt


@pytest.mark.parametrize("stops_at_depth", [True, False])
def test_france_gives_a_long_record_whatever_its_depth(world, read, stops_at_depth):
    world["france"].stops_at_depth = stops_at_depth
    world.add("france", "K447001001", flow := river(20_001, start="1950-01-01"))
    assert len(in_cumecs(read("france", "K447001001"))) == len(flow)


def test_france_marks_and_asks_again_for_provisional_days(world, read, go_on):
    flow = FLOW.copy()
    flow.iloc[5] = -0.2
    codes = {DAYS[1]: (16, 12), DAYS[300]: (4, 12), DAYS[301]: (12, 20)}
    station = world.add("france", "K447001001", flow, codes=codes)
    values = attributes(read("france", "K447001001"))
    assert (values["n_prov"], values["n_estim"], values["n_invalid"]) == (2, 0, 1)
    assert "marks 2 days as doubtful" in values["bf_notes"]
    station.codes = {}
    go_on(2)
    assert attributes(read("france", "K447001001"))["n_prov"] == 0
    assert DAYS[300] in world["france"].daily_requests[-1].target


def test_a_french_site_stands_for_its_only_station_and_never_for_one_of_two(world, read, find):
    for site in ("K447001002", "K448001001", "K448001010"):
        world.add("france", site, FLOW)
    assert "station K447001002" in read("france", "K4470010").notes[0]
    assert "K448001001, K448001010. Give the id of one" in read("france", "K4480010")
    assert list(find("france", Search(text="K4480010"))) == ["K448001001", "K448001010"]


def test_french_axes_that_are_swapped_are_put_right(world, find):
    world.add("france", "E647091003", FLOW, position=(1.83, 50.09), about={"code_projection": 31})
    world.add("france", "6001000101", FLOW, position=(45.1, -12.8))
    assert [g.position for g in find("france").values()] == [(45.1, -12.8), (1.83, 50.09)]


def test_french_areas_are_asked_for_a_hundred_sites_at_a_time(world, find):
    for number in range(230):
        world.add("france", site_of("france", number), FLOW[:1], area=number + 1)
    assert [gauge.area_km2 for gauge in find("france").values()] == list(range(1, 231))


@pytest.mark.parametrize(
    ("agency", "about", "is_regulated", "note"),
    [
        ("france", {"influence_generale_site": 2}, True, "site as influenced at low flow"),
        ("france", {"influence_generale_site": 4}, False, "high flow only"),
        ("france", {"influence_generale_site": 0}, False, "not checked"),
        ("france", {"influence_generale_site": 1, "influence_locale_station": 3}, False, ""),
        ("france", {"influence_locale_station": 3}, True, "station as strongly"),
        ("uk", {"factors-affecting-runoff": "SP"}, True, "a reservoir, public supply"),
        ("uk", {"factors-affecting-runoff": "G"}, False, "groundwater"),
        ("uk", {"factors-affecting-runoff": "N"}, False, ""),
        ("uk", {}, False, "not checked"),
    ],
)
def test_regulation_as_the_agency_states_it(world, read, agency, about, is_regulated, note):
    world.add(agency, site_of(agency), FLOW, about=about)
    values = attributes(record := read(agency, site_of(agency)))
    assert ("regulated" in values["bf_flags"]) == is_regulated
    assert note in values["bf_notes"] if note else "egulat" not in values["bf_notes"]
    assert "regulated" not in core.analyse(record).attributes["bf_flags"]


def test_the_uk_gives_its_flags_and_says_why_recent_months_are_empty(world, read, find):
    world.add("uk", "39001", FLOW, codes={DAYS[1]: "E", DAYS[2]: "S", DAYS[3]: "M", DAYS[4]: "Z"})
    world.add("uk", "39002", FLOW[:0])
    assert list(find("uk")) == ["39001"]
    assert "a year or so late" in read("uk", "39001", "2024-01-01").notes[0]
    record = read("uk", "39001")
    assert record.flags[:5].tolist() == [0, Flag.ESTIMATED, Flag.DOUBTFUL, 0, 0]
    assert record.flow.isna().tolist()[:5] == [False, False, False, True, False]
    assert "lists no daily flows" in read("uk", "39002")


def test_the_uk_is_not_asked_before_its_terms_are_accepted(world, tmp_path):
    reader = AgencyReader(AGENCIES["uk"], tmp_path, Connection())
    assert "accept its terms" in record_of(reader, "39001")
    with pytest.raises(core.BaseflowError, match="ACCEPT_TERMS"):
        reader.find_gauges(EVERYWHERE, Monitor())
    assert not world.asked


def test_uk_data_leave_the_disk_30_days_after_their_oldest_part_came(world, read, go_on, tmp_path):
    world.add("uk", "39001", FLOW, name="Telltale Water")
    world.add("france", "K447001001", FLOW)
    read("france", "K447001001")
    read("uk", "39001", "2001-01-01")
    go_on(20)
    read("uk", "39001")  # adds days, and renews none
    cache = AGENCIES["uk"].cache(tmp_path)
    (blob,) = cache._rows("SELECT days FROM flows WHERE site = ?", ["39001"])[0]
    go_on(9)
    cache.delete_expired()
    assert cache.load("39001") and blob[:200] in cache.path.read_bytes()
    go_on(2)
    world["uk"].stop()
    assert "could not be reached" in read("uk", "39001")
    assert blob[:200] not in cache.path.read_bytes()
    go_on(20)
    for agency in AGENCIES.values():
        agency.cache(tmp_path).delete_expired()
    assert b"Telltale" not in cache.path.read_bytes() and cache.stations(since=0) is None
    assert AGENCIES["france"].cache(tmp_path).load("K447001001")


def test_a_damaged_uk_cache_leaves_no_copy(world, read, tmp_path):
    world.add("uk", "39001", FLOW)
    AGENCIES["uk"].cache(tmp_path).path.write_bytes(b"damaged" * 200)
    assert len(in_cumecs(read("uk", "39001"))) == len(FLOW)
    assert [path.name for path in tmp_path.glob("flows*")] == ["flows-uk.sqlite"]


@pytest.mark.parametrize("hour", ["00:00", "00:30", "02:00"])
def test_australian_days_keep_their_dates_in_every_state(world, read, hour):
    codes = {DAYS[1]: 90, DAYS[2]: 110, DAYS[3]: 140, DAYS[4]: 210}
    world.add("australia", "A5130501", FLOW, codes=codes, about={"hour": hour, "owner": "SA Water"})
    record = read("australia", "A5130501", DAYS[0], DAYS[9])
    assert in_cumecs(record).to_dict() == FLOW[:10].drop(DAYS[4]).to_dict()
    assert record.flags[:5].tolist() == [0, Flag.DOUBTFUL, Flag.ESTIMATED, 0, Flag.INVALID]
    assert record.source == "BoM: SA Water"


def test_of_australian_twins_the_fuller_is_used_whatever_the_period(world, read, go_on):
    for flow in (FLOW[:0], FLOW[:100] * 2, FLOW[50:]):
        world.add("australia", "138020A", flow)
    assert in_cumecs(read("australia", "138020A", None, DAYS[59])).tolist() == FLOW[50:60].tolist()
    go_on(2)
    record = read("australia", "138020A")
    assert in_cumecs(record).tolist() == FLOW[50:].tolist()
    assert "2 discharge series" in record.notes[0]


@pytest.mark.parametrize("from_midnight", [FLOW[:0], FLOW * np.nan, FLOW[:30]])
def test_days_to_nine_are_used_only_for_a_whole_record(world, read, from_midnight):
    world.add("australia", "410730", from_midnight)
    world.add("australia", "410730", FLOW * 2, about={"ts_name": TO_NINE})
    assert in_cumecs(read("australia", "410730", DAYS[100])).empty == (from_midnight.count() > 0)
    record = read("australia", "410730")
    expected = from_midnight if from_midnight.count() else FLOW * 2
    assert in_cumecs(record).tolist() == expected.tolist()
    assert any("09:00" in note for note in record.notes) == (not from_midnight.count())


def test_recent_australian_days_are_asked_for_again(world, read, go_on):
    recent = river(400, start=f"{datetime.date.today() - datetime.timedelta(400)}")
    station = world.add("australia", "410730", recent * 10)
    read("australia", "410730")
    station.flow = recent
    go_on(2)
    assert in_cumecs(read("australia", "410730"))[-300:].tolist() == recent[-300:].tolist()


def test_one_empty_reply_does_not_swap_a_record_for_its_twin(world, read, go_on):
    for flow in (FLOW, FLOW[:100] * 2):
        world.add("australia", "138020A", flow)
    read("australia", "138020A")

    def empty_the_fuller(request, reply):
        if request.collection == "daily" and len(reply[0]["data"]) > 200:
            reply[0].update(rows="0", data=[])

    world["australia"].tamper = empty_the_fuller
    go_on(91)
    record = read("australia", "138020A")
    assert in_cumecs(record).tolist() == FLOW.tolist() and "Not updated" in record.notes[0]


@pytest.mark.parametrize("agency", ["canada", "france"])
def test_blank_rows_do_not_wipe_a_record_and_a_refresh_renews_its_area(world, tmp_path, agency):
    station, reader = (
        world.add(agency, site_of(agency), FLOW),
        reader_of(agency, tmp_path, refresh=True),
    )
    record_of(reader, station.site)
    station.flow, station.area = FLOW * np.nan, 0.001
    record = record_of(reader, station.site)
    assert (record.flow.count(), record.area_sqmi) == (len(FLOW), None)


def test_gauges_that_are_refused_block_no_others(world, tmp_path):
    sites = [world.add("uk", site_of("uk", number), FLOW[:9]).site for number in range(8)]
    world["uk"].fault = lambda request: set(request.sites) & set(sites[:6]) and 404
    outcomes = reader_of("uk", tmp_path).records(sites, None, None, Monitor())
    assert [site for site, outcome in outcomes if not isinstance(outcome, str)] == sites[6:]


def test_an_area_too_small_for_the_flow_is_flagged():
    flags = [attributes(core.FlowRecord("", FLOW, "m3/s", area))["bf_flags"] for area in (50, 0.1)]
    assert ["area" in codes for codes in flags] == [False, True]


def test_australia_leaves_out_false_positions_and_empty_series(world, find, read):
    for number, position in enumerate([(148, -35), (-153, -27), (0, 0), None]):
        world.add("australia", f"41000{number}", FLOW, position=position)
    world.add("australia", "410009", FLOW[:0])
    assert list(find("australia")) == ["410000"]
    assert read("australia", "410001").position is None


def test_australia_is_asked_for_fewer_fields_if_it_fails_on_some(world, read):
    world["australia"].refuses_fields = True
    for flow in (FLOW[:0], FLOW):
        world.add("australia", "410730", flow)
    assert in_cumecs(read("australia", "410730")).tolist() == FLOW.tolist()


@pytest.mark.parametrize(
    ("box", "names"),
    [
        ((-92, 41, -76, 49), "usgs canada"),
        ((-83, 36, -75, 40), "usgs"),
        ((-120, 52, -110, 56), "canada"),
        ((-2, 48, 2, 50.1), "france"),
        ((-2, 49, 3, 52), "france uk"),
        ((55, -22, 56, -20), "france"),
        ((-7.5, 54, -6, 55), "uk"),
        ((144, -43, 149, -40), "australia"),
    ],
)
def test_who_reaches_a_view(box, names):
    assert [agency.name for agency in agencies_for(Search(), [box])] == names.split()


def test_where_none_reaches_files_are_pointed_to():
    with pytest.raises(core.BaseflowError, match=r"No agency .* 'From flow files"):
        agencies_for(Search(), [(-60, -20, -45, -10)])


def test_an_id_that_two_agencies_have_gives_both_gauges_unless_one_is_named(world, tmp_path):
    for agency in ("usgs", "france"):
        world.add(agency, "1011000101", FLOW)
    world.add("uk", "39001", FLOW)

    def found(*sites):
        asked, warnings = sites_by_agency(sites, None), []
        readers = [reader_of(name, tmp_path) for name in asked]
        gauges = described(readers, sites, asked, Monitor(warn=warnings.append))
        return sorted(f"{gauge.agency} {gauge.site_no}" for gauge in gauges), " ".join(warnings)

    assert found("france:1011000101") == (["france 1011000101"], "")
    assert world.asked == ["france"]
    gauges, warnings = found("1011000101", "39/1", "01999999")
    assert gauges == ["france 1011000101", "uk 39001", "usgs 1011000101"]
    assert "the id 1011000101" in warnings and "1 of the sites: 01999999" in warnings


def test_a_gauge_on_the_border_that_two_agencies_publish_is_pointed_out(world, find):
    world.add("usgs", "01014000", FLOW, area=14_672, position=(-68.585, 47.283))
    world.add("canada", "01AD002", FLOW, area=14_700, position=(-68.59, 47.28))
    world.add("canada", "01AD003", FLOW, area=2_260, position=(-68.588, 47.281))
    (doubt,) = doubts_about([*find("usgs").values(), *find("canada").values()], Search())
    assert doubt.startswith("1 gauge seems") and "01014000 and 01AD002." in doubt
