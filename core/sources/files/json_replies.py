"""Saved JSON replies as grids: USGS WaterML and OGC, Hub'Eau, and plain lists of rows."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import Any

from ....i18n import tr
from .grid import Grid
from .options import FileError, NoFlowsError

Fields = dict[str, Any]


def json_grid(text: str) -> Grid:
    try:
        rows = list(_rows(json.loads(text)))
        header = list(dict.fromkeys(name for row in rows for name in row))
        cells = [
            ["" if row.get(name) is None else str(row[name]) for name in header] for row in rows
        ]
    except json.JSONDecodeError as error:
        problem = tr("The JSON breaks off or is damaged at line {0}. Download it again.")
        raise FileError(problem.format(error.lineno)) from None
    except (AttributeError, KeyError, IndexError, TypeError, RecursionError):
        rows = []
    if not rows:
        raise NoFlowsError(
            tr("This JSON holds no daily flows. USGS and Hub'Eau replies can be read.")
        )
    return Grid.of([header, *cells])


def _rows(reply: Any) -> Iterator[Fields]:
    if isinstance(reply, list):
        yield from reply
    elif "features" in reply:
        for feature in reply["features"]:
            geometry = feature.get("geometry") or {}
            point = geometry["coordinates"] if geometry.get("type") == "Point" else (None, None)
            yield {"longitude": point[0], "latitude": point[1]} | feature["properties"]
    elif "data" in reply:
        yield from reply["data"]
    else:
        for series in reply["value"]["timeSeries"]:
            yield from _waterml_rows(series)


def _waterml_rows(series: Fields) -> Iterator[Fields]:
    site, variable = series["sourceInfo"], series["variable"]
    place = site.get("geoLocation", {}).get("geogLocation", {})
    options = variable.get("options", {}).get("option", [])
    shared = {
        "site_no": site["siteCode"][0]["value"],
        "station_name": site.get("siteName"),
        "longitude": place.get("longitude"),
        "latitude": place.get("latitude"),
        "parameter_code": variable["variableCode"][0]["value"],
        "statistic_id": next(
            (option["optionCode"] for option in options if "optionCode" in option), None
        ),
        "unit": variable.get("unit", {}).get("unitCode"),
    }
    for number, block in enumerate(series["values"], start=1):
        method = (block.get("method") or [{}])[0].get("methodID", number)
        for day in block["value"]:
            yield shared | {
                "time_series_id": method,
                "date": day["dateTime"],
                "value": day["value"],
                "qualifier": " ".join(day.get("qualifiers") or []),
            }
