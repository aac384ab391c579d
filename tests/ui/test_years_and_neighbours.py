"""Intervals, the test against chance and the check against neighbours, as an analyst meets them."""

import re

import numpy as np
import pandas as pd
import pytest

from baseflow_mapper.core.monitor import Monitor
from baseflow_mapper.core.run.config import RunConfig
from baseflow_mapper.gis.compat import new_field
from baseflow_mapper.gis.export.results import Export
from baseflow_mapper.gis.layers.ownership import clashing_fields
from baseflow_mapper.gis.layers.set_aside import set_aside
from baseflow_mapper.gis.maps import styles
from baseflow_mapper.gis.maps.caption import caption_of
from tests.support.layers import column, in_layer, on_disk
from tests.support.region_layers import REGION, pdf_text, points_layer
from tests.support.rivers import storms

TABLE = REGION.drop(columns="bfi").iloc[:6].assign(area_km2=100.0)
SITES = list(TABLE["site_no"])
STEPPED, RISING = SITES[0], SITES[1:4]
NEW_FIELDS = ["bfi_lo", "bfi_hi", "bfi_p_ser"]


def write_flows(path, factor=2.447):
    """Sixteen years of the same storms. One gauge changes its unit, and three gain baseflow."""
    weather, flows = storms(5844, 1, "1990-10-01"), {}
    for seed, site in enumerate(SITES):
        flows[site] = weather + 0.2 * storms(5844, seed + 2, "1990-10-01")
    flows[STEPPED]["1998-10-01":] *= factor
    for site in RISING:
        flows[site] += np.linspace(0, 0.8, 5844) * weather.mean()
    pd.concat(flows, names=["site_no", "date"]).round(2).rename("flow (cfs)").to_csv(path)


@pytest.fixture
def layer(tmp_path, bench, run_all):
    write_flows(tmp_path / "flows.csv")
    config = RunConfig(
        source="files", path=str(tmp_path / "flows.csv"), area_field="area_km2", area_unit="km2"
    )
    bench.binding.adopt_new(points_layer(TABLE, tmp_path / "region.gpkg", "region"), config)
    return run_all()


def id_of(layer, site):
    return next(f.id() for f in layer.getFeatures() if f["site_no"] == site)


def legend_of(plot):
    return " ".join(key.label for key in plot.legend.keys)


def as_of_release_1_1(layer):
    layer.dataProvider().deleteAttributes(list(map(layer.fields().indexOf, NEW_FIELDS)))
    layer.updateFields()


def test_the_interval_and_the_verdict_reach_the_plot_the_workbook_and_the_report(
    layer, bench, choose, settle, tmp_path
):
    row = in_layer(layer)[0]
    ends = f"{row['bfi_lo']:.2f}–{row['bfi_hi']:.2f}"
    for view in ("hydrograph", "annual"):
        bench.navigator.show_in_view(id_of(layer, SITES[0]), view)
        settle()
        assert f"{row['bfi']:.2f} (95%: {ends})" in legend_of(bench.hydrograph.plots.view)
    assert f"p = {row['bfi_p_ser']:.3f} (" in legend_of(bench.hydrograph.plots.view)

    Export(layer, tmp_path / "study.xlsx", []).write(Monitor())
    summary = on_disk(tmp_path / "study.xlsx", "Summary")[0]
    assert summary["BFI, lower 95%"] == pytest.approx(row["bfi_lo"])
    assert summary["BFI, upper 95%"] == pytest.approx(row["bfi_hi"])

    choose("Report…", lambda dialog: dialog.file.setFilePath(str(tmp_path / "r.pdf")))
    text = " ".join(pdf_text(tmp_path / "r.pdf").split())
    assert f"{row['bfi']:.2f} {ends}" in text and "Other years would typically" in text
    assert "The flows of 1 gauge in use differ from" in text and "times higher since 1999" in text
    assert re.search(
        "rises at 3 and falls at 0. That is more than chance gives.* clear at Creek 1.*Creek 3",
        text,
    )


def test_the_trend_map_says_whether_it_is_more_than_chance(layer, bench, settle, tmp_path, iface):
    styles.show_trend(layer)
    assert caption_of(layer)[2:] == ["3 of 6 significant", "Not yet tested against chance"]
    settle()
    assert caption_of(layer)[2:] == ["3 of 6 significant", "More than chance gives"]

    layer.renderer().rootRule().children()[-4].symbol().setSize(9)

    def aside(*sites):
        set_aside(layer, {id_of(layer, site): "no" for site in sites})
        bench.study.look_again()
        settle()
        return caption_of(layer)[2:]

    write_flows(tmp_path / "flows.csv", factor=1)
    assert aside(SITES[5]) == ["3 of 5 significant", "Not yet tested against chance"]
    assert f"{STEPPED}: The flows have changed" in iface.messages
    assert aside(STEPPED) == ["3 of 4 significant", "More than chance gives"]
    assert aside(*RISING) == ["0 of 1 significant"]


def test_a_comparison_says_whether_it_is_more_than_chance(layer, choose, project):
    choose("Compare periods…")
    (change,) = project.mapLayersByName("Change in BFI")
    assert caption_of(change)[-2:] == ["3 of 6 clear", "More than chance gives"]


def test_results_of_release_1_1_keep_their_map_and_gain_the_fields(layer, bench, settle, run_all):
    expected = in_layer(layer)
    as_of_release_1_1(layer)
    quality = layer.fields().indexOf("bf_quality")
    layer.dataProvider().changeAttributeValues({id_of(layer, SITES[5]): {quality: "poor"}})
    styles.show_trend(layer)
    bench.navigator.show(id_of(layer, SITES[5]))
    settle()
    assert caption_of(layer)[-2:] == [
        "More than chance gives",
        "Run again to allow for runs of years",
    ]
    assert "Earlier rules called this record poor" in bench.hydrograph.notes.text.text()
    run_all()
    assert in_layer(layer) == expected and caption_of(layer)[-1] == "More than chance gives"
    rules = [rule.filterExpression() for rule in layer.renderer().rootRule().children()]
    assert sum("bfi_p_ser" in rule for rule in rules) == 4


def test_an_interval_that_the_user_made_is_theirs(layer, bench, settle):
    as_of_release_1_1(layer)
    settle()
    layer.dataProvider().addAttributes([new_field(name, float) for name in NEW_FIELDS[:2]])
    layer.updateFields()
    assert clashing_fields(layer, bench.control.config()) == {"bfi_lo", "bfi_hi"}


def test_a_gauge_that_differs_is_proposed_and_the_user_sets_it_aside(layer, bench, settle, iface):
    assert bench.control.records_button.text() == "Records (1)"
    iface.window.show()
    bench.control.records_button.click()
    settle()
    dock, page = bench.records, bench.records.neighbours
    assert dock.neighbours_button.text() == "Neighbours: 1 differs"
    assert not any(column(in_layer(layer), "bf_exclude"))
    dock.neighbours_button.click()
    assert page.gauges.item(0).text().startswith(STEPPED)
    assert "higher since 1999" in page.account.text() and STEPPED in legend_of(page.plot)
    assert "6 checked for a step" in dock.summary.text()
    assert page.plot.readout(page.plot.panes[0], 2000.2)[1].startswith("2000  ·  this gauge")

    page.aside_button.click()
    page.aside_button.click()
    settle()
    reasons = column(in_layer(layer), "bf_exclude")
    assert reasons == ["differs from its neighbours since 1999", *[None] * 5]
    assert page.account.text() == "No gauge that was checked differs from its neighbours."
    set_aside(layer, {id_of(layer, site): "no" for site in SITES[1:3]})
    bench.study.look_again()
    settle()
    assert page.account.text().startswith("No gauge could be checked.")


def test_only_the_flows_behind_a_result_are_checked(layer, bench, settle, iface, tmp_path):
    write_flows(tmp_path / "flows.csv", factor=1)
    bench.records.show_rows(None, [])  # as when a project is opened again
    iface.window.show()
    bench.control.records_button.click()
    bench.records.show_rows(layer, bench.study.rows)
    settle()
    said = bench.records.neighbours.account.text()
    assert f"have changed since the run or cannot be had: {STEPPED}. Run again" in said
