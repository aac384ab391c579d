"""Finding and running gauges outside the United States, from the panel."""

import pytest
from qgis.core import QgsProject, QgsRectangle
from qgis.PyQt.QtCore import QLocale

from baseflow_mapper.core.run.local_settings import NORTHERN_YEARS, SOUTHERN_YEARS, has_years
from baseflow_mapper.gis.home import flow_cache
from baseflow_mapper.ui.common.widgets import choose
from baseflow_mapper.ui.dialogs.terms import TermsDialog
from baseflow_mapper.ui.map.backdrop import add_backdrop, home_country, is_project_empty, zoom_to
from tests.support.agencies.world import river, site_of
from tests.support.layers import column, ids_layer, saved_rows

GREAT_LAKES, CHANNEL = (-90, 41, -76, 49), (-2, 47, 3, 52)
FRANCE, AUSTRALIA = (0, 46, 3, 48), (147, -37, 150, -34)


@pytest.fixture
def find_in(world, bench, iface, settle):
    for seed, (agency, position) in enumerate(
        [("usgs", (-84, 43)), ("canada", (-80, 43.5)), ("canada", (-81, 44))]
    ):
        world.add(agency, site_of(agency, seed + 1), river(seed=seed), position=position)
    for agency in ("france", "uk", "australia"):
        world.add(agency, site_of(agency), river())

    def find_in(box):
        if is_project_empty():
            add_backdrop(iface, QgsRectangle(*box))
        zoom_to(iface.canvas, QgsRectangle(*box))
        bench.control.gauges.find_button.click()
        settle()
        return bench.control.layer

    return find_in


def test_the_great_lakes_give_one_layer_and_one_run(find_in, bench, world, iface, run_all):
    layer = find_in(GREAT_LAKES)
    assert (layer.name(), world.asked) == ("USGS and ECCC gauges", ["usgs", "canada"])
    assert "2 from Canada (ECCC), 1 from USGS" in iface.messages
    assert bench.control.source.kinds.currentText() == "By gauge: USGS, ECCC"
    rows = saved_rows(run_all())
    assert column(rows, "bf_status") == ["ok"] * 3
    assert column(rows, "bf_source") == ["USGS", "ECCC", "ECCC"]
    assert bench.control.mismatch.isHidden() and len(layer.metadata().rights()) == 2


def test_an_outage_leaves_the_other_agency_and_retry_finishes(
    find_in, bench, world, iface, run_all, settle
):
    world["canada"].fault = lambda request: 403
    assert find_in(GREAT_LAKES).featureCount() == 1
    assert "The gauges of Canada (ECCC) are missing" in iface.messages
    world["canada"].fault = lambda request: request.collection == "daily" and 503
    find_in(GREAT_LAKES)
    assert column(saved_rows(run_all()), "bf_status").count("ok") == 1
    world["canada"].fault = lambda request: None
    bench.control.retry_button.click()
    settle()
    assert column(saved_rows(bench.control.layer), "bf_status") == ["ok"] * 3


def test_where_no_agency_reaches_nobody_is_asked(find_in, world, iface):
    assert find_in((-60, -20, -50, -10)) is None
    assert "From flow files" in iface.messages and not world.asked


def test_terms_come_before_the_first_request_and_only_until_accepted(
    find_in, world, in_dialog, iface
):
    in_dialog(lambda dialog: None)
    assert column(saved_rows(find_in(CHANNEL)), "agency") == ["france"]
    assert "uk" not in world.asked and "terms were not accepted" in iface.messages
    in_dialog(TermsDialog.accept)
    for _ in range(2):
        assert column(saved_rows(find_in(CHANNEL)), "agency") == ["france", "uk"]


def test_a_study_starts_in_the_units_and_years_of_its_place(find_in, bench, run_all):
    control = bench.control
    find_in(AUSTRALIA)
    config = control.config()
    assert (config.settings["unit"], config.area_field, config.area_unit) == (
        "m3/s",
        "area_km2",
        "km2",
    )
    assert has_years(config.settings, NORTHERN_YEARS)
    assert not control.area_advice.isHidden() and "PART" in control.area_advice.advice
    control.southern_offer.button.click()
    assert (
        has_years(control.config().settings, SOUTHERN_YEARS) and control.southern_offer.isHidden()
    )
    control.layer.dataProvider().changeAttributeValues(
        {1: {control.layer.fields().lookupField("area_km2"): 130}}
    )
    (row,) = saved_rows(run_all())
    assert row["bfi_part"] and '"water_year_start":7' in row["bf_run"]
    find_in(FRANCE)
    assert has_years(control.config().settings, NORTHERN_YEARS)
    assert control.southern_offer.isHidden() and control.area_advice.isHidden()
    find_in((-85, 42, -83.5, 44))
    assert (control.config().settings["unit"], control.config().area_field) == (
        "ft3/s",
        "area_sqmi",
    )


def test_a_layer_of_ids_runs_at_the_agency_in_the_form(world, bench, run_all, in_dialog, iface):
    world.add("uk", "39001", river())
    control = bench.control
    control.gauges.layers.setLayer(ids_layer([["039001"]], ["station"]))
    assert (control.config().source, control.config().settings["unit"]) == ("usgs", "ft3/s")
    choose(control.source.kinds, "uk")
    control.source.kinds.activated.emit(0)
    assert control.config().settings["unit"] == "m3/s"
    in_dialog(lambda dialog: None)
    run_all()
    assert "accept its terms" in iface.messages and not world.asked
    in_dialog(TermsDialog.accept)
    assert column(saved_rows(run_all()), "bf_status") == ["ok"]
    control.gauges.layers.setLayer(ids_layer([["410730"]], ["station"], (148, -35)))
    assert control.config().source == "australia" and not control.southern_offer.isHidden()


def test_searching_by_name_and_by_pasted_ids(find_in, world, bench, in_dialog, settle):
    world.add("france", "K447001002", river(), name="La Loire à Blois")

    def by_name(dialog):
        dialog.name.setText("loire a blois")
        dialog.name.textEdited.emit("")
        choose(dialog.agency, "france")
        dialog.accept()

    in_dialog(by_name)
    bench.layer_maker.find_elsewhere()
    settle()
    assert column(saved_rows(bench.control.layer), "site_no") == ["K447001002"]
    in_dialog(lambda dialog: (dialog.text.setPlainText("K447 0010 02, 5bb002"), dialog.accept()))
    bench.commands.take_site_numbers()
    settle()
    assert column(saved_rows(bench.control.layer), "site_no") == ["05BB002", "K447001002"]
    assert world.asked == ["canada", "france"]


def test_pasted_ids_pick_one_namesake_if_its_agency_is_named(bench, in_dialog):
    layer = ids_layer([("39001", "uk"), ("39001", "australia")])
    bench.control.gauges.layers.setLayer(layer)
    for text, picked in (("39001", [1, 2]), ("australia:39001", [2])):
        in_dialog(lambda dialog, text=text: (dialog.text.setPlainText(text), dialog.accept()))
        bench.commands.take_site_numbers()
        assert sorted(layer.selectedFeatureIds()) == picked


def test_an_empty_project_opens_on_the_users_country(monkeypatch):
    monkeypatch.setattr(QLocale, "system", lambda: QLocale("fr_FR"))
    assert home_country().contains(QgsRectangle(*FRANCE))
    monkeypatch.setattr(QLocale, "system", lambda: QLocale("de_DE"))
    assert home_country().xMaximum() < -60


def test_expired_flows_go_when_qgis_starts(find_in, in_dialog, run_all, plugin, go_on):
    in_dialog(TermsDialog.accept)
    find_in(CHANNEL)
    run_all()
    QgsProject.instance().clear()
    go_on(31)
    plugin.unload()
    assert flow_cache("uk").load(site_of("uk"))
    plugin.initGui()
    assert flow_cache("uk").load(site_of("uk")) is None
