"""A product that is out of date is marked, and an update keeps the user's work."""

import shutil
import zipfile

import pytest
from qgis.core import (
    QgsApplication,
    QgsLayoutItemLabel,
    QgsLayoutItemMap,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QApplication, QPushButton

from baseflow_mapper.gis.compat import new_field
from baseflow_mapper.gis.layers.new_layers import profile_layers_folder
from baseflow_mapper.gis.maps.caption import caption_of
from baseflow_mapper.gis.output.open_layers import data_file
from baseflow_mapper.gis.study.account import account_of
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


def test_a_stale_product_is_unticked_and_is_marked_if_it_is_printed(
    estimates, report, rerun, iface
):
    rerun(method="eckhardt")

    def tick(dialog):
        (box,) = dialog.maps.values()
        assert not box.isChecked() and "out of date" in box.text()
        box.setChecked(True)

    page = pdf_text(report(tick)).split("\f")[1]
    assert "Out of date" in page and "BFI 0.40 – 0.50" not in page
    assert "'Estimated BFI' is out of date" in iface.messages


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


def test_asking_twice_leaves_one(estimates, choose, report, project):
    count = project.count()
    choose(ESTIMATE)
    report()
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
    assert "made from 12 gauges, and now 10" in marks()[basins.name()]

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
    assert "lacks 2 of its layers" in iface.messages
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
    update_all()  # the scratch layer of places has lost its points
    assert not marks() and "Eckhardt" in pdf_text(moved / "report.pdf")
    assert {path: path.read_bytes() for path in before} == before
    assert column(on_disk(moved / "estimated_bfi_1.gpkg"), "clay") == pytest.approx(
        list(PLACES["clay"])
    )


def test_a_project_that_is_older_than_a_file_says_so(
    gauges, choose, project, tmp_path, rerun, update_all, marks, settle
):
    choose(SURFACE, coarse)
    assert project.write(str(tmp_path / "study.qgz"))
    rerun(method="eckhardt")
    update_all()
    rerun(method="ukih")
    assert project.read(str(tmp_path / "study.qgz"))
    settle()
    assert "written again" in marks()["Surface of estimated BFI"]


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
