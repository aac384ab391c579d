import faulthandler
import sys

import pytest
from qgis.core import QgsApplication
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QCoreApplication, QEvent, QTimer
from qgis.PyQt.QtWidgets import QApplication, QFileDialog

import baseflow_mapper
from baseflow_mapper.gis.tasks import Task
from tests.support.fixtures import FOR_EVER
from tests.support.gate import Gate
from tests.support.interface import Interface
from tests.support.layers import make_layer
from tests.support.region_layers import region_layer


@pytest.fixture
def iface(project):
    interface = Interface()
    yield interface
    interface.canvas.stopRendering()
    interface.canvas.waitWhileRendering()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    sip.delete(interface.window)


@pytest.fixture
def plugin(iface):
    plugin = baseflow_mapper.classFactory(iface)
    plugin.initGui()
    yield plugin
    plugin.unload()


@pytest.fixture
def bench(plugin):
    bench = plugin.open()
    bench.watcher.timer.setInterval(0)
    return bench


@pytest.fixture
def gate(monkeypatch):
    gate = Gate(monkeypatch)
    yield gate
    gate.open()


@pytest.fixture
def start_and_hold(gate, bench, qtbot):
    """Presses Run, and returns once `count` gauges are through and the next is waiting."""

    def start_and_hold(count):
        gate.hold_after(count)
        bench.control.run_button.click()

        def is_held():
            run = bench.runs.current
            return not run or (gate.is_holding and bench.control.progress.value() >= count)

        qtbot.waitUntil(is_held, timeout=FOR_EVER)

    return start_and_hold


@pytest.fixture
def settle(qtbot, bench):
    """Waits until the plugin has nothing left to do."""

    def at_work():
        # What has just ended may have posted the next step.
        QCoreApplication.processEvents()
        parts = {
            "QGIS's tasks": QgsApplication.taskManager().count(),
            "our tasks": [(task.description(), task.isCanceled()) for task in Task.running],
            "run": bench.runs.current,
            "job": bench.study.jobs.is_busy,
            "watcher": bench.watcher.timer.isActive(),
            "style": not sip.isdeleted(bench) and bench.study.restyle_timer.isActive(),
            "products": bench.products.timer.isActive(),
        }
        return {name: state for name, state in parts.items() if state}

    def settle():
        try:
            qtbot.waitUntil(lambda: not at_work(), timeout=FOR_EVER)
        except qtbot.TimeoutError:
            faulthandler.dump_traceback(sys.__stderr__)
            pytest.fail(f"Still at work: {at_work()}")

    return settle


@pytest.fixture
def run_all(bench, settle):
    def run_all():
        bench.control.gauges.set_scope("all")
        bench.control.run_button.click()
        settle()
        return bench.control.layer

    return run_all


@pytest.fixture
def analysed(rivers, tmp_path, run_all):
    """A GeoPackage layer after a run, with the first gauge in the hydrograph dock."""
    make_layer(tmp_path)
    return run_all()


@pytest.fixture
def in_dialog():
    """Acts in the next modal dialog."""

    def in_dialog(act):
        def when_open():
            dialog = QApplication.activeModalWidget()
            try:
                act(dialog)
            finally:
                if dialog.isVisible():
                    dialog.reject()

        QTimer.singleShot(0, when_open)

    return in_dialog


@pytest.fixture
def choose_file(monkeypatch):
    def choose_file(path):
        for name in ("getSaveFileName", "getOpenFileName"):
            monkeypatch.setattr(QFileDialog, name, lambda *_: (str(path), ""))
        return path

    return choose_file


@pytest.fixture
def gauges(tmp_path, bench, run_all):
    """Twelve gauges of twelve years, after a run from the panel."""
    layer, config = region_layer(tmp_path)
    bench.binding.adopt_new(layer, config)
    assert bench.control.study_button.isHidden()
    return run_all()


@pytest.fixture
def choose(bench, in_dialog, settle):
    """Chooses an entry of the Study menu, and accepts its dialog."""

    def choose(entry, answer=lambda dialog: None):
        if entry.endswith("…"):
            in_dialog(lambda dialog: (answer(dialog), dialog.accept()))
        next(a for a in bench.control.study_button.menu().actions() if a.text() == entry).trigger()
        settle()

    return choose
