"""The built zip in qgis_process."""

import os
import shutil
import socket
import subprocess
import sys
import zipfile

import pytest
from qgis.core import QgsCoordinateReferenceSystem

from baseflow_mapper.gis.output.tables import TableShape, rows_of, write_geopackage
from scripts.lib.launch import clean_environment
from scripts.lib.package import ROOT
from tests.support.basins import BasinStandIn, circle
from tests.support.certificates import private_tls
from tests.support.layers import SITES, bfi_of, column, on_disk
from tests.support.region_layers import REGION, box_layer, points_layer

TRUST = """
from qgis.core import QgsApplication, QgsAuthCertUtils
app = QgsApplication([], False)
app.initQgis()
assert app.authManager().storeCertAuthority(QgsAuthCertUtils.certFromFile("ca.pem"))
"""


@pytest.fixture
def profiles(unpacked, tmp_path):
    plugins = tmp_path / "qgis" / "profiles" / "default" / "python" / "plugins"
    plugins.mkdir(parents=True)
    (plugins / unpacked.name).symlink_to(unpacked)
    return tmp_path / "qgis"


@pytest.fixture
def call(profiles, tmp_path):
    # Debian 12's wrapper script is broken.
    program = shutil.which(
        "qgis_process.bin", path=clean_environment(tmp_path)["PATH"].split(":")[0]
    )
    settings = {
        "QGIS_CUSTOM_CONFIG_PATH": str(profiles),
        "QT_QPA_PLATFORM": "offscreen",
        "BASEFLOW_MAPPER_HOME": str(tmp_path),
        "PYTHONDONTWRITEBYTECODE": "1",
        "LC_ALL": "C",
        "MALLOC_PERTURB_": "165",  # so that a use of freed memory shows
    }

    def call(*arguments, fails=False, **variables):
        done = subprocess.run(
            [program or "qgis_process", *arguments],
            env=clean_environment(tmp_path) | settings | variables,
            cwd=tmp_path,
            capture_output=True,
            timeout=300,
        )
        assert done.returncode == fails, done.stderr.decode()[-1000:]
        return done.stderr.decode()

    call("plugins", "enable", "baseflow_mapper")
    return call


@pytest.mark.slow
def test_its_output_is_closed_when_a_download_fails(call, rivers, usgs, tmp_path):
    usgs.fault = lambda request: request.collection == "daily" and SITES[1] in request.sites and 400
    call("run", "baseflow:findgauges", "--", "STATE=VA", "OUTPUT=gauges.gpkg")
    call(
        "run",
        "baseflow:analysegauges",
        "--",
        "INPUT=gauges.gpkg",
        "SITE_FIELD=site_no",
        "OUTPUT=out.gpkg",
        "ANNUAL=annual.csv",
        "UKIH_BLOCK_DAYS=7",
        "UNIT=1",
    )
    rows, expected = (
        on_disk(tmp_path / "out.gpkg"),
        [bfi_of(flow, block_days=7) for flow in rivers.values()],
    )
    assert column(rows, "bfi") == pytest.approx([expected[0], None, expected[2]])
    assert set(column(on_disk(tmp_path / "annual.csv"), "flow_unit")) == {"m3/s"}

    call("run", "baseflow:report", "--", "INPUT=out.gpkg", "SHEETS=1", "OUTPUT=report.pdf")
    text = subprocess.check_output(["pdftotext", tmp_path / "report.pdf", "-"], text=True)
    assert f"{expected[2]:.2f}" in text.split("\f")[-2] and "HTTP 400" in text

    rivers[SITES[1]].to_csv(tmp_path / f"{SITES[1]}.csv", header=["flow"], index_label="date")
    call(
        "run",
        "baseflow:analysegauges",
        "--",
        "INPUT=gauges.gpkg",
        f"FLOW_FILE={SITES[1]}.csv",
        "OUTPUT=files.gpkg",
    )
    assert on_disk(tmp_path / "files.gpkg")[1]["bfi"] == pytest.approx(bfi_of(rivers[SITES[1]]))


@pytest.mark.slow
def test_catchments_trust_the_authorities_of_qgis(call, profiles, rivers, tmp_path, monkeypatch):
    tls = private_tls(tmp_path)
    store = {"QGIS_AUTH_DB_DIR_PATH": str(profiles / "profiles" / "default")}
    subprocess.run([sys.executable, "-c", TRUST], cwd=tmp_path, env=os.environ | store, check=True)
    call("run", "baseflow:findgauges", "--", "STATE=VA", "OUTPUT=gauges.gpkg")
    with BasinStandIn(tls) as nldi:
        nldi.outlines = {site: circle(-78, 38, 100) for site in SITES}
        monkeypatch.setenv("BASEFLOW_MAPPER_NLDI_URL", nldi.url)
        call("run", "baseflow:catchments", "--", "INPUT=gauges.gpkg", "OUTPUT=basins.gpkg")
        assert len(nldi.requests) == len(SITES)


def test_qgis_prints_our_layout_and_ends_well(call, tmp_path):
    with zipfile.ZipFile(ROOT / "tests" / "release" / "stored" / "study-1.1.zip") as study:
        study.extractall(tmp_path)
    algorithm = "native:printlayouttopdf", "--project_path=study.qgz"
    call("run", *algorithm, "--", "LAYOUT=Baseflow: region", "DPI=72", "OUTPUT=layout.pdf")
    assert "Pages:           5" in subprocess.check_output(
        ["pdfinfo", tmp_path / "layout.pdf"], text=True
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("crs", "of_gauges", "command"),
    [
        ("EPSG:5070", "EPSG:4326", "surface CELL_KM=20 OUTPUT=out.tif"),
        ("EPSG:3857", "EPSG:4267", "surface CELL_KM=20 OUTPUT=out.tif"),
        ("EPSG:3857", "EPSG:4326", "summarisebypolygons POLYGONS=box.gpkg OUTPUT=out.gpkg"),
        ("ESRI:54009", "EPSG:4326", "surface REACH_KM=7000 CELL_KM=500 WITH_SEA=1 OUTPUT=out.tif"),
    ],
)
def test_a_datum_grid_that_is_out_of_reach_loses_nothing_in_silence(
    crs, of_gauges, command, call, project, tmp_path
):
    for layer, name, own in (
        (points_layer(REGION), "in", of_gauges),
        (box_layer(), "box", "EPSG:4267"),
    ):
        shape = TableShape(layer.fields(), layer.wkbType(), QgsCoordinateReferenceSystem(own))
        write_geopackage(tmp_path / f"{name}.gpkg", shape, rows_of(layer.getFeatures()))
    project.clear()
    project.setCrs(QgsCoordinateReferenceSystem(crs))
    assert project.write(str(tmp_path / "p.qgz"))
    (algorithm, *arguments), needs_a_grid = command.split(), crs != "ESRI:54009"
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        said = call(
            *("run", f"baseflow:{algorithm}", "--project_path=p.qgz", "--", "INPUT=in.gpkg"),
            *arguments,
            fails=needs_a_grid,
            PROJ_NETWORK="ON",
            PROJ_NETWORK_ENDPOINT=f"http://127.0.0.1:{deaf.getsockname()[1]}",
        )
    assert ("PROJ_NETWORK set to OFF" in said) == needs_a_grid
    assert any(tmp_path.glob("out.*")) != needs_a_grid
