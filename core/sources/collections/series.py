"""Daily values from the text and netCDF files of a collection."""

from __future__ import annotations

import io
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from ....i18n import tr
from ...daily.spells import Array
from ...daily.units import KM2_PER_SQMI
from ...monitor import never_cancel
from ..files.cells.dates import NO_DAY, day_numbers, read_stamps, year_month_day
from ..files.cells.units import Measure, find_unit
from ..files.opening.text import read_text
from ..files.stating.preamble import read_preamble
from ..netcdf import NetCdf, open_netcdf
from .layout import DEPTH, CollectionError, FlowFiles
from .tables import read_table, require

_OF_STATIONS = {
    "name": ("station_name", "name"),
    "river": ("river_name",),
    "lat": ("geo_y", "lat"),
    "lon": ("geo_x", "lon"),
    "area_km2": ("area",),
}
_PREAMBLE_LINES = 60


@dataclass(frozen=True, eq=False)
class GaugeDays:
    days: Array  # counted from 1970
    flow: Array  # in the file's unit
    flags: Array
    regulation: tuple[bool, str] | None = None


def text_days(path: Path, kind: FlowFiles, sites: Sequence[str]) -> list[GaugeDays]:
    """For each of `sites`, which are several only in a table with a column for each."""
    columns = [kind.column] if kind.column else list(sites)
    texts = [*kind.flags, *kind.dates[: len(kind.dates) == 1]]
    table = read_table(path, texts, {*columns, *kind.dates, *kind.flags}, kind.headings)
    require(path, [*kind.dates, *columns], table.columns)
    if table.empty:
        return [GaugeDays(np.empty(0, int), np.empty(0), np.empty(0, np.uint8)) for _ in columns]
    flags = np.zeros(len(table), np.uint8)
    for name in kind.flags.keys() & table.columns:
        places, codes = pd.factorize(table[name])
        own = [kind.flags[name].get(str(code).strip().removesuffix(".0"), 0) for code in codes]
        flags |= np.array([*own, 0], np.uint8)[places]
    days = _days_of(path, table[list(kind.dates)])
    return [GaugeDays(days, _numbers(path, table[name]), flags) for name in columns]


def _days_of(path: Path, dates: pd.DataFrame) -> Array:
    if dates.shape[1] > 1:
        parts = dates.apply(pd.to_numeric, errors="coerce").fillna(0).to_numpy(int)
        days = day_numbers(*parts.T)
    else:
        stamps = read_stamps(dates.iloc[:, 0].fillna("").tolist())
        # In any other order, a spreadsheet has been at the file, and may have swapped some.
        days = np.where(
            stamps["digits"][:, 0] == 4, day_numbers(*year_month_day(stamps, "ymd")), NO_DAY
        )
    if (days == NO_DAY).any():
        written = "-".join(map(str, dates.iloc[int((days == NO_DAY).argmax())]))
        text = tr("In {0}, '{1}' is not a date with the year first. Get the file again.")
        raise CollectionError(text.format(path.name, written))
    return days


def _numbers(path: Path, column: pd.Series) -> Array:
    try:
        return np.array(pd.to_numeric(column), float)
    except ValueError as error:
        text = tr("In {0}, column '{1}' is not all numbers ({2}). Get the file again.")
        raise CollectionError(text.format(path.name, column.name, error)) from None


def netcdf_days(path: Path, kind: FlowFiles, sites: Sequence[str]) -> list[GaugeDays]:
    with open_netcdf(path) as file:
        _check_flows(path, file, kind)
        ids = file.ids(kind.column) if kind.lists_gauges else list(sites)
        if file.station_count(kind.column) != len(ids):
            raise CollectionError(
                tr("{0} holds several gauges. Open it as a file.").format(path.name)
            )
        days = file.times.astype("datetime64[D]").astype(np.int64)
        flows = (file.numbers(kind.column, ids.index(site)) for site in sites)
        return [GaugeDays(days, flow, np.zeros(len(days), np.uint8)) for flow in flows]


def _check_flows(path: Path, file: NetCdf, kind: FlowFiles) -> None:
    require(path, [kind.column], file.series)
    stated = find_unit(text := file.unit(kind.column))
    is_depth = stated is not None and stated.measure is Measure.PER_AREA and "mm" in text
    if text and not (is_depth if kind.unit == DEPTH else stated == find_unit(kind.unit)):
        problem = tr("{0} gives its flows in '{1}', and not in {2}. Open it as a file instead.")
        raise CollectionError(problem.format(path.name, text, kind.unit))


def netcdf_stations(path: Path, kind: FlowFiles) -> pd.DataFrame:
    with open_netcdf(path) as file:
        _check_flows(path, file, kind)
        said = {name: file.of_stations(kind.column, *names) for name, names in _OF_STATIONS.items()}
        said["id"] = file.ids(kind.column)
    require(path, ["id"], [name for name, values in said.items() if values])
    return pd.DataFrame({name: values for name, values in said.items() if values})


def stated_station(path: Path, site: str) -> dict[str, object]:
    """From the lines at the top of its file."""
    with path.open("rb") as stream:
        head = b"".join(line for line, _ in zip(stream, range(_PREAMBLE_LINES), strict=False))
    text = read_text(io.BytesIO(head), None, never_cancel)[0].decode()
    facts = read_preamble([line for line in text.split("\n") if line.startswith("#")], ";", ".")
    lon, lat = facts.position or (None, None)
    area = facts.area_sqmi and float(f"{facts.area_sqmi * KM2_PER_SQMI:.12g}")
    return {"id": site, "name": facts.name, "lat": lat, "lon": lon, "area_km2": area}
