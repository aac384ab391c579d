"""WaterML 1 and 2.0 as one long table, with a row for each value."""

from __future__ import annotations

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element  # nosec B405: it parses nothing

import pandas as pd

from .....i18n import tr
from ....monitor import Checkpoint
from ...replies import Fields
from ..options import FileError
from .sheet import Sheet
from .xml_tree import not_waterml, xml_tree

_LATITUDE_FIRST = re.compile(r"^$|\b(4326|4283|4258|4269|4167|7844)$")
_UNIT_TAGS = ("unitCode", "unitAbbreviation", "unitsAbbreviation", "unitName", "units")
_MIDNIGHT = r"T00:00(:00)?(?![:\d])"
_STATISTICS = {"max": "maximum", "min": "minimum"}


def waterml_sheet(data: bytes, checkpoint: Checkpoint) -> Sheet:
    root, notes = xml_tree(data, checkpoint), set[str]()
    _refuse_nesting(root)
    try:
        rows = [row for series in root.iter("timeSeries") for row in _first_version(series)]
        rows += _second_version(root, notes)
    except ValueError:
        raise FileError(
            tr("A time in the XML cannot be read. Download the flows as CSV.")
        ) from None
    if not rows:
        raise not_waterml()
    sheet = Sheet.of_fields(rows)
    sheet.notes += notes
    return sheet


def _refuse_nesting(root: Element) -> None:
    """A series inside a series would be read once for each that holds it."""
    for kind in ("timeSeries", "values", "MeasurementTimeseries", "MeasurementTVP", "Observation"):
        for outer in (one for one in root.iter() if one.tag.endswith(kind)):
            if any(one is not outer and one.tag.endswith(kind) for one in outer.iter()):
                raise not_waterml()


def _text(element: Element, *names: str) -> str:
    """Of the first of these that it holds, at any depth."""
    found = (one.text.strip() for name in names for one in element.iter(name) if one.text)
    return next(filter(None, found), "")


def _said(element: Element, name: str, *attributes: str) -> str:
    found = (one.get(attribute) for one in element.iter(name) for attribute in attributes)
    return next(filter(None, found), "")


def _first_version(series: Element) -> Iterator[Fields]:
    variable = next(series.iter("variable"), series)
    units = (_text(variable, name) for name in _UNIT_TAGS)
    unit = next((text for text in units if text and not text.isdecimal()), "")
    shared = {
        "site_no": _text(series, "siteCode"),
        "station_name": _text(series, "siteName"),
        "longitude": _text(series, "longitude"),
        "latitude": _text(series, "latitude"),
        "unit": unit,
    }
    if re.fullmatch(r"\d{5}", code := _text(variable, "variableCode")):  # one of USGS's
        shared |= {"parameter_code": code, "statistic_id": _said(variable, "option", "optionCode")}
    else:
        shared["parameter"] = f"{_text(variable, 'variableName') or code} ({unit})"
        shared["statistic"] = _text(variable, "dataType")
    missing = pd.to_numeric(_text(variable, "noDataValue", "NoDataValue"), errors="coerce")
    for number, block in enumerate(series.iter("values"), start=1):
        method = _said(block, "method", "methodID") or number
        for value in block.iter("value"):
            flow = (value.text or "").strip()
            is_missing = flow.partition(".")[0] == f"{missing:.0f}" != "0"
            yield shared | {
                "time_series_id": method,
                "date": value.get("dateTime"),
                "value": "" if is_missing else flow,
                "qualifier": value.get("qualifiers"),
            }


def _second_version(root: Element, notes: set[str]) -> Iterator[Fields]:
    places = {f"#{place.get('id')}": place for place in root.iter("MonitoringPoint")}
    observations = [one for one in root.iter() if one.tag.endswith("Observation")] or [root]
    for number, observation in enumerate(observations, start=1):
        link = _said(observation, "featureOfInterest", "href")
        shared = _place(places.get(link, observation), link) | {"time_series_id": number}
        shared["station_name"] = shared["station_name"] or _said(
            observation, "featureOfInterest", "title"
        )
        shared["site_no"] = shared["site_no"] or shared["station_name"]
        if "simulat" in _said(observation, "processType", "href", "title").lower():
            notes.add(tr("The file says that these flows are simulated, not measured."))
        quantity = _last_part(_said(observation, "observedProperty", "title", "href"))
        for series in observation.iter("MeasurementTimeseries"):
            usual = next(series.iter("defaultPointMetadata"), series)
            kind = _last_part(_said(usual, "interpolationType", "href", "title")).lower()
            shared["statistic"] = _STATISTICS.get(kind[:3], "")
            usual_unit = _said(usual, "uom", "code", "uom", "title")
            points = list(series.iter("MeasurementTVP"))
            for place, point in enumerate(points):
                time = point.findtext("time", "").strip() or _time_at(place, series)
                if "prec" in kind and re.search(_MIDNIGHT, time):
                    time = _day_before(time, notes)
                elif "prec" in kind and _is_daily_in_europe(time, points):
                    time = time[:10]
                unit = _said(point, "uom", "code") or _said(point, "value", "uom") or usual_unit
                unit = unit.replace("[ft_i]", "ft")
                yield shared | {
                    "parameter": f"{quantity} ({unit})" if unit else quantity,
                    "date": time,
                    "value": point.findtext("value", "").strip(),
                    "unit": unit,
                    "qualifier": _last_part(
                        _said(point, "qualifier", "title", "href")
                        or _said(point, "quality", "title", "href")
                    ).replace("estimate", "estimated"),
                }


def _place(place: Element, link: str) -> Fields:
    """A link is only read for the id at its end."""
    point = next(place.iter("MonitoringPoint"), Element(""))
    first, second, *_ = [*_text(point, "pos").split(), "", ""]
    crs = _said(point, "pos", "srsName") or _said(point, "Point", "srsName")
    x, y = (second, first) if _LATITUDE_FIRST.search(crs) else (first, second)
    is_in_degrees = _LATITUDE_FIRST.search(crs) or crs.endswith("CRS84")
    return {
        "site_no": _last_part(_text(point, "identifier") or link),
        "station_name": _text(point, "name"),
    } | ({"longitude": x, "latitude": y} if is_in_degrees else {})


def _last_part(link: str) -> str:
    if asked := re.search(r"(?i)[?&](?:station|site|feature|id)\w*=([^&#]+)", link):
        return asked[1]
    return re.split("[/#:=]", link.rstrip("/"))[-1] if re.match(r"#|\w+:\S+$", link) else link


def _time_at(place: int, series: Element) -> str:
    """Of a series at even steps, whose points have no time."""
    start = pd.Timestamp(_text(series, "baseTime"))
    spacing = re.sub("^P(0Y)?(0M)?", "P", _text(series, "spacing"))
    if re.match(r"P\d+[YM]", spacing):  # pandas would take months for minutes
        raise ValueError(spacing)
    return str((start + place * pd.Timedelta(spacing)).isoformat())


def _is_daily_in_europe(time: str, points: list[Element]) -> bool:
    """Such a day ends at 21:00 to 23:00 UTC of its own date."""
    dates = [point.findtext("time", "").strip()[:10] for point in points[:3]]
    return bool(re.search(r"T2[123]:00[0:.]*(Z|\+00)", time)) and len(set(dates)) == len(dates)


def _day_before(time: str, notes: set[str]) -> str:
    notes.add(
        tr("Each value stamped at midnight is that of the time before, so of the day before.")
    )
    return f"{pd.Timestamp(time[:10]) - pd.Timedelta(days=1):%Y-%m-%d}T24:00"
