"""Saved JSON replies of the services as sheets, and plain lists of rows too."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import Any

from .....i18n import tr
from ....monitor import Checkpoint
from ..options import FileError, NoFlowsError
from .sheet import Sheet

Fields = dict[str, Any]


def json_sheet(data: bytes, checkpoint: Checkpoint) -> Sheet:
    def watched(fields: Fields) -> Fields:
        checkpoint()
        return fields

    try:
        rows = list(map(watched, _rows(json.loads(data, object_hook=watched))))
        header = list(dict.fromkeys(name for row in rows for name in row))
        cells = [[_cell(row.get(name)) for name in header] for row in map(watched, rows)]
    except json.JSONDecodeError as error:
        problem = tr("The JSON breaks off or is damaged at line {0}. Download it again.")
        raise FileError(problem.format(error.lineno)) from None
    except (AttributeError, LookupError, TypeError, ValueError, RecursionError):
        rows = []
    if not rows:
        raise NoFlowsError(
            tr("This JSON is empty, or not a known layout. Download the flows as CSV.")
        )
    return Sheet.of_rows([header, *cells])


def _cell(value: Any) -> str:
    if isinstance(value, dict):  # the Environment Agency links to its measures
        value = value.get("@id")
    return "" if value is None else str(value)


def _rows(reply: Any) -> Iterator[Fields]:
    if isinstance(reply, list):
        for item in reply:
            is_series = "observations" in item or "columns" in item
            yield from _rows(item) if is_series else [item]
    elif "features" in reply:
        for feature in reply["features"]:
            geometry = feature.get("geometry") or {}
            point = geometry["coordinates"] if geometry.get("type") == "Point" else (None, None)
            yield {"longitude": point[0], "latitude": point[1]} | feature["properties"]
    elif "data-stream" in reply:
        yield from _nrfa_rows(reply)
    elif "observations" in reply:
        yield from _nve_rows(reply)
    elif "columns" in reply:
        yield from _listed_rows(reply)
    elif "data" in reply or "items" in reply:
        yield from _rows(reply.get("data") or reply.get("items"))
    else:
        for series in reply["value"]["timeSeries"]:
            yield from _waterml_rows(series)


def _nrfa_rows(reply: Fields) -> Iterator[Fields]:
    """Dates and values take turns in one list. A flagged value is a list of both."""
    station, kind, stream = reply["station"], reply["data-type"], reply["data-stream"]
    shared = {name: station.get(name) for name in ("name", "longitude", "latitude")} | {
        "nrfa_id": station["id"],
        "parameter": kind.get("parameter"),
        "statistic": kind.get("measurement-type"),
        "unit": kind.get("units"),
    }
    for date, entry in zip(stream[::2], stream[1::2], strict=True):
        value, *flags = entry if isinstance(entry, list) else [entry]
        yield shared | {"date": date, "value": value, "flag": " ".join(map(_cell, flags))}


def _nve_rows(series: Fields) -> Iterator[Fields]:
    shared = {
        "station_id": series.get("stationId"),
        "station_name": series.get("stationName"),
        "parameter": series.get("parameterNameEng") or series.get("parameterName"),
        "statistic": series.get("method"),
        "unit": series.get("unit"),
    }
    for day in series["observations"]:
        yield shared | {"time": day["time"], "value": day["value"]}


def _listed_rows(series: Fields) -> Iterator[Fields]:
    """Headings, then rows as lists: from KiWIS, which the BoM and others run, or from pandas."""
    columns = series["columns"]
    names = columns.split(",") if isinstance(columns, str) else columns
    shared = {
        name: value
        for name, value in series.items()
        if name.startswith(("station", "ts_", "parameter"))
    }
    for row in series["data"]:
        yield shared | dict(zip(names, row, strict=True))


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
