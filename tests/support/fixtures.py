"""Fixtures for the tests that need QGIS."""

import pytest
from qgis.core import QgsProject, QgsSettings
from qgis.PyQt.QtCore import QCoreApplication, QEvent

from baseflow_mapper.gis.tasks import Task, stop_all_tasks
from tests.support.layers import GAUGES
from tests.support.rivers import storms

# Milliseconds. Tests wait for a condition, never for a time; only a hang meets this.
FOR_EVER = 500_000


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
