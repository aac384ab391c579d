"""A private PostgreSQL cluster with PostGIS, which listens on a unix socket alone."""

import os
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

from qgis.core import QgsDataSourceUri, QgsProject, QgsVectorLayer

OWNER = "owner"


class Cluster:
    def __init__(self, folder):
        self.folder = folder

    def sql(self, statement):
        command = ["psql", "-XAtq", "-v", "ON_ERROR_STOP=1", "-h", self.folder, "-U", OWNER]
        return subprocess.check_output([*command, "postgres", "-c", statement], text=True).strip()

    def layer(self, table, key="", role=OWNER):
        """In the project."""
        uri = QgsDataSourceUri()
        uri.setConnection(str(self.folder), "5432", "postgres", role, "")
        uri.setDataSource("public", table, "geom", "", key)
        layer = QgsVectorLayer(uri.uri(False), table, "postgres")
        assert layer.isValid(), layer.dataProvider().error().message()
        return QgsProject.instance().addMapLayer(layer)


@contextmanager
def private_cluster():
    programs = max(Path("/usr/lib/postgresql").glob("*/bin/initdb")).parent
    # Not pytest's folder: a socket's path must be short, and the server refuses to run as root.
    folder, user = Path(tempfile.mkdtemp(prefix="pg-")), "nobody" if os.getuid() == 0 else None
    if user:
        shutil.chown(folder, user)

    def call(program, *arguments):
        command = [programs / program, "-D", folder / "data", *arguments]
        subprocess.run(command, check=True, user=user, cwd=folder, stdout=subprocess.DEVNULL)

    call("initdb", "--no-sync", "-A", "trust", "-U", OWNER, "-E", "UTF8", "--locale=C")
    options = f"-k {folder} -p 5432 -c listen_addresses= -c fsync=off"
    call("pg_ctl", "start", "-w", "-l", folder / "log", "-o", options)
    try:
        cluster = Cluster(folder)
        cluster.sql("CREATE EXTENSION postgis")
        yield cluster
    finally:
        call("pg_ctl", "stop", "-m", "immediate")
        shutil.rmtree(folder)
