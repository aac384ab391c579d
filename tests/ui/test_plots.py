"""The plots alone, judged by their pixels. They use nothing of QGIS but its Qt binding."""

import time

import numpy as np
import pytest
from hypothesis import given, settings
from qgis.PyQt.QtCore import QPointF

from baseflow_mapper import core
from baseflow_mapper.core.analysis.analysis import Analysis
from baseflow_mapper.core.errors import NotComputableError
from baseflow_mapper.core.regional.periods import TwoPeriods
from baseflow_mapper.ui.hydrograph.plots.catalogue import SLOW_PARTS, VIEWS
from baseflow_mapper.ui.hydrograph.plots.marks import Frame
from baseflow_mapper.ui.hydrograph.plots.theme import DARK, LIGHT
from baseflow_mapper.ui.hydrograph.plots.view import Scene
from tests.support.rivers import series, storms
from tests.support.strategies import awkward_flows


def study_of(flow):
    return Analysis(core.FlowRecord("x", flow, "m3/s", 40), core.Settings(unit="m3/s"))


@pytest.fixture
def make_view(qtbot):
    def make_view(name="hydrograph", theme=LIGHT):
        view = VIEWS[name](theme)
        qtbot.addWidget(view)
        view.resize(900, 320)
        view.show()
        qtbot.wait(1)
        return view

    return make_view


def scene_point(view, day, height):
    """`height` runs from 0 at the bottom of the pane to 1 at its top."""
    pane = view.panes[0]
    return pane.box.mapToScene(
        QPointF(pane.frame().x(view.days[0] + day), (1 - height) * pane.box.height())
    )


def colours_at(view, day):
    image = view.grab().toImage()
    points = (
        view.mapFromScene(scene_point(view, day, height)) for height in np.linspace(0.005, 0.9, 300)
    )
    return {image.pixelColor(point).name() for point in points}


def hover(view, day):
    said = []
    view.hovered.connect(said.append)
    view.scene().sigMouseMoved.emit(scene_point(view, day, 0.5))
    return said[-1]


@pytest.mark.parametrize("log", [False, True])
def test_line_and_fill_break_at_a_gap_and_a_dry_day_is_not_missing(make_view, log):
    view = make_view()
    view.show_scene(Scene(study_of(series([1, 2, 3, np.nan, np.nan, 4, 0, 3])), log))
    for day in (2.7, 3.5, 4.3):
        assert colours_at(view, day) == {LIGHT.missing}
    assert LIGHT.quickflow in colours_at(view, 1.5) & colours_at(view, 5.3)
    assert LIGHT.flow in colours_at(view, 6)
    assert LIGHT.missing not in colours_at(view, 6)
    assert "flow 0 " in hover(view, 6)
    assert "flow – " in hover(view, 3)


@pytest.mark.parametrize("zone", ["America/Denver", "Pacific/Kiritimati"])
def test_early_dates_in_any_time_zone(make_view, zone):
    try:
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("TZ", zone)
            time.tzset()
            view = make_view()
            view.show_scene(Scene(study_of(series([5] * 8, "1934-01-01"))))
            assert hover(view, 0).startswith("1 January 1934")
            assert view.panes[0].bottom.ticker(*view.period, 900)[0] == (view.days[0], "1 Jan 1934")
    finally:
        time.tzset()


def test_one_days_flood_and_gap_show_in_a_century(make_view):
    flow = series([10] * 36_500)
    flow.iloc[[9000, 20_000]] = 5000, np.nan
    view = make_view()
    view.show_scene(Scene(study_of(flow), log=False))
    view.zoom_to(99_999)
    image = view.grab().toImage()

    def near(day, height):
        point = view.mapFromScene(scene_point(view, day, height))
        return {image.pixelColor(point.x() + step, point.y()).name() for step in range(-3, 4)}

    assert LIGHT.flow in near(9000, 0.8)
    assert LIGHT.missing in near(20_000, 0.55)


def test_the_overview_strip_and_the_pane_move_together(make_view):
    view = make_view()
    view.show_scene(Scene(study_of(storms(5000))))
    first = view.days[0]
    view.window_handle.setRegion((first + 100, first + 300))
    assert view.period == pytest.approx((first + 100, first + 300))
    view.step(-5)
    assert view.window_handle.getRegion() == pytest.approx((first - 0.5, first + 199.5))


@pytest.mark.parametrize("name", VIEWS)
def test_every_view_draws_any_record_or_says_why_not(make_view, name):
    view, halves = make_view(name, DARK), TwoPeriods.checked(1900, "2001-06-30", "2001-07-01", 2100)

    @settings(max_examples=15, deadline=None, derandomize=True)
    @given(awkward_flows(800))
    def check(flow):
        analysis = study_of(flow)
        slow = (
            {"antecedent": SLOW_PARTS["antecedent"](analysis, lambda: None)}
            if name == "antecedent"
            else {}
        )
        try:
            view.show_scene(
                Scene(
                    analysis, len(flow) % 2 == 0, slow_parts=slow, periods=(halves, analysis.record)
                )
            )
        except NotComputableError as error:
            assert str(error).endswith(".")
            return
        assert view.grab().toImage().pixelColor(1, 1).name() == DARK.background
        for pane in view.panes:
            assert np.isfinite(pane.box.viewRange()).all()
            view.scene().sigMouseMoved.emit(pane.box.sceneBoundingRect().center())

    check()


def test_a_saved_line_leaves_its_pane_and_does_not_run_along_the_edge():
    frame = Frame((0, 10), (0, 10), 100, 100, None, for_print=True)
    x, y = frame.line(np.array([-2.0, 2, 4, 6, 8]), np.array([1.0, 5, 15, 15, -5]))
    drawn = [None if np.isnan(b) else (a, b) for a, b in zip(x, y, strict=True)]
    assert drawn == [None, (0, 70), (20, 50), (30, 0), None, None, (65, 0), (75, 100), None]
