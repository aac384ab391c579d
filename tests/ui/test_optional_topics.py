"""Low flows, recharge and alteration in the panel, the views, the maps and the exports."""

import numpy as np
import pytest
from qgis.core import QgsRenderContext

from baseflow_mapper import core
from baseflow_mapper.core.monitor import Monitor
from baseflow_mapper.core.topics.catalogue import TOPICS
from baseflow_mapper.gis.export.results import Export
from baseflow_mapper.gis.maps.caption import caption_of
from tests.support.layers import SITES, column, make_layer, on_disk, saved_rows
from tests.support.rivers import storms

OPTIONAL = ("low_flows", "recharge", "alteration")
FLOWS = {site: storms(4500, seed) for seed, site in enumerate(SITES)}


@pytest.fixture
def layer(usgs, tmp_path, bench):
    for site, flow in FLOWS.items():
        usgs.add(site, flow)
    return make_layer(tmp_path)


def choose_map(bench, label):
    next(a for a in bench.control.map_button.menu().actions() if a.text() == label).trigger()


def show_view(bench, name):
    plots = bench.hydrograph.plots
    plots.chooser.setCurrentIndex(plots.chooser.findData(name))
    return " ".join(key.label for key in plots.view.legend.keys)


def test_fields_maps_and_tables_come_with_the_ticks(layer, bench, run_all, tmp_path):
    names = {field.name for topic in OPTIONAL for field in TOPICS[topic].fields}
    assert not names & set(saved_rows(run_all())[0])
    choose_map(bench, "Recharge")
    assert "bfi" in layer.renderer().usedAttributes(QgsRenderContext())

    for topic in OPTIONAL:
        bench.control.settings.editor(topic).click()
    bench.control.settings.editor("alteration_before_to").setValue(2006)
    rows = saved_rows(run_all())
    assert column(rows, "q7_10") == pytest.approx(
        [core.low_flow(flow).flow for flow in FLOWS.values()]
    )
    for label, field, caption in (
        ("Recharge", "rch_mm_yr", "RORA"),
        ("7Q10 by area", "q7_10_km2", "7Q10"),
    ):
        choose_map(bench, label)
        run_all()
        assert field in layer.renderer().usedAttributes(QgsRenderContext())
        assert caption in caption_of(layer)[0]

    tables = [name for topic in OPTIONAL for name in TOPICS[topic].tables]
    Export(layer, tmp_path / "out.gpkg", tables).write(Monitor())
    for name in tables:
        assert set(column(on_disk(tmp_path / "out.gpkg", name), "site_no")) == set(SITES), name
    about = " ".join(filter(None, column(on_disk(tmp_path / "out.gpkg", "about"), "value")))
    for said in ("log-Pearson", "RORA assumes", "a rule of Baseflow Mapper", "Richter"):
        assert said in about


def test_an_entered_index_shows_at_once_and_applying_it_ticks_the_topic(
    layer, bench, run_all, settle
):
    run_all()
    before = show_view(bench, "recharge")
    assert "tick 'Recharge'" in bench.hydrograph.readout.text()
    bench.hydrograph.trial.editor.editor("recharge_k").setValue(200)
    after = show_view(bench, "recharge")
    assert ("Entered K 200" in after, after.split("Mean")[1] != before.split("Mean")[1]) == (
        True,
        True,
    )
    bench.hydrograph.apply_button.click()
    settle()
    assert column(saved_rows(layer), "k_days") == [200] * 3


def test_the_class_graphs_show_code1_or_code3(layer, bench, run_all):
    run_all()
    assert "Pulse" in show_view(bench, "classes")
    bench.hydrograph.plots.extras["code1"].setChecked(True)
    legend = show_view(bench, "classes")
    assert ("Pulse" in legend, "High" in legend) == (False, True)


def test_the_map_of_a_topic_that_is_unticked_gives_way_to_the_bfi(layer, bench, run_all):
    bench.control.settings.editor("low_flows").click()
    run_all()
    choose_map(bench, "7Q10 by area")
    bench.control.settings.editor("low_flows").click()
    run_all()
    assert "bfi" in layer.renderer().usedAttributes(QgsRenderContext())


def test_a_trial_whose_form_is_invalid_is_not_applied(layer, bench, run_all, settle):
    before = saved_rows(run_all())
    bench.hydrograph.trial.editor.edit({"ukih_block_days": 7})
    bench.hydrograph.trial.editor.edit({"low_flows_season": "summer"})
    bench.hydrograph.apply_button.click()
    settle()
    assert saved_rows(layer) == before


def test_the_panel_says_beforehand_that_an_unticked_topic_will_be_cleared(layer, bench, run_all):
    bench.control.settings.editor("low_flows").click()
    run_all()
    bench.control.settings.editor("low_flows").click()
    assert "A run would clear the figures of: Low flows." in bench.control.mismatch.label.text()


def test_the_right_low_flow_year_is_offered_in_the_south(usgs, tmp_path, bench, run_all, settle):
    for seed, site in enumerate(SITES):
        flow = storms(4400, seed)
        usgs.add(site, flow * np.exp(-1.5 * np.cos((flow.index.dayofyear - 80) / 58.1)))
    make_layer(tmp_path)
    bench.control.settings.edit({"low_flows": True})
    run_all()
    advice = bench.control.year_advice
    assert "at 3 of 3 gauges" in advice.label.text() and advice.month in (8, 9, 10)
    advice.button.click()
    settle()
    assert advice.isHidden() and bench.control.mismatch.isHidden()
    assert bench.control.config().settings["low_flows_year_start"] == advice.month
