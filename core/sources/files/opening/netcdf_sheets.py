"""A netCDF file as a table for each of its stations."""

from __future__ import annotations

import re
from pathlib import Path

from .....i18n import tr
from ....monitor import Checkpoint
from ...netcdf import MOST_VALUES, NetCdf, open_netcdf
from ..options import FileError, NoFlowsError
from ..stating.quantities import Quantity, quantity_in
from ..vocabulary import plain
from .sheet import Sheet

_SIMULATED = re.compile(r"\b(q ?)?sim|model|forecast|predicted")
_ABOUT = {
    "Station name": ("station_name", "gauge_name", "site_name", "name", "platform_name"),
    "Longitude": ("longitude", "lon", "gauge_lon", "geo_x"),
    "Latitude": ("latitude", "lat", "gauge_lat", "geo_y"),
}


def netcdf_sheets(path: Path, checkpoint: Checkpoint) -> list[Sheet]:
    with open_netcdf(path) as file:
        described = {name: _description(file, name) for name in file.series}
        flows = [n for n, text in described.items() if quantity_in(f"{n} {text}") is Quantity.FLOW]
        # Without a flow, the others are given so that the refusal can name them.
        names = flows or list(described)[:12]
        if not names:
            text = tr("The netCDF file holds grids, and no series of stations. Save those as CSV.")
            raise NoFlowsError(text)
        names = [name for name in names if file.station_count(name) == file.station_count(names[0])]
        count, times = file.station_count(names[0]), list(map(str, file.times))
        if count * len(times) * len(names) > MOST_VALUES:
            text = tr(
                "The file has over {0:,} values. Open it as a collection, or split it by gauge."
            )
            raise FileError(text.format(MOST_VALUES))
        about = {label: file.of_stations(names[0], *wanted) for label, wanted in _ABOUT.items()}
        about["Site no"] = file.ids(names[0]) or about["Station name"] * (count > 1)
        if count > 1 and len(set(filter(None, about["Site no"]))) < count:
            raise FileError(tr("The stations have no ids of their own. Add a variable station_id."))
        sheets = []
        for station in range(count):
            checkpoint()
            columns = [
                [
                    "" if value != value else repr(value)
                    for value in file.numbers(name, station).tolist()
                ]
                for name in names
            ]
            top = [[f"{label}: {said[station]}"] for label, said in about.items() if said]
            top += [["date", *names], ["", *(described[name] for name in names)]]
            sheets.append(Sheet.of_rows([*top, *map(list, zip(times, *columns, strict=True))]))
            if all(_SIMULATED.search(plain(f"{name} {described[name]}")) for name in names):
                sheets[-1].notes.append(tr("The file says that these flows are simulated."))
        return sheets


def _description(file: NetCdf, name: str) -> str:
    text = file.said(name, "long_name") or file.said(name, "standard_name")
    text = re.split(r" (?:derived|computed|calculated|estimated|from) ", text)[0]
    extreme = "".join(
        re.findall(r"(?<!comment): (maximum|minimum)", file.said(name, "cell_methods"))
    )
    unit = file.unit(name)
    return " ".join(filter(None, (text, extreme, unit and f"({unit})")))
