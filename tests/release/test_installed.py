"""The built zip in the real QGIS desktop."""

import subprocess
import sys

import pytest

from scripts.lib.launch import drive
from scripts.lib.package import ROOT
from tests.support.layers import SITES, bfi_of, column, on_disk
from tests.support.rivers import storms

RELEASE_1 = "20b99ee"


def test_an_analyst_finds_picks_runs_and_sees(plugin_zip, rivers, usgs, tmp_path):
    usgs.add("09999999", storms(400), position=(-80, 39))
    usgs.page_size = 700
    # No UTF-8 locale, and a time zone west of Greenwich.
    environment = {"BASEFLOW_MAPPER_HOME": str(tmp_path), "LC_ALL": "C", "TZ": "America/Denver"}
    picks = dict(zip(("clicked", "shift_clicked", "boxed"), SITES, strict=True))
    seen = drive(plugin_zip, "tests.release.analyst", picks, environment=environment)

    rows = on_disk(seen.pop("file"))
    assert column(rows, "site_no") == [*SITES, "09999999"]
    assert column(rows, "bfi") == pytest.approx([*map(bfi_of, rivers.values()), None])
    assert [request.page for request in usgs.daily_requests] == [1, 2, 3, 4, 5, 6]
    assert seen.pop("legend")[-5:-3] == ["BFI 0.80 – 1.00", "No result"]
    assert seen == {
        "plotted": f"Smoothed minima (UKIH) baseflow: BFI {bfi_of(rivers[SITES[1]]):.2f}",
        "size": [1366, 768],
        "empty_tab_bars": 0,
        "global_modules": [],
        "path_changed": False,
        "gdal_array": True,
        "dialogs": [
            "adjustperiod",
            "analysegauges",
            "catchments",
            "compareperiods",
            "descriptors",
            "estimateungauged",
            "findgauges",
            "opencollection",
            "report",
            "summarisebypolygons",
            "surface",
        ],
        "left": [],
    }


@pytest.mark.slow
def test_a_forced_refresh_changes_nothing_after_any_action(plugin_zip, rivers, tmp_path):
    environment = {"BASEFLOW_MAPPER_HOME": str(tmp_path)}
    view = {"view": [-81, 36, -75, 40]}
    seen = drive(plugin_zip, "tests.release.painter", view, environment=environment)
    assert seen["checked"] > 20 and seen["stale"] == []


@pytest.mark.slow
def test_downloads_survive_an_upgrade_from_release_1_and_a_reload(plugin_zip, rivers, tmp_path):
    archive = subprocess.run(["git", "archive", RELEASE_1], cwd=ROOT, capture_output=True)
    if archive.returncode:
        pytest.skip("needs the git history")
    old = tmp_path / "baseflow_mapper"
    old.mkdir()
    subprocess.run(["tar", "x"], input=archive.stdout, cwd=old, check=True)
    build = "from scripts.lib import package, vendor; vendor.main(); package.build()"
    subprocess.run([sys.executable, "-c", build], cwd=old, check=True)

    (old_zip,) = old.glob("dist/*.zip")
    statuses, left = drive(old_zip, "tests.release.upgrader", {"new_zip": str(plugin_zip)})
    assert statuses == [[["ok"] * 3, is_new] for is_new in (False, True, True)]
    assert left == []


def test_the_demo_leaves_its_results_a_surface_and_a_report(plugin_zip, usgs, tmp_path):
    names = drive(
        plugin_zip, "scripts.drivers.demo", {"folder": str(tmp_path)}, theme="Night Mapping"
    )
    assert {"demo_surface.tif", "demo.pdf"} <= set(names)
    assert all((tmp_path / name).stat().st_size > 50_000 for name in names)
    assert column(on_disk(tmp_path / "demo.gpkg", "gauges"), "bf_status") == ["ok"] * 191
    assert not usgs.requests
