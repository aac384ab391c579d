"""Fixtures for the tests that need QGIS."""

import pytest
from qgis.core import QgsProject
from qgis.PyQt.QtCore import QCoreApplication, QEvent

from baseflow_mapper.gis.tasks import Job, stop_all_jobs
from tests.support.layers import GAUGES
from tests.support.rivers import storms


@pytest.fixture
def project(qgis_app, qtbot):
    """An empty project, whose tasks have ended by the end of the test."""
    yield QgsProject.instance()
    stop_all_jobs()
    qtbot.waitUntil(lambda: not Job.running)
    QgsProject.instance().clear()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


@pytest.fixture
def rivers(usgs):
    """Three gauges on the stand-in. Gives their flows by site."""
    for seed, (site, name, position) in enumerate(GAUGES):
        usgs.add(site, storms(1200, seed), name=name, position=position)
    return {series.site: series.flow for series in usgs.series}
