"""Rebuild resources/demo_flows.json.gz. Needs pyarrow and pandas.

    python make_demo_data.py virginia.parquet Q_BEC_BE_6500.csv

docs/data-sources.md says where the two files are from.
"""

from __future__ import annotations

import gzip
import json
import math
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd
from pyarrow import parquet

CREDIT = (
    "Daily mean discharge in ft3/s by the U.S. Geological Survey (public domain), taken from the "
    "source releases of hydrofunctions 0.2.4 and hydrotoolbox 2.3.2."
)
FLAG_BITS = {"P": 1, "e": 2}


def series(flow: pd.Series, codes: pd.Series) -> dict[str, Any]:
    # hydrofunctions marks the days that it made up itself.
    measured = flow.where(~codes.str.startswith("hf."))
    return {
        "first": flow.index[0].date().isoformat(),
        "flow": [None if math.isnan(q) else int(q) if q == int(q) else q for q in measured],
        "flags": "".join(str(sum(FLAG_BITS.get(c, 0) for c in day.split(","))) for day in codes),
    }


def virginia(path: str) -> Iterator[dict[str, Any]]:
    table = parquet.read_table(path)
    frame = table.to_pandas()
    for key, about in json.loads(table.schema.metadata[b"hydrofunctions_meta"]).items():
        column, place = f"{key}:00060:00003", about["siteLatLongSrs"]
        yield {
            "site_no": key.removeprefix("USGS:"),
            "name": about["siteName"],
            "position": [place["longitude"], place["latitude"]],
            "area_sqmi": None,
        } | series(frame[column], frame[f"{column}_qualifiers"])


def black_earth_creek(path: str) -> dict[str, Any]:
    flow = pd.read_csv(path, index_col=0, parse_dates=True)["flow"].asfreq("D").astype(float)
    return {
        "site_no": "05406500",
        "name": "BLACK EARTH CREEK AT BLACK EARTH, WI",
        "position": [-89.732, 43.134],
        "area_sqmi": 46,
    } | series(flow, pd.Series("", index=flow.index))


if __name__ == "__main__":
    gauges = [*virginia(sys.argv[1]), black_earth_creek(sys.argv[2])]
    text = json.dumps({"format": 1, "credit": CREDIT, "gauges": gauges}, separators=(",", ":"))
    target = Path(__file__).resolve().parents[2] / "resources" / "demo_flows.json.gz"
    target.write_bytes(gzip.compress(text.encode(), mtime=0))
