"""A product that is out of date is marked, and an update keeps the user's work."""

import shutil
import zipfile

import pytest
from osgeo import gdal
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsLayoutItemLabel,
    QgsLayoutItemMap,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import Qt, QThreadPool
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QApplication, QPushButton
from qgis.PyQt.QtXml import QDomDocument

from baseflow_mapper.gis.compat import new_field
from baseflow_mapper.gis.layers.new_layers import profile_layers_folder
from baseflow_mapper.gis.maps.caption import caption_of
from baseflow_mapper.gis.output.open_layers import data_file
from baseflow_mapper.gis.study.account import account_of
from baseflow_mapper.gis.study.kind import kinds
from baseflow_mapper.gis.study.order import Order
from tests.support.basins import circle
from tests.support.layers import column, in_layer, on_disk
from tests.support.region_layers import (
    REGION,
    box_layer,
    pdf_text,
    points_layer,
    write_flows,
)
from tests.support.shared import ROOT

PLACES = REGION[["lat", "lon", "clay"]][:3].assign(lon=-77.0)
ESTIMATE, SURFACE = "Estimate at points or catchments…", "Surface of estimated BFI…"


def coarse(dialog):
    dialog.cell.setValue(20)


@pytest.fixture
def marks(iface, project):
    """The reason that the Layers panel gives, by layer name."""

    def marks():
        nodes = project.layerTreeRoot().findLayers()
        return {n.name(): mark.toolTip() for n in nodes for mark in iface.tree.indicators(n)}

    return marks


@pytest.fixture
def rerun(bench, run_all):
    def rerun(**settings):
        bench.control.settings.edit(settings)
        run_all()

    return rerun


@pytest.fixture
def update_all(bench, settle):
    def update_all():
        bench.control.stale_button.click()
        settle()

    return update_all


@pytest.fixture
def estimates(gauges, choose, project):
    points_layer(PLACES)
    choose(ESTIMATE)
    return project.mapLayersByName("Estimated BFI")[0]


@pytest.fixture
def report(choose, tmp_path):
    def report(answer=lambda dialog: None):
        path = tmp_path / "report.pdf"
        path.unlink(missing_ok=True)
        choose("Report…", lambda dialog: (dialog.file.setFilePath(str(path)), answer(dialog)))
        return path

    return report


def items_of(layout, kind):
    return [item for item in layout.items() if isinstance(item, kind)]


def words_of(layout):
    return " ".join(label.text() for label in items_of(layout, QgsLayoutItemLabel))


def test_another_method_marks_all_and_update_all_does_the_study(
    estimates, choose, report, rerun, marks, update_all, bench, project, iface
):
    choose(SURFACE, coarse)
    pdf, ids, before = report(), set(project.mapLayers()), in_layer(estimates)
    assert not marks() and bench.control.stale.isHidden()

    rerun(method="eckhardt")
    assert marks().keys() == {"Estimated BFI", "Surface of estimated BFI"}
    assert all(
        "Eckhardt" in reason for reason in (*marks().values(), bench.control.stale.label.text())
    )
    (layout,) = project.layoutManager().layouts()
    assert not any(item.isVisible() for item in items_of(layout, QgsLayoutItemMap))
    assert "This report is out of date" in words_of(layout)

    update_all()
    assert not marks() and bench.control.stale.isHidden() and set(project.mapLayers()) == ids
    assert column(in_layer(estimates), "est_bfi") != column(before, "est_bfi")
    (layout,) = project.layoutManager().layouts()
    assert [item.isVisible() for item in items_of(layout, QgsLayoutItemMap)] == [True] * 3
    (surface,) = project.mapLayersByName("Surface of estimated BFI")
    reopened = QgsRasterLayer(surface.source()), QgsVectorLayer(estimates.source())
    for text in (pdf_text(pdf), *(account_of(one).paragraphs[0] for one in (surface, *reopened))):
        assert "Eckhardt" in text and "Method: UKIH" not in text and "ut of date" not in text
    assert "Eckhardt" in caption_of(estimates)
    for style in surface.styleManager().styles():
        surface.styleManager().setCurrentStyle(style)
        assert account_of(surface) == account_of(reopened[0])
        assert "Eckhardt" in dict(surface.renderer().legendSymbologyItems())


@pytest.mark.slow
def test_going_back_clears_the_marks_and_brings_the_maps_back(
    estimates, report, rerun, marks, project
):
    report()
    (layout,) = project.layoutManager().layouts()
    words = words_of(layout)
    rerun(method="eckhardt")
    rerun(method="ukih")
    assert not marks() and words_of(layout) == words
    assert all(item.isVisible() for item in items_of(layout, QgsLayoutItemMap))


def test_only_what_was_read_counts(gauges, rerun, marks, project, tmp_path, settle, update_all):
    for field in ("bfi", "bfi_lh"):
        algorithm = QgsApplication.processingRegistry().createAlgorithmById("baseflow:surface")
        values = {
            "INPUT": gauges,
            "FIELD": field,
            "CELL_KM": 30,
            "OUTPUT": str(tmp_path / f"{field}.tif"),
        }
        algorithm.run(values, QgsProcessingContext(), QgsProcessingFeedback(), {}, False)
        project.addMapLayer(QgsRasterLayer(values["OUTPUT"], field))
    rerun(low_flows=True)
    assert not marks()
    rerun(lyne_hollick_alpha=0.98)
    assert marks().keys() == {"bfi_lh"} and "0.98" in marks()["bfi_lh"]
    update_all()
    assert not marks() and "0.98" in project.mapLayersByName("bfi_lh")[0].metadata().abstract()


@pytest.mark.slow
def test_a_stale_product_is_unticked_and_is_marked_if_it_is_printed(
    estimates, report, rerun, iface
):
    rerun(method="eckhardt")

    def tick(dialog):
        assert estimates.id() not in dialog.maps.ticked()
        assert dialog.maps.findItems("Estimated BFI (out of date)", Qt.MatchFlag.MatchExactly)
        dialog.maps.tick(["bfi", estimates.id()])

    page = pdf_text(report(tick)).split("\f")[1]
    assert "Out of date" in page and "BFI 0.40 – 0.50" not in page
    assert "'Estimated BFI' is out of date" in iface.messages


@pytest.mark.slow
def test_an_update_keeps_the_style_the_name_and_added_fields(estimates, rerun, update_all, iface):
    renderer = estimates.renderer().clone()
    renderer.rootRule().children()[-1].symbol().setColor(QColor("#123456"))
    estimates.setRenderer(renderer)
    estimates.setName("Mine")
    estimates.dataProvider().addAttributes([new_field("remark", str)])
    estimates.updateFields()
    estimates.dataProvider().changeAttributeValues(
        {2: {estimates.fields().indexOf("remark"): "See"}}
    )
    for method in ("eckhardt", "lyne_hollick"):
        rerun(method=method)
        update_all()
        for layer in (estimates, QgsVectorLayer(estimates.source())):
            assert layer.renderer().rootRule().children()[-1].symbol().color().name() == "#123456"
            assert column(in_layer(layer), "remark") == [None, "See", None]
        assert estimates.name() == "Mine" and "edits of yours" not in iface.messages


def test_edits_that_an_update_cannot_keep_are_saved(estimates, rerun, update_all, iface):
    estimates.dataProvider().changeAttributeValues(
        {1: {estimates.fields().indexOf("est_bfi"): 0.99}}
    )
    rerun(method="eckhardt")
    update_all()
    (copy,) = data_file(estimates).parent.glob("*before_update*.gpkg")
    assert on_disk(copy)[0]["est_bfi"] == 0.99 and str(copy) in iface.messages


@pytest.mark.slow
def test_an_edited_layout_is_kept(gauges, report, rerun, update_all, project, bench):
    report()
    (layout,) = project.layoutManager().layouts()
    items_of(layout, QgsLayoutItemLabel)[0].setText("My own words")
    rerun(method="eckhardt")
    update_all()
    assert sorted(one.name() for one in project.layoutManager().layouts()) == [
        "Baseflow: region",
        "Baseflow: region (earlier)",
    ]
    assert "My own words" in words_of(layout) and bench.control.stale.isHidden()


def test_a_pdf_that_is_no_longer_ours_is_not_replaced(gauges, report, rerun, update_all, iface):
    pdf = report()
    pdf.write_bytes(b"Signed")
    rerun(method="eckhardt")
    update_all()
    assert pdf.read_bytes() == b"Signed" and "no PDF was written" in iface.messages


@pytest.mark.slow
def test_asking_twice_leaves_one(estimates, choose, report, project):
    report()
    count = project.count()
    choose(ESTIMATE)
    report()
    assert (project.count(), len(project.layoutManager().layouts())) == (count, 1)


def test_products_of_products_are_updated_in_order(
    gauges, choose, nldi, bench, project, marks, settle, iface
):
    for row in REGION.itertuples():
        nldi.outlines[row.site_no] = circle(row.lon, row.lat, row.area_km2)
    choose("Catchments…")
    (basins,) = project.mapLayersByName("Catchments of region")
    bench.control.gauges.layers.setLayer(basins)
    box = box_layer()
    choose("Summarise by polygons…", lambda dialog: dialog.editors["POLYGONS"][0].setLayer(box))
    (summary,) = project.mapLayersByName("Summary by polygons")
    bench.control.gauges.layers.setLayer(gauges)
    bench.set_aside.set_aside({1: "Dam", 2: "Dam"})
    settle()
    assert "10 gauges are in use now, where there were 12" in marks()[basins.name()]

    node = project.layerTreeRoot().findLayer(summary.id())
    iface.tree.indicators(node)[0].clicked.emit(iface.tree.node2index(node))
    menu = QApplication.activePopupWidget()
    next(action for action in menu.actions() if action.text() == "Update").trigger()
    menu.close()
    settle()
    assert not marks() and "edits of yours" not in iface.messages
    assert (basins.featureCount(), in_layer(summary)[0]["n_gauges"]) == (10, 10)


def test_one_that_fails_is_left_and_the_others_go_on(
    estimates, choose, bench, settle, update_all, marks, iface
):
    choose("Compare periods…")
    before = in_layer(estimates)
    bench.set_aside.set_aside(dict.fromkeys(range(1, 6), "Dam"))
    settle()
    update_all()
    assert marks().keys() == {"Estimated BFI"} and in_layer(estimates) == before
    assert (
        "Estimates need 10 gauges" in iface.messages and "Updated: Change in BFI" in iface.messages
    )


@pytest.mark.slow
def test_a_moved_project_updates_its_own_files(
    estimates,
    choose,
    report,
    project,
    tmp_path,
    tmp_path_factory,
    iface,
    settle,
    rerun,
    marks,
    update_all,
):
    choose(SURFACE, coarse)
    pdf = report()
    assert project.write(str(tmp_path / "study.qgz"))
    assert "lacks 3 of its layers" in iface.messages
    next(b for b in iface.bar.findChildren(QPushButton) if b.text() == "Move them there").click()
    settle()
    assert not marks() and not list(profile_layers_folder().iterdir())

    project.clear()
    moved = shutil.copytree(tmp_path, tmp_path_factory.mktemp("moved") / "study")
    before = {path: path.read_bytes() for path in (pdf, *tmp_path.glob("*.tif"))}
    assert project.read(str(moved / "study.qgz"))
    settle()
    assert not marks() and all(one.isValid() for one in project.mapLayers().values())
    rerun(method="eckhardt")
    update_all()
    assert not marks() and "Eckhardt" in pdf_text(moved / "report.pdf")
    assert {path: path.read_bytes() for path in before} == before
    assert column(on_disk(moved / "estimated_bfi_1.gpkg"), "clay") == list(PLACES["clay"])


def test_a_project_that_is_older_than_a_file_takes_up_its_account(
    gauges, choose, project, tmp_path, rerun, update_all, marks, settle
):
    choose(SURFACE, coarse)
    assert project.write(str(tmp_path / "study.qgz"))
    rerun(method="eckhardt")
    update_all()
    rerun(method="ukih")
    assert project.read(str(tmp_path / "study.qgz"))
    settle()
    (surface,) = project.mapLayersByName("Surface of estimated BFI")
    assert "Eckhardt" in dict(surface.renderer().legendSymbologyItems())
    assert "UKIH" in marks()[surface.name()]


def test_gauges_that_are_added_again_are_found_by_their_file(
    estimates, gauges, project, marks, settle
):
    source = gauges.source()
    project.removeMapLayer(gauges)
    settle()
    assert "cannot be checked" in marks()["Estimated BFI"]
    project.addMapLayer(QgsVectorLayer(source, "again"))
    settle()
    assert not marks()


def test_products_of_release_1_1_are_judged_and_updated(
    tmp_path, project, bench, settle, marks, rerun, in_dialog, nldi
):
    """The archive was made by that release, and is never edited."""
    with zipfile.ZipFile(ROOT / "tests" / "release" / "stored" / "study-1.1.zip") as archive:
        archive.extractall(tmp_path)
    write_flows(tmp_path)
    assert project.read(str(tmp_path / "study.qgz"))
    settle()
    products = {one.name(): one for one in project.mapLayers().values() if account_of(one)}
    (layout,) = project.layoutManager().layouts()
    assert len(products) == 4 and not marks() and "out of date" not in words_of(layout)

    rerun(method="eckhardt")
    assert marks().keys() == products.keys() and "out of date" in words_of(layout)
    estimates = products["Estimated BFI"]
    asked = bench.maker._asked
    bench.maker._asked = lambda *given: (in_dialog(lambda dialog: dialog.accept()), asked(*given))[
        1
    ]
    bench.maker.update([estimates.id()])
    settle()
    assert marks().keys() == products.keys() - {"Estimated BFI"}
    assert "Eckhardt" in on_disk(tmp_path / "estimated_bfi_1.gpkg")[0]["est_basis"]


@pytest.mark.slow
def test_an_update_works_after_the_threads_of_earlier_tasks_have_ended(
    gauges, choose, report, rerun, update_all, marks, iface
):
    """Idle threads end after 30 seconds, and QGIS 3.22 may then keep their CRSs half deleted."""
    choose(SURFACE, coarse)
    report()
    QThreadPool.globalInstance().waitForDone()
    rerun(method="eckhardt")
    QThreadPool.globalInstance().waitForDone()
    update_all()
    assert not marks() and "not updated" not in iface.messages


def paste_style(source, target):
    style = QDomDocument()
    source.exportNamedStyle(style)
    target.importNamedStyle(style)


@pytest.mark.slow
def test_a_pasted_style_makes_no_product_of_another_layer(
    estimates, choose, project, tmp_path, rerun, update_all, marks
):
    choose(SURFACE, coarse)
    gdal.GetDriverByName("GTiff").Create(str(tmp_path / "own.tif"), 3, 3).FlushCache()
    own = project.addMapLayer(QgsRasterLayer(str(tmp_path / "own.tif"), "own"))
    paste_style(project.mapLayersByName("Surface of estimated BFI")[0], own)
    more = points_layer(REGION[["lat", "lon", "clay"]][:5], name="more")
    choose(ESTIMATE, lambda dialog: dialog.places.setLayer(more))
    (second,) = project.mapLayersByName("Estimated BFI 2")
    paste_style(estimates, second)
    before = (tmp_path / "own.tif").read_bytes()
    rerun(method="eckhardt")
    update_all()
    assert not marks() and (tmp_path / "own.tif").read_bytes() == before
    assert (estimates.featureCount(), second.featureCount()) == (3, 5)


@pytest.mark.slow
def test_one_update_serves_a_duplicate_too(estimates, project, rerun, update_all, marks, iface):
    duplicate = project.addMapLayer(estimates.clone())
    rerun(method="eckhardt")
    update_all()
    assert not marks() and "Eckhardt" in caption_of(duplicate) and "edits" not in iface.messages


def test_a_product_with_other_parameters_is_not_taken_for_the_same(
    gauges, bench, choose, project, settle
):
    bench.maker.make(
        kinds()["surface"], Order({"FIELD": "bfi_s3", "CELL_KM": 20}, {"INPUT": gauges})
    )
    settle()
    count = project.count()
    choose(SURFACE, coarse)
    assert project.count() == count + 1


def add_remarks(layer, remarks):
    layer.dataProvider().addAttributes([new_field("remark", str)])
    layer.updateFields()
    index = layer.fields().indexOf("remark")
    layer.dataProvider().changeAttributeValues(
        {id_: {index: text} for id_, text in remarks.items()}
    )


@pytest.mark.slow
def test_remarks_come_back_with_their_rows(gauges, choose, project, settle, update_all, iface):
    choose("Compare periods…")
    (change,) = project.mapLayersByName("Change in BFI")
    add_remarks(change, {number: f"No. {number}" for number in range(1, 13)})
    before = in_layer(change)
    for subset in ("fid > 8", ""):
        gauges.setSubsetString(subset)
        settle()
        update_all()
    assert in_layer(change) == before and "edits of yours" not in iface.messages


def test_remarks_survive_a_field_of_their_name_in_the_input(estimates, project, rerun, update_all):
    add_remarks(estimates, {1: "Mine"})
    add_remarks(project.mapLayersByName("points")[0], {1: "Theirs"})
    rerun(method="eckhardt")
    update_all()
    assert (in_layer(estimates)[0]["remark"], in_layer(estimates)[0]["remark_1"]) == (
        "Theirs",
        "Mine",
    )


@pytest.mark.slow
def test_another_crs_outdates_and_a_lost_input_is_no_obstacle(
    estimates, project, settle, marks, rerun, update_all
):
    (places,) = project.mapLayersByName("points")
    places.setCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    settle()
    assert "position" in marks()["Estimated BFI"]
    project.removeMapLayer(places)
    rerun(method="eckhardt")
    update_all()
    assert not marks() and estimates.featureCount() == 3


@pytest.mark.slow
def test_a_report_follows_its_layers_and_waits_for_them(
    estimates, report, bench, settle, update_all, iface
):
    pdf = report()
    before = pdf.read_bytes()
    estimates.setSubsetString("fid = 1")
    settle()
    assert "edited or filtered" in bench.control.stale.label.text()
    bench.set_aside.set_aside(dict.fromkeys(range(1, 6), "Dam"))
    settle()
    update_all()
    assert pdf.read_bytes() == before and "It waits" in iface.bar.currentItem().text()


def test_a_file_that_is_older_than_the_project_stays_in_the_profile(
    estimates, project, tmp_path, iface
):
    file = data_file(estimates)
    project.clear()
    project.addMapLayer(QgsVectorLayer(str(file), "again"))
    assert project.write(str(tmp_path / "other.qgz"))
    next(
        b for b in iface.bar.findChildren(QPushButton)[::-1] if b.text() == "Move them there"
    ).click()
    assert file.exists() and (tmp_path / file.name).exists()


def test_the_report_dialog_remembers_its_choices(estimates, report, choose):
    def answer(dialog):
        dialog.title.setText("Mine")
        dialog.maps.tick(["bfi_spread"])
        dialog.columns.tick(["q95"])

    def check(dialog):
        found.extend((dialog.title.text(), dialog.maps.ticked(), dialog.columns.ticked()))

    found = []
    report(answer)
    report(check)
    assert found == ["Mine", ["bfi_spread"], ["q95"]]
