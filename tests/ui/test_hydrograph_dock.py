import xml.etree.ElementTree as ElementTree

import pytest
from qgis.PyQt.QtGui import QColor, QImage, QPalette
from qgis.PyQt.QtWidgets import QApplication

from baseflow_mapper import core
from baseflow_mapper.core.topics.baseflow import index
from baseflow_mapper.gis.home import flow_cache
from baseflow_mapper.gis.layers.layer_notes import remember
from baseflow_mapper.ui.hydrograph.plots.catalogue import VIEWS
from baseflow_mapper.ui.hydrograph.plots.theme import DARK
from tests.support.layers import SITES, bfi_of, column, make_layer, on_disk, saved_rows


@pytest.fixture
def dock(analysed, bench):
    return bench.hydrograph


def show_view(dock, name):
    dock.plots.chooser.setCurrentIndex(dock.plots.chooser.findData(name))


def plotted_bfi(dock):
    return index.bfi_of(dock.plots.scene.analysis)


def legend(dock):
    return " | ".join(key.label for key in dock.plots.view.legend.keys)


def test_previous_and_next_follow_the_list(dock, settle):
    seen = []
    for button in (dock.next_button, dock.previous_button, dock.previous_button):
        button.click()
        settle()
        seen.append(dock.plots.scene.analysis.record.site_no)
    assert seen == [SITES[1], SITES[0], SITES[2]]
    assert dock.title.text() == "RÍO CLINCH (03524000)"


def test_a_gauge_that_was_never_run_loads_only_while_the_dock_is_open(
    rivers, usgs, tmp_path, bench, settle
):
    layer = make_layer(tmp_path, sites=[*SITES[:2], "Ray"])
    layer.selectByIds([1])
    settle()
    assert not usgs.requests
    bench.navigator.open()
    dock = bench.hydrograph
    layer.selectByIds([2])
    assert "Loading" in dock.plots.message.text()
    settle()
    assert (plotted_bfi(dock), dock.badge.text()) == (
        pytest.approx(bfi_of(rivers[SITES[1]])),
        "Preview: not run yet",
    )
    layer.selectByIds([3])
    settle()
    assert "not a USGS site number" in dock.plots.message.text()


def test_a_trial_redraws_at_once_and_is_stored_only_when_applied(
    dock, analysed, rivers, bench, settle
):
    stored = saved_rows(analysed)
    tried = [bfi_of(flow, block_days=15) for flow in rivers.values()]
    dock.trial.editor.editor("ukih_block_days").setValue(15)
    assert f"BFI {tried[0]:.2f}" in legend(dock)
    assert dock.badge.text().startswith("Trial")
    dock.revert_button.click()
    assert (dock.badge.text(), dock.trial.editor.editor("ukih_block_days").value()) == (
        "Stored settings",
        5,
    )

    dock.trial.editor.editor("ukih_block_days").setValue(15)
    dock.next_button.click()
    settle()
    assert plotted_bfi(dock) == pytest.approx(tried[1])
    assert saved_rows(analysed) == stored
    dock.apply_button.click()
    settle()
    assert column(saved_rows(analysed), "bfi") == pytest.approx(tried)
    assert dock.badge.text() == "Stored settings"
    assert bench.control.config().settings["ukih_block_days"] == 15


def test_changed_flows_are_pointed_out(dock, usgs, settle):
    flow_cache().clear()
    usgs.series[1].flow = usgs.series[1].flow[:600]
    dock.next_button.click()
    settle()
    assert "differ from those of the stored result" in dock.readout.text()
    assert dock.badge.text() == "Not the stored result"


def test_calibrating_classes_and_stepping_through_time(dock, rivers, tmp_path, choose_file, settle):
    show_view(dock, "classes")
    first, last = dock.plots.view.period
    dock.plots.span_button.menu().actions()[0].trigger()
    dock.plots.earlier_button.click()
    assert dock.plots.view.period[1] == pytest.approx((first + last) / 2 - 365.25 / 8)

    dock.trial.editor.editor("iha_upper_flow").setValue(300)
    expected = core.classify(rivers[SITES[0]], "iha", upper_flow=300)["code3"].tolist()
    assert dock.plots.view.panes[1].marks[0].codes.tolist() == expected
    dock.trial.editor.editor("mbfit_window").setValue(4)
    assert "odd" in dock.trial.editor.problem.text()

    choose_file(tmp_path / "hefr.xlsx")
    dock.save_button.menu().actions()[1].trigger()
    settle()
    rows = [list(row.values()) for row in on_disk(tmp_path / "hefr.xlsx", "daily efcs")]
    assert [row[2] for row in rows] == expected
    assert rows[0][:2] == ["2000/10/01", rivers[SITES[0]].iloc[0]]
    assert {(2, "high flow pulse"), (1, "low flow")} <= {tuple(row[2:]) for row in rows}


def test_the_band_arrives_with_what_it_leaves_out(dock, rivers, settle):
    dock.plots.extras["band"].setChecked(True)
    settle()
    assert "{:.3f}–{:.3f}".format(
        *core.eckhardt_uncertainty(rivers[SITES[0]]).bfi_interval
    ) in legend(dock)
    assert "leaves out" in dock.readout.text()


def test_duration_curves_of_several_gauges(dock, analysed, settle):
    analysed.selectAll()
    show_view(dock, "duration")
    settle()
    assert legend(dock) == "This gauge | =MAURY RIVER (02024000) | RÍO CLINCH (03524000)"


@pytest.mark.slow_except("hydrograph", "duration")
@pytest.mark.parametrize("name", VIEWS)
def test_every_view_saves_as_png_and_svg(name, dock, analysed, tmp_path, choose_file, settle):
    remember(analysed, periods=[2000, 2001, 2002, 2004])
    show_view(dock, name)
    settle()
    for suffix in ("png", "svg"):
        choose_file(tmp_path / f"plot.{suffix}")
        dock.save_button.menu().actions()[0].trigger()
    image = QImage(str(tmp_path / "plot.png"))
    assert (image.width(), image.pixelColor(1, 1).name()) == (2700, "#ffffff")
    assert len({image.pixel(x, y) for x in range(300, 2600, 9) for y in range(300, 1100, 9)}) > 2
    text = "".join(ElementTree.parse(tmp_path / "plot.svg").getroot().itertext())
    assert f"FISH <b>& CHIPS</b> RIVER (01013500): {VIEWS[name].label}" in text


def test_plots_follow_a_change_of_theme(dock, settle):
    light = QApplication.palette()
    QApplication.setPalette(QPalette(QColor("#303030")))
    try:
        settle()
        assert dock.plots.view.grab().toImage().pixelColor(2, 2).name() == DARK.background
    finally:
        QApplication.setPalette(light)


def test_both_docks_fit_a_small_screen(dock, bench, iface, settle):
    control = bench.control
    dock.trial_button.click()
    control.form_line.click()
    control.advanced.setCollapsed(False)
    control.settings.editor("iha_rise_rate").setValue(0.3)
    settle()
    assert (iface.window.width(), iface.window.height()) == (1366, 768)
    assert control.form_area.widget().width() <= control.form_area.viewport().width()
    assert control.form_area.verticalScrollBar().maximum()
    for widget in (control.run_button, control.mismatch.update_button, control.export_button):
        assert widget.visibleRegion().boundingRect() == widget.rect()
    assert dock.plots.width() > 500
    assert (
        dock.plots.view.panes[0].box.height() > 120
    )  # under a legend of two lines; the map has the larger share


def test_the_trial_form_names_the_method_once(dock):
    editor = dock.trial.editor
    editor.editor("method").setCurrentText("Lyne-Hollick")
    assert editor.groups.currentText() == "The method's parameters"
    assert editor.editor("lyne_hollick_alpha").isVisibleTo(editor.advanced)
    assert editor.groups.currentText() == "The method's parameters"


def test_a_set_period_is_not_called_the_whole_record(dock):
    show_view(dock, "annual")
    spans = [action.text() for action in dock.plots.span_button.menu().actions()]
    assert "Whole period" in legend(dock) and "Whole period" in spans


def test_the_duration_curve_ends_where_the_river_is_dry(dock, usgs, run_all, settle):
    flow_cache().clear()
    usgs.series[0].flow = flow = usgs.series[0].flow.copy()
    flow.iloc[:300] = 0
    run_all()
    show_view(dock, "duration")
    settle()
    curve = dock.plots.view.panes[0].marks[-1]
    drawn = curve.y == curve.y
    assert (curve.x[drawn].max(), curve.y[drawn].min()) == pytest.approx((75, flow[flow > 0].min()))
    assert "Dry on 25% of days" in legend(dock)
    assert dock.plots.view.readout(dock.plots.view.panes[0], 90)[1] == "Q90  ·  dry"


def test_a_compared_gauge_whose_flows_changed_is_marked(dock, analysed, usgs, settle):
    flow_cache().clear()
    usgs.series[1].flow = 2 * usgs.series[1].flow
    analysed.selectAll()
    show_view(dock, "duration")
    settle()
    assert legend(dock).endswith("(02024000) (not the stored result) | RÍO CLINCH (03524000)")


def test_the_trial_form_widens_to_its_labels(dock, settle):
    dock.trial_button.click()
    dock.trial.editor.editor("method").setMinimumWidth(330)
    settle()
    assert dock.trial.widget().minimumSizeHint().width() <= dock.trial.viewport().width()
