"""Runs in pygeoapi's own environment: serves on a free loopback port, and prints that port."""

import json
import os
import sys
from pathlib import Path

from pygeoapi.provider.sql import PostgreSQLProvider
from sqlalchemy import and_
from werkzeug.serving import make_server


class UsgsProvider(PostgreSQLProvider):
    """With two things that USGS adds: lists with commas, and a range of dates in `time`."""

    def _get_property_filters(self, properties):
        tests = [
            self._get_datetime_filter(value)
            if name == "time"
            else getattr(self.table_model, name).in_(value.split(","))
            for name, value in properties
        ]
        return and_(True, *tests)


def collection(name, database):
    is_canadian = name.startswith("hydrometric")  # which is pygeoapi as it comes
    provider = {
        "type": "feature",
        "name": "PostgreSQL" if is_canadian else "__main__.UsgsProvider",
        "data": {"host": database, "dbname": "postgres", "user": "owner", "password": ""},
        "table": name.replace("-", "_"),
        "id_field": "id",
        "geom_field": "geom",
        "time_field": "DATE" if is_canadian else "time",
    }
    return {"type": "collection", "title": name, "extents": {}, "providers": [provider]}


def main(folder, database, page_size, *names):
    server = make_server("127.0.0.1", 0, None, threaded=True)
    config = {
        "server": {
            "url": f"http://127.0.0.1:{server.port}",
            "api_rules": {"api_version": "1.0.0", "url_prefix": "ogcapi/v{api_major}"},
            "mimetype": "application/json; charset=UTF-8",
            "encoding": "utf-8",
            "gzip": True,
            "languages": ["en-US"],
            "limits": {"default_items": 10, "max_items": int(page_size)},
        },
        "logging": {"level": "ERROR", "logfile": f"{folder}/log"},
        "metadata": {},
        "resources": {name: collection(name, database) for name in names},
    }
    for variable, content in (("PYGEOAPI_CONFIG", config), ("PYGEOAPI_OPENAPI", {})):
        path = Path(folder) / f"{variable}.json"
        path.write_text(json.dumps(content), "ascii")
        os.environ[variable] = str(path)
    from pygeoapi.flask_app import APP  # which reads the two files as it is imported

    server.app = APP
    print(server.port, flush=True)
    server.serve_forever()


if __name__ == "__main__":
    main(*sys.argv[1:])
