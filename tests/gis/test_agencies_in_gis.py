"""A gauge is its agency and its id: in Processing, on the layer, and in what is handed over."""

import pytest
from qgis.core import QgsProcessingException, QgsVectorLayer

from baseflow_mapper.core.monitor import Monitor
from baseflow_mapper.core.run.config import RunConfig
from baseflow_mapper.core.sources.catalogue import AGENCIES
from baseflow_mapper.gis import network
from baseflow_mapper.gis.export.results import Export
from baseflow_mapper.gis.home import flow_cache
from baseflow_mapper.gis.layers.in_use import reading_rows
from baseflow_mapper.gis.layers.set_aside import set_aside
from baseflow_mapper.gis.report.contents import ReportReader
from baseflow_mapper.gis.study.snapshot import Snapshot
from tests.support.agencies.world import river, site_of
from tests.support.layers import bfi_of, column, ids_layer, saved_rows

# Two ids, each of which two agencies have.
NAMESAKES = [
    ("1011000101", "usgs"),
    ("1011000101", "france"),
    ("39001", "uk"),
    ("39001", "australia"),
]
UK = AGENCIES["uk"]


@pytest.fixture
def namesakes(world, project):
    """Their BFIs."""
    flows = [river(seed=seed) for seed in range(1, 5)]
    for (site, agency), flow in zip(NAMESAKES, flows, strict=True):
        owner = {"about": {"owner": "Icon Water"}} if agency == "australia" else {}
        world.add(agency, site, flow, **owner)
    return pytest.approx(list(map(bfi_of, flows)))


@pytest.fixture
def mixed(namesakes, run_on):
    network.accept_terms(UK.server)
    return run_on(ids_layer(NAMESAKES), RunConfig())


def table(path, name=""):
    layer = QgsVectorLayer(f"{path}|layername={name}" if name else str(path))
    names = layer.fields().names()
    return [dict(zip(names, feature.attributes(), strict=True)) for feature in layer.getFeatures()]


@pytest.mark.parametrize(("number", "agency"), enumerate(AGENCIES))
def test_finding_and_analysing_at_each_agency(world, process, feedback, tmp_path, number, agency):
    x, y = world.add(agency, site_of(agency), river()).position
    choice = {"AGENCY": number, "ACCEPT_TERMS": True}
    extent = f"{x - 1},{x + 1},{y - 1},{y + 1} [EPSG:4326]"
    found = process("findgauges", EXTENT=extent, **choice)["OUTPUT"]
    (gauge,) = table(found)
    assert (gauge["site_no"], gauge["agency"]) == (site_of(agency), agency)
    assert (gauge["area_km2"] or None) == (None if agency == "australia" else 130)
    assert QgsVectorLayer(found).metadata().rights() == [AGENCIES[agency].credit]

    from_field = process("analysegauges", feedback, INPUT=found, ACCEPT_TERMS=True)["OUTPUT"]
    assert column(table(from_field), "bfi") == pytest.approx([bfi_of(river())])
    assert ("no drainage areas" in feedback.warnings) == (agency == "australia")
    assert ("do not allow passing on" in feedback.warnings) == (agency == "uk")

    own = ids_layer([[site_of(agency)]], ["id"])
    output = str(tmp_path / "own.gpkg")
    (row,) = table(
        process("analysegauges", INPUT=own, SITE_FIELD="id", OUTPUT=output, **choice)["OUTPUT"]
    )
    assert (row["bfi"], row.get("agency", "usgs")) == (pytest.approx(bfi_of(river())), agency)
    assert QgsVectorLayer(output).metadata().licenses() == [AGENCIES[agency].licence]
    assert world.asked == [agency]


@pytest.mark.parametrize("name", ["out.shp", "beside others.gpkg"])
def test_a_saved_layer_keeps_its_credit_when_it_is_replaced(namesakes, process, tmp_path, name):
    path = str(tmp_path / name)
    tables = {"ANNUAL": f"ogr:dbname='{path}' table=\"years\""} if name.endswith("gpkg") else {}
    for site, agency in NAMESAKES[:2]:
        made = process("analysegauges", INPUT=ids_layer([(site, agency)]), OUTPUT=path, **tables)
        layer = QgsVectorLayer(made["OUTPUT"])
        layer.loadDefaultMetadata()
        assert layer.metadata().rights() == [AGENCIES[agency].credit]


def test_a_search_outside_its_agency_says_which_reaches_there(world, process, feedback):
    process("findgauges", feedback, EXTENT="1,2,47,48 [EPSG:4326]")
    assert "Set Agency (AGENCY) to France" in feedback.warnings
    with pytest.raises(QgsProcessingException, match="Only USGS"):
        process("findgauges", STATE="VA", AGENCY=1)


def test_terms_are_needed_each_time_in_processing(namesakes, world, process):
    with pytest.raises(QgsProcessingException, match=r"ACCEPT_TERMS.*eidc"):
        process("findgauges", NAME="river", AGENCY=3)
    with pytest.raises(QgsProcessingException, match="ACCEPT_TERMS"):
        process("analysegauges", INPUT=ids_layer(NAMESAKES[2:3]))
    rows = table(process("analysegauges", INPUT=ids_layer(NAMESAKES))["OUTPUT"])
    assert [row["bf_status"] == "ok" for row in rows] == [True, True, False, True]
    assert "uk" not in world.asked
    process("findgauges", NAME="river", AGENCY=3, ACCEPT_TERMS=True)
    assert not network.has_accepted_terms(UK.server)


def test_namesakes_keep_apart_in_processing_and_through_an_outage(
    namesakes, world, process, tmp_path
):
    values = {"INPUT": ids_layer(NAMESAKES), "ACCEPT_TERMS": True, "AGENCY": 1}
    made = process("analysegauges", ANNUAL=str(tmp_path / "annual.gpkg"), **values)
    assert column(table(made["OUTPUT"]), "bfi") == namesakes
    assert {(row["site_no"], row["agency"]) for row in table(made["ANNUAL"])} == set(NAMESAKES)
    flow_cache("france").clear()
    world["france"].stop()
    again = process("analysegauges", **values)
    assert (again["FAILED"], column(table(again["OUTPUT"]), "bfi")) == (1, namesakes)


@pytest.mark.parametrize(
    ("words", "are_ok"),
    [
        (["USBR", "USGS"], [True, True]),
        (["frnace", " France"], [False, True]),
        ([None, "france"], [True] * 2),
    ],
)
def test_a_field_agency_is_ours_only_if_it_has_our_words(namesakes, run_on, words, are_ok):
    rows = saved_rows(run_on(ids_layer([("1011000101", word) for word in words]), RunConfig()))
    assert [status == "ok" for status in column(rows, "bf_status")] == are_ok
    assert all(are_ok) or "'frnace' is not known" in rows[0]["bf_status"]


def test_the_services_names_do_for_ours(namesakes, run_on):
    network.accept_terms(UK.server)
    rows = [(site, AGENCIES[name].server.name) for site, name in NAMESAKES]
    assert column(saved_rows(run_on(ids_layer(rows), RunConfig())), "bfi") == namesakes


def test_points_in_another_agencys_land_are_warned_of(namesakes, process, feedback):
    layer = ids_layer([["39001"]], ["site_no"], (148, -35))
    process("analysegauges", feedback, INPUT=layer, AGENCY=4)
    assert "land of" not in feedback.warnings
    process("analysegauges", feedback, INPUT=layer, AGENCY=3, ACCEPT_TERMS=True)
    assert "land of Australia (BoM), but United Kingdom (NRFA) is asked" in feedback.warnings


def test_a_place_without_an_agency_is_known_by_its_id(world, project, run_on, process):
    sites = [world.add("france", site_of("france", n), river(seed=n)).site for n in range(12)]
    gauges = run_on(ids_layer([(site, "france") for site in sites], position=(1, 47)), RunConfig())
    places = ids_layer([sites[:1]], ["site_no"], (1.01, 47))
    (place,) = table(process("estimateungauged", INPUT=gauges, PLACES=places)["OUTPUT"])
    assert place["est_gauge"] == pytest.approx(saved_rows(gauges)[0]["bfi"])


def test_namesakes_are_each_in_use_but_two_spellings_are_one_gauge(mixed, namesakes, run_on):
    def in_use(layer):
        return [row.is_in_use for row in reading_rows(layer, "")(Monitor())]

    assert column(saved_rows(mixed), "bfi") == namesakes
    assert in_use(mixed) == [True] * 4
    set_aside(mixed, {3: "weir"})
    assert in_use(mixed) == [True, True, False, True]
    assert in_use(run_on(ids_layer([("39001", "uk"), ("39/1", "uk")]), RunConfig())) == [
        True,
        False,
    ]


def test_a_result_is_out_of_date_once_its_agency_is_changed(mixed):
    mixed.dataProvider().changeAttributeValues({3: {1: "australia"}})
    outdated = [row.outdated for row in reading_rows(mixed, "")(Monitor())]
    assert outdated == ["", "", "The agency has changed: the stored result is from NRFA.", ""]


def test_files_are_not_shared_between_namesakes(project, run_on, tmp_path):
    river().rename("flow (m3/s)").to_csv(path := tmp_path / "39001.csv", index_label="date")
    config = RunConfig(source="files", path=str(path))
    statuses = column(saved_rows(run_on(ids_layer(NAMESAKES[2:]), config)), "bf_status")
    assert all("two agencies" in status for status in statuses)
    assert column(saved_rows(run_on(ids_layer(NAMESAKES[3:]), config)), "bf_status") == ["ok"]


@pytest.mark.parametrize("suffix", [".gpkg", ".xlsx"])
def test_an_export_names_credits_and_warns(mixed, tmp_path, suffix):
    path, warnings = tmp_path / f"out{suffix}", []
    Export(mixed, path, ["daily"]).write(Monitor(warn=warnings.append))
    assert warnings == [UK.server.terms.warning]
    assert {(row["site_no"], row["agency"]) for row in table(path, "daily")} == set(NAMESAKES)
    about = " ".join(str(cell) for row in table(path, "about") for cell in row.values())
    for text in (*(AGENCIES[name].credit for _, name in NAMESAKES[1:]), "Icon Water", *warnings):
        assert text in about
    assert "U.S. Geological Survey" in about and "Canada" not in about


def test_the_layer_and_the_report_give_credit_and_a_sheet_is_of_one_namesake(mixed):
    assert {"Data owner: Icon Water", UK.credit} <= set(mixed.metadata().rights())
    warnings = []
    reader = ReportReader(mixed, Snapshot(mixed), ["uk:39001"], [])
    contents = reader.read(Monitor(warn=warnings.append))
    assert len(contents.sheets) == 1 and UK.server.terms.warning in warnings
    assert {row[0] for row in contents.gauges} >= {"NRFA 39001", "BoM 39001"}
    assert any(citation.startswith(UK.credit) for citation in contents.citations)
    assert UK.server.terms.warning in contents.doubts and UK.credit in contents.credits
    assert "Bureau of Meteorology" in contents.methods[0].text


def test_a_comparison_keeps_namesakes_apart_and_needs_no_second_consent(namesakes, process):
    mixed = process("analysegauges", INPUT=ids_layer(NAMESAKES), ACCEPT_TERMS=True)["OUTPUT"]
    periods = {
        "START_1": "2000-10-01",
        "END_1": "2002-03-31",
        "START_2": "2002-04-01",
        "END_2": "2003-12-31",
    }
    flow_cache("uk").clear()
    output = process("compareperiods", INPUT=mixed, **periods)["OUTPUT"]
    assert UK.credit in QgsVectorLayer(output).metadata().rights()
    rows = table(output)
    assert [(row["site_no"], row["agency"]) for row in rows] == NAMESAKES
    assert len(set(column(rows, "bfi_1"))) == len(NAMESAKES)


def test_catchments_are_asked_for_only_in_the_united_states(mixed, nldi, process, feedback):
    with pytest.raises(QgsProcessingException, match="only in the contiguous United States"):
        process("catchments", INPUT=ids_layer(NAMESAKES[1:]))
    with pytest.raises(QgsProcessingException, match="only in the contiguous United States"):
        process("catchments", POINT="1.3,47.6 [EPSG:4326]")
    with pytest.raises(QgsProcessingException, match="only in the contiguous United States"):
        process("catchments", INPUT=ids_layer([["1011000101"]], ["site_no"], (-61.6, 16.1)))
    assert not nldi.requests
    with pytest.raises(QgsProcessingException):
        process("catchments", feedback, INPUT=mixed)
    assert len(nldi.requests) == 1 and "3 of these 4 are not asked for" in feedback.warnings


def test_any_run_deletes_expired_uk_flows(mixed, run_on, go_on):
    go_on(31)
    run_on(ids_layer(NAMESAKES[:1]), RunConfig())
    assert flow_cache("uk").load("39001") is None and flow_cache("australia").load("39001")
