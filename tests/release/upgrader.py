"""Downloads with release 1.0, upgrades, and downloads again, inside the real QGIS desktop."""

import os
import sys
import tempfile

import processing
import pyplugin_installer
import qgis.utils

from tests.release.analyst import as_an_event


def main(desktop, new_zip):
    statuses = [_download()]
    for step in (
        lambda name: pyplugin_installer.instance().installFromZipFile(new_zip),
        qgis.utils.reloadPlugin,
    ):
        as_an_event(step)
        statuses.append(_download())
    desktop.open_panel()
    desktop.settle()
    as_an_event(qgis.utils.unloadPlugin)
    return statuses, [name for name in sys.modules if name.startswith("baseflow_mapper")]


def _download():
    """Into an empty cache. Gives each gauge's status, and whether it has a quality."""
    os.environ["BASEFLOW_MAPPER_HOME"] = tempfile.mkdtemp(dir=".")
    gauges = processing.run("baseflow:findgauges", {"STATE": "VA", "OUTPUT": "memory:"})["OUTPUT"]
    given = {"INPUT": gauges, "SITE_FIELD": "site_no", "OUTPUT": "memory:"}
    results = processing.run("baseflow:analysegauges", given)["OUTPUT"]
    has_quality = "bf_quality" in results.fields().names()
    return [[feature["bf_status"] for feature in results.getFeatures()], has_quality]
