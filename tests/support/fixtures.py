"""Fixtures for the tests that need QGIS."""

import pytest
from osgeo import gdal, ogr, osr
from qgis.core import Qgis, QgsGeometry, QgsProject, QgsSettings
from qgis.PyQt.QtCore import QCoreApplication, QEvent

from baseflow_mapper.gis.tasks import Task, stop_all_tasks
from tests.support.layers import GAUGES
from tests.support.rivers import storms

# Milliseconds. Tests wait for a condition, never for a time; only a hang meets this.
FOR_EVER = 500_000

if Qgis.QGIS_VERSION_INT >= 34000:  # whose own plugins do the same as they load
    for module in (gdal, ogr, osr):
        module.UseExceptions()


@pytest.fixture(autouse=True)
def no_call_that_crashes_on_qt6(monkeypatch):
    """Qt 5 lets QGIS take the first of no parts."""

    def checked(densify):
        def call(shape, *arguments):
            assert not shape.isEmpty()
            return densify(shape, *arguments)

        return call

    for name in ("densifyByDistance", "densifyByCount"):
        monkeypatch.setattr(QgsGeometry, name, checked(getattr(QgsGeometry, name)))


@pytest.fixture
def project(qgis_app, qtbot):
    """An empty project, whose tasks have ended by the end of the test."""
    yield QgsProject.instance()
    stop_all_tasks()
    qtbot.waitUntil(lambda: not Task.running, timeout=FOR_EVER)
    QgsProject.instance().clear()
    QgsSettings().remove("baseflow_mapper")
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


@pytest.fixture
def rivers(usgs):
    """Three gauges on the stand-in. Gives their flows by site."""
    for seed, (site, name, position) in enumerate(GAUGES):
        usgs.add(site, storms(1200, seed), name=name, position=position)
    return {series.site: series.flow for series in usgs.series}
