import pytest
from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProperty,
    QgsVectorLayer,
)

from baseflow_mapper import core
from baseflow_mapper.core.topics.catalogue import fields_of, tables_of, topics_on
from baseflow_mapper.gis.compat import new_field
from baseflow_mapper.gis.home import flow_cache
from baseflow_mapper.gis.maps.caption import caption_of
from tests.support.layers import SITES, bfi_of, column, in_layer, make_layer, on_disk
from tests.support.rivers import storms


@pytest.mark.parametrize(
    ("place", "found"),
    [
        ({"EXTENT": "-78.5,-76,37,39 [EPSG:4326]"}, SITES[1:]),
        ({"EXTENT": "-8850000,-8750000,4500000,4700000 [EPSG:3857]"}, SITES[:1]),
        ({"STATE": "Virginia", "MIN_YEARS": 3}, SITES),
        ({"HUC": "0207", "ACTIVE_ONLY": True}, []),
    ],
)
def test_find_gauges(place, found, rivers, process):
    assert column(on_disk(process("findgauges", **place)["OUTPUT"]), "site_no") == found


def test_find_gauges_in_polygons(rivers, usgs, process, tmp_path):
    usgs.add("09999999", storms(40), position=(-79.0, 38.6))
    polygons = make_layer(tmp_path, "memory", "ab", polygons=True)
    assert (
        column(on_disk(process("findgauges", POLYGONS=polygons)["OUTPUT"]), "site_no") == SITES[:2]
    )


def test_a_search_across_the_180th_meridian(usgs, process):
    for site, longitude in zip(SITES, (179, -179, 0), strict=True):
        usgs.add(site, storms(40), position=(longitude, 52))
    found = process("findgauges", EXTENT="-2000000,-1400000,300000,900000 [EPSG:3338]")
    assert sorted(column(on_disk(found["OUTPUT"]), "site_no")) == SITES[:2]


@pytest.mark.slow_except("gpkg")
@pytest.mark.parametrize("suffix", ["gpkg", "shp"])
def test_analyse_with_every_table_and_a_failing_gauge(suffix, rivers, usgs, process, tmp_path):
    usgs.fault = lambda request: request.collection == "daily" and SITES[1] in request.sites and 400
    tables = {
        name.upper(): str(tmp_path / f"{name}.{suffix.replace('shp', 'csv')}")
        for name in tables_of(topics_on())
    }
    layer = make_layer(tmp_path, bfi=[7, 8, 9])
    made = process(
        "analysegauges",
        INPUT=layer,
        SITE_FIELD="gage",
        OUTPUT=str(tmp_path / f"o.{suffix}"),
        METHOD=2,
        START="2001-01-01",
        **tables,
    )
    rows = on_disk(made["OUTPUT"])
    expected = [bfi_of(flow["2001":], "lyne_hollick") for flow in rivers.values()]
    assert column(rows, "bfi") == pytest.approx([expected[0], None, expected[2]])
    assert (column(rows, "bfi_1"), column(rows, "site_no"), made["FAILED"]) == ([7, 8, 9], SITES, 1)
    assert "HTTP 400" in rows[1]["bf_status"]
    for name in tables:
        assert set(column(on_disk(made[name]), "site_no")) == {SITES[0], SITES[2]}
    assert on_disk(made["DAILY"])[0]["date"].replace("/", "-") == "2001-01-01"


def test_from_files_with_a_settings_file_and_again_on_its_own_output(process, tmp_path):
    folder = tmp_path / "flows"
    folder.mkdir()
    storms(500).to_csv(folder / "01013500.csv", header=["flow"], index_label="date")
    (tmp_path / "s.json").write_text(
        core.Settings(ukih_block_days=7, unit="L/s").to_json(), "utf-8"
    )
    given = {
        "SITE_FIELD": "gage",
        "SETTINGS": str(tmp_path / "s.json"),
        "UKIH_FACTOR": QgsProperty.fromExpression("0.8"),
    }
    first = process("analysegauges", INPUT=make_layer(tmp_path), FLOW_FOLDER=str(folder), **given)
    assert on_disk(first["OUTPUT"])[0]["q_mean"] is None
    again = process(
        "analysegauges",
        INPUT=first["OUTPUT"],
        FLOW_FILE=str(folder / "01013500.csv"),
        FILE_UNIT=1,
        OUTPUT=str(tmp_path / "again.gpkg"),
        **given,
    )
    row, unmatched, _ = on_disk(again["OUTPUT"])
    assert list(row) == ["gage", "name", *fields_of(topics_on()), "bf_exclude"]
    assert (row["bfi"], row["q_mean"]) == pytest.approx(
        (bfi_of(storms(500), block_days=7, factor=0.8), 1000 * storms(500).mean())
    )
    assert "No file" in unmatched["bf_status"]


@pytest.mark.parametrize(
    ("values", "named"),
    [
        ({"MBFIT_WINDOW": 4}, "odd"),
        ({"FLOW_FOLDER": "/absent"}, "does not exist"),
        ({"START": "1.2.2020"}, "a date such as"),
        ({"SITE_FIELD": "nope"}, "no field 'nope'"),
    ],
)
def test_bad_values_are_refused_by_name(values, named, process, tmp_path):
    with pytest.raises(QgsProcessingException, match=named):
        process("analysegauges", INPUT=make_layer(tmp_path), **{"SITE_FIELD": "gage"} | values)


def test_a_cancelled_run_still_holds_every_gauge(rivers, process, tmp_path):
    feedback = QgsProcessingFeedback()
    feedback.progressChanged.connect(feedback.cancel)
    process("analysegauges", feedback, INPUT=make_layer(tmp_path), SITE_FIELD="gage")
    assert [
        status[:11] for status in column(on_disk(tmp_path / "analysegauges.gpkg"), "bf_status")
    ] == ["ok", "The run was", "The run was"]


def test_a_loaded_output_is_styled(rivers, process, context, project, tmp_path):
    output = QgsProcessingOutputLayerDefinition("memory:", project)
    made = process("analysegauges", INPUT=make_layer(tmp_path), SITE_FIELD="gage", OUTPUT=output)[
        "OUTPUT"
    ]
    layer = QgsProcessingUtils.mapLayerFromString(made, context)
    context.layerToLoadOnCompletionDetails(made).postProcessor().postProcessLayer(
        layer, context, QgsProcessingFeedback()
    )
    assert "bfi" in layer.renderer().classAttribute()
    assert None not in column(in_layer(layer), "bfi")


def test_summary_by_polygons(process, tmp_path):
    # Gauges repeat over three places: the first polygon holds gauges 0, 3 and 6.
    bfi, area = [0.2, 0.5, None, 0.4, None, None, 0.9], [10, None, 5, 30, 5, 5, None]
    gauges = make_layer(tmp_path, "memory", "abcdefg", bfi=bfi, bf_area=area)
    rows = on_disk(
        process("summarisebypolygons", INPUT=gauges, POLYGONS=make_layer(tmp_path, polygons=True))[
            "OUTPUT"
        ]
    )
    assert [list(row.values())[2:] for row in rows] == [
        pytest.approx([3, 0, 0.2, 0.4, 0.9, 0.35, 2, 0]),
        [1, 1, 0.5, 0.5, 0.5, None, 0, 0],
        [0, 2, None, None, None, None, 0, 0],
    ]


def test_the_three_algorithms_chain_in_a_model(rivers, context, tmp_path):
    source, model = QgsProcessingModelChildParameterSource, QgsProcessingModelAlgorithm("study")
    polygons = make_layer(tmp_path, polygons=True)
    steps = {
        "findgauges": {"STATE": source.fromStaticValue("VA")},
        "analysegauges": {"INPUT": source.fromChildOutput("findgauges", "OUTPUT")},
        "summarisebypolygons": {
            "INPUT": source.fromChildOutput("analysegauges", "OUTPUT"),
            "POLYGONS": source.fromStaticValue(polygons.id()),
        },
    }
    for name, sources in steps.items():
        child = QgsProcessingModelChildAlgorithm(f"baseflow:{name}")
        child.setChildId(name)
        assert len(child.algorithm().shortHelpString()) > 100
        for parameter, value in sources.items():
            child.addParameterSources(parameter, [value])
        if name == "summarisebypolygons":
            output = QgsProcessingModelOutput("result")
            output.setChildId(name)
            output.setChildOutputName("OUTPUT")
            child.setModelOutputs({"result": output})
        model.addChildAlgorithm(child)
    model.updateDestinationParameters()
    (destination,) = model.destinationParameterDefinitions()
    model.run(
        {destination.name(): str(tmp_path / "model.gpkg")},
        context,
        QgsProcessingFeedback(),
        {},
        False,
    )
    assert column(on_disk(tmp_path / "model.gpkg"), "bfi_wmean") == pytest.approx(
        [bfi_of(flow) for flow in rivers.values()]
    )


class Log(QgsProcessingFeedback):
    text = ""

    def pushWarning(self, warning):  # noqa: N802
        self.text += warning + "\n"


@pytest.fixture
def earlier(rivers, process, tmp_path):
    """The path of an earlier output."""
    return lambda suffix="gpkg", **values: process(
        "analysegauges",
        INPUT=make_layer(tmp_path, "memory"),
        SITE_FIELD="gage",
        OUTPUT=str(tmp_path / f"earlier.{suffix}"),
        **values,
    )["OUTPUT"]


@pytest.mark.parametrize("suffix", ["gpkg", "shp"])
@pytest.mark.parametrize("status", [400, 429])
def test_a_failure_keeps_the_inputs_result_whole(suffix, status, earlier, usgs, process, tmp_path):
    long_settings = {
        f"{name}_ALPHA": 0.912345
        for name in (
            "CHAPMAN",
            "BOUGHTON",
            "FUREY",
            "WILLEMS",
            "ECKHARDT",
            "LYNE_HOLLICK",
            "CHAPMAN_MAXWELL",
        )
    }
    path, log = earlier(suffix, ANNUAL=str(tmp_path / "annual.csv"), **long_settings), Log()
    table = (tmp_path / "annual.csv").read_bytes()
    flow_cache().clear()
    usgs.fault = lambda request: status
    made = process(
        "analysegauges",
        log,
        INPUT=path,
        SITE_FIELD="gage",
        METHOD=2,
        UNIT=1,
        ANNUAL=str(tmp_path / "annual.csv"),
    )
    for before, after in zip(on_disk(path), on_disk(made["OUTPUT"]), strict=True):
        assert core.Settings.from_json(after.pop("bf_run"))["furey_alpha"] == 0.912345
        assert after == {name: value for name, value in before.items() if name != "bf_run"}
    assert made["FAILED"] == 3
    assert "3 gauges keep their earlier results" in log.text
    assert (tmp_path / "annual.csv").read_bytes() == table


def test_cancelling_keeps_earlier_results_even_when_the_output_is_the_input(earlier, process):
    path, feedback = earlier(), QgsProcessingFeedback()
    feedback.progressChanged.connect(feedback.cancel)
    process("analysegauges", feedback, INPUT=path, SITE_FIELD="gage", METHOD=2, OUTPUT=path)
    assert column(on_disk(path), "bfi_method") == ["lyne_hollick", "ukih", "ukih"]


@pytest.mark.parametrize("name", ["Q95", "q95"])
def test_a_field_that_the_user_made_in_place_of_ours_is_kept(name, earlier, process):
    layer = QgsVectorLayer(earlier())
    provider = layer.dataProvider()
    provider.deleteAttributes([provider.fields().indexOf("q95")])
    provider.addAttributes([new_field(name, float)])
    provider.changeAttributeValues({1: {provider.fields().indexOf(name): 7.0}})
    rows = on_disk(process("analysegauges", INPUT=layer.source(), SITE_FIELD="gage")["OUTPUT"])
    assert column(rows, f"{name}_1") == [7, None, None]
    assert None not in column(rows, "q95")


def test_our_site_no_follows_an_id_that_was_corrected(earlier, rivers, process):
    layer = QgsVectorLayer(earlier())
    layer.dataProvider().changeAttributeValues({1: {layer.fields().indexOf("gage"): SITES[2]}})
    row = on_disk(process("analysegauges", INPUT=layer.source(), SITE_FIELD="gage")["OUTPUT"])[0]
    assert (row["site_no"], row["bfi"]) == (SITES[2], pytest.approx(bfi_of(rivers[SITES[2]])))


def test_tables_join_and_a_field_named_geom_is_kept(rivers, process, tmp_path):
    layer = make_layer(tmp_path, "memory", [f"USGS-{site}" for site in SITES], geom=[1, 2, 3])
    layer.dataProvider().renameAttributes({0: "site_no"})
    layer.updateFields()
    made = process("analysegauges", INPUT=layer, ANNUAL=str(tmp_path / "annual.gpkg"))
    rows = on_disk(made["OUTPUT"])
    assert column(rows, "geom_1") == [1, 2, 3]
    assert set(column(on_disk(made["ANNUAL"]), "site_no")) == set(column(rows, "site_no"))


@pytest.mark.parametrize(
    ("field", "unit", "area", "said"),
    [
        ("Area_km2", None, 1, ""),
        ("DRAIN_SQMI", None, 2.589988110336, ""),
        ("size", None, 2.589988110336, "taken as mi²"),
        ("size", 1, 1, ""),
        ("Area_km2", 0, 2.589988110336, "its name says km²"),
    ],
)
def test_the_area_unit_follows_the_fields_name(field, unit, area, said, rivers, process, tmp_path):
    layer, log = make_layer(tmp_path, sites=SITES[:1], **{field: [2.589988110336]}), Log()
    made = process(
        "analysegauges", log, INPUT=layer, SITE_FIELD="gage", AREA_FIELD=field, AREA_UNIT=unit
    )
    assert on_disk(made["OUTPUT"])[0]["bf_area"] == pytest.approx(area)
    assert said in log.text and bool(said) == bool(log.text)


def test_thresholds_of_a_settings_file_stay_the_same_flows_in_another_unit(earlier, tmp_path):
    (tmp_path / "s.json").write_text(core.Settings(iha_upper_flow=300).to_json(), "utf-8")
    row = on_disk(earlier(SETTINGS=str(tmp_path / "s.json"), UNIT=1, START="2001", END="2002"))[0]
    assert row["thr_upper"] == pytest.approx(300 * 0.028316846592)
    assert (row["date_first"], row["date_last"]) == ("2001-01-01", "2002-12-31")


def load_outputs(context, project):
    """As Processing's dialog does. It ends in red if a promised layer is not there."""
    for name, details in context.layersToLoadOnCompletion().items():
        assert QgsProcessingUtils.mapLayerFromString(name, context) is not None
        layer = project.addMapLayer(context.takeResultLayer(name))
        if details.postProcessor():
            details.postProcessor().postProcessLayer(layer, context, QgsProcessingFeedback())
        yield layer


def test_every_temporary_output_that_is_promised_exists(
    rivers, process, context, project, tmp_path
):
    outputs = {
        name: QgsProcessingOutputLayerDefinition("TEMPORARY_OUTPUT", project)
        for name in ("OUTPUT", "ANNUAL")
    }
    process("analysegauges", INPUT=make_layer(tmp_path), SITE_FIELD="gage", **outputs)
    assert sorted(layer.featureCount() for layer in load_outputs(context, project)) == [3, 12]


def test_the_summary_comes_styled_under_the_gauges(earlier, process, context, project, tmp_path):
    gauges = project.addMapLayer(QgsVectorLayer(earlier(START="2001")))
    polygons, log = make_layer(tmp_path, polygons=True), Log()
    output = QgsProcessingOutputLayerDefinition("TEMPORARY_OUTPUT", project)
    process("summarisebypolygons", log, INPUT=gauges, POLYGONS=polygons, OUTPUT=output)
    (summary,) = load_outputs(context, project)
    order = project.layerTreeRoot().layerOrder()
    assert order.index(summary) == order.index(gauges) + 1
    assert "bfi_median" in summary.renderer().classAttribute()
    assert (caption_of(summary), log.text) == (["Smoothed minima (UKIH)", "From 2001-01-01"], "")


def test_a_summary_of_mixed_runs_warns(earlier, process, tmp_path):
    feedback, log = QgsProcessingFeedback(), Log()
    feedback.progressChanged.connect(feedback.cancel)
    process("analysegauges", feedback, INPUT=earlier(), SITE_FIELD="gage", METHOD=2)
    mixed = str(tmp_path / "analysegauges.gpkg")
    process("summarisebypolygons", log, INPUT=mixed, POLYGONS=make_layer(tmp_path, polygons=True))
    assert "mix results of 2 different runs (Method: Lyne-Hollick)" in log.text


def test_a_failure_keeps_the_result_in_the_file_that_is_replaced(earlier, usgs):
    before = on_disk(earlier())
    flow_cache().clear()
    usgs.fault = lambda request: request.collection == "daily" and SITES[1] in request.sites and 400
    rows = on_disk(earlier(METHOD=2))
    assert column(rows, "bfi_method") == ["lyne_hollick", "ukih", "lyne_hollick"]
    assert rows[1] == before[1]


def test_a_month_is_given_by_its_number(process, rivers, tmp_path):
    made = process(
        "analysegauges",
        INPUT=make_layer(tmp_path),
        SITE_FIELD="gage",
        RECHARGE_FIRST_MONTH=11,
        LOW_FLOWS_YEAR_START=12,
    )
    settings = core.Settings.from_json(on_disk(made["OUTPUT"])[0]["bf_run"])
    assert settings.changes() == {"recharge_first_month": 11, "low_flows_year_start": 12}


def test_a_scratch_output_brings_no_warnings_about_aliases(rivers, process, feedback, monkeypatch):
    aliases, usual = [], QgsProcessingAlgorithm.parameterAsSink

    def sink(algorithm, values, name, context, fields, *rest):
        aliases.extend(field.alias() for field in fields)
        return usual(algorithm, values, name, context, fields, *rest)

    monkeypatch.setattr(QgsProcessingAlgorithm, "parameterAsSink", sink)
    process("findgauges", feedback, STATE="VA", OUTPUT="memory:")
    assert set(aliases) == {""}
