"""The rows of the agencies' JSON replies, whether they were saved as files or just downloaded."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from ..daily.record import Flag

Fields = dict[str, Any]

# HYDAT's letters, and the first of the words that its service gives for them.
CANADIAN_CODES = {"B": Flag.ICE, "Ice": Flag.ICE, "E": Flag.ESTIMATED, "Estimated": Flag.ESTIMATED}
NRFA_CODES = {"E": Flag.ESTIMATED}


def flags_by(codes: Mapping[str, int], text: str | None) -> int:
    return sum({int(codes.get(word, 0)) for word in text.split()}) if text else 0


def reply_rows(reply: Any) -> Iterator[Fields]:
    """An unknown layout raises whatever error it causes."""
    if isinstance(reply, list):
        for item in reply:
            is_series = "observations" in item or "columns" in item
            yield from reply_rows(item) if is_series else [item]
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
    elif "items" in reply and not reply.get("data"):
        for row in reply_rows(reply["items"]):  # the Environment Agency links to its measures
            yield {name: v.get("@id") if isinstance(v, dict) else v for name, v in row.items()}
    elif "data" in reply:
        yield from reply_rows(reply["data"])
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
        yield shared | {
            "date": date,
            "value": value,
            "flag": " ".join(str(one or "") for one in flags),
        }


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
