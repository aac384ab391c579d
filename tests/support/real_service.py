"""A real pygeoapi, the software of USGS and of Canada, with the stand-ins' rivers in PostGIS."""

import json
import subprocess
from contextlib import contextmanager
from pathlib import Path

from scripts.lib.package import ROOT
from tests.support.agencies.canada import day_features, station_feature
from tests.support.postgres import private_cluster

PYTHON = ROOT / "build" / "venvs" / "pygeoapi" / "bin" / "python"
_TYPES = {"drainage_area": "float8", "water_year": "int", "qualifier": "text[]"}
_TYPES |= {"DISCHARGE": "float8", "DRAINAGE_AREA_GROSS": "float8", "DATE": "date"}


def _load(cluster, name, features, folder):
    names = features[0]["properties"]
    columns = ", ".join(f'"{name}" {_TYPES.get(name, "text")}' for name in names)
    rows = [f["properties"] | {"id": f["id"], "geom": _point(f["geometry"])} for f in features]
    script = folder / f"{name}.sql"
    script.write_text(
        f"CREATE TABLE {name} (id text PRIMARY KEY, geom geometry(Point, 4326), {columns});"
        f"INSERT INTO {name} SELECT * FROM "
        f"json_populate_recordset(NULL::{name}, $rows${json.dumps(rows)}$rows$);",
        "ascii",
    )
    cluster.sql(f"\\i {script}")


def _point(geometry):
    return geometry and "SRID=4326;POINT({} {})".format(*geometry["coordinates"])


@contextmanager
def real_service(series, stations, page_size, folder):
    """Gives its address. `series` are USGS's, and `stations` Canada's."""
    collections = {
        "combined-metadata": [one.metadata() for one in series],
        "daily": [day for one in series for day in one.days("0", "9")],
        "peaks": [peak for one in series for peak in one.peaks()],
        "hydrometric-stations": list(map(station_feature, stations)),
        "hydrometric-daily-mean": [day for one in stations for day in day_features(one)],
    }
    with private_cluster() as cluster, (folder / "log").open("a", encoding="utf-8") as log:
        for name, features in collections.items():
            _load(cluster, name.replace("-", "_"), features, folder)
        program = Path(__file__).with_name("pygeoapi_server.py")
        command = [PYTHON, "-I", program, folder, cluster.folder, str(page_size), *collections]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=log, text=True) as server:
            try:
                port = server.stdout.readline().strip()
                assert port, (folder / "log").read_text("utf-8")
                yield f"http://127.0.0.1:{port}"
            finally:
                server.terminate()
