"""An open collection: its gauges at once, and a gauge's flows only when they are wanted."""

from __future__ import annotations

import dataclasses
import datetime
import filecmp
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from ....i18n import tr
from ...daily.record import FlowRecord, daily_series, positive_number
from ...daily.units import KM2_PER_SQMI
from ...errors import BaseflowError
from ...monitor import Checkpoint, never_cancel
from ..files.checking.readings import index_of
from ..files.options import checked_options
from ..files.read import read_file
from ..site_ids import bare_id, site_text
from .attributes import ABOUT, GRID, descriptors_of, in_degrees, joined, numbers, stations_of
from .finding import Contents, contents_of
from .hydat import hydat_days, hydat_gauged, hydat_stations
from .layout import DEPTH, CollectionError, FlowFiles, Form
from .series import GaugeDays, netcdf_days, netcdf_stations, stated_station, text_days
from .tables import headings_of

_GAUGES_AT_ONCE = 100  # from a file that holds many
_MM_KM2_PER_CUMEC = 86.4
_DEPTH_STEP, _FEW_DAYS = 0.01, 0.001  # mm/day, and a share of the days

Place = tuple[FlowFiles, str]  # where a gauge's flows are


def read_collection(path: str | os.PathLike[str]) -> GaugeCollection:
    """Open a large-sample collection, such as Caravan, a CAMELS set or HYDAT.

    Parameters
    ----------
    path : str or path
        Its folder, unpacked; or its one file. docs/collections.md lists those that are known.

    Returns
    -------
    GaugeCollection
        `gauges` is a DataFrame on the collection's own ids as text, with `name`, `lat`, `lon`,
        `area_km2` and the descriptors, of which none is made from flow. `record(id)` reads a
        FlowRecord, in the file's unit, or in m3/s from a depth.

    Raises
    ------
    BaseflowError
        If it is no collection that is known, or is laid out in another way.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from baseflow_mapper import core
    >>> files = {
    ...     "camels_topo.txt": "gauge_id;gauge_lat;gauge_lon;area_gages2\\n01022500;44.6;-67.9;574",
    ...     "01022500_streamflow_qc.txt": "01022500 2000 01 01 255.00 A",
    ... }
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     for name, text in files.items():
    ...         _ = pathlib.Path(folder, name).write_text(text, "utf-8")
    ...     camels = core.read_collection(folder)
    ...     camels.gauges["area_km2"].to_dict(), camels.record("01022500").flow.tolist()
    ({'01022500': 574.0}, [255.0])
    """
    return GaugeCollection(contents_of(Path(path), never_cancel))


class GaugeCollection:
    def __init__(self, contents: Contents, checkpoint: Checkpoint = never_cancel) -> None:
        self.layout, self.outlines = contents.layout, contents.outlines
        self._contents, self._checkpoint = contents, checkpoint
        self._places: dict[str, list[Place]] = {}
        with _explained():
            self.stations = self._list_stations()

    @cached_property
    def gauges(self) -> pd.DataFrame:
        about = self.stations.drop(columns=list(GRID), errors="ignore")
        return about.join(self.descriptors)

    @cached_property
    def descriptors(self) -> pd.DataFrame:
        paths = [*self._contents.stations, *self._contents.descriptors]
        with _explained():
            table = descriptors_of(self.layout, paths, self._checkpoint)
        table.index = [self.own_id(site) or site for site in table.index]
        return joined([table]).reindex(self.stations.index).dropna(axis=1, how="all")

    @cached_property
    def gauged(self) -> set[str]:
        """The gauges that it has a file, a column or rows of flows for."""
        sites = list(self._places)
        databases = [
            Path(path) for kind, path, _ in self._contents.flows if kind.form is Form.HYDAT
        ]
        return (
            {site for path in databases for site in hydat_gauged(path, sites)}
            if databases
            else set(sites)
        )

    def own_id(self, site: object) -> str | None:
        """As it spells an id that differs by case, leading zeros or a prefix, if only one does."""
        text = site_text(site) or ""
        alike = [text] if text in self._ids else self._by_loose_id.get(_loose(text), [])
        return alike[0] if len(alike) == 1 else None

    def record(self, site: str) -> FlowRecord:
        """One gauge's daily flows. Raises BaseflowError if they cannot be read."""
        ((_, outcome),) = self.records([site])
        if isinstance(outcome, BaseflowError):
            raise outcome
        return outcome

    def records(self, sites: Sequence[str]) -> Iterator[tuple[str, FlowRecord | BaseflowError]]:
        """In any order. A file that holds many gauges is read for several at a time."""
        sharing: dict[str, tuple[FlowFiles, list[tuple[str, str]]]] = {}
        for site in sites:
            try:
                with _explained():
                    own, (kind, path) = self._place_of(site)
                sharing.setdefault(path, (kind, []))[1].append((site, own))
            except BaseflowError as error:
                yield site, error
        for path, (kind, listed) in sharing.items():
            size = 1 if kind.form is Form.HYDAT else _GAUGES_AT_ONCE
            for some in (listed[start : start + size] for start in range(0, len(listed), size)):
                self._checkpoint()
                outcomes = self._read(Path(path), kind, list(dict.fromkeys(own for _, own in some)))
                yield from ((site, outcomes[own]) for site, own in some)

    def _list_stations(self) -> pd.DataFrame:
        listed = [stations_of(self.layout, self._contents.stations, self._checkpoint)]
        stated = []
        for kind, path, site in self._contents.flows:
            sites = [site]
            if kind.form is Form.STATED:
                self._checkpoint()
                stated.append(stated_station(Path(path), site))
            elif kind.lists_gauges:
                is_hydat = kind.form is Form.HYDAT
                table = (
                    hydat_stations(Path(path)) if is_hydat else netcdf_stations(Path(path), kind)
                )
                listed.append(table.set_index("id"))
                sites = list(table["id"])
            elif not site:
                sites = [name for name in headings_of(Path(path)) if name not in kind.dates]
            for one in sites:
                self._places.setdefault(one, []).append((kind, path))
        listed += [pd.DataFrame(stated).set_index("id")] if stated else []
        # A spreadsheet drops the zeros of a table's ids, and not those of a file's name.
        spelt = {site.lstrip("0"): site for site in self._places}
        listed[0].index = [s if s in self._places else spelt.get(s, s) for s in listed[0].index]
        stations = joined([*listed, pd.DataFrame(index=list(self._places))])
        if self.layout.grid and "lat" not in stations and {*GRID} <= {*stations}:
            stations = in_degrees(stations, self.layout.grid[2])
        return _tidied(stations)

    @cached_property
    def _ids(self) -> set[str]:
        return set(self.stations.index)

    @cached_property
    def _by_loose_id(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for site in self.stations.index:
            for key in {_loose(site), _loose(site.partition("_")[2] or site)}:
                found.setdefault(key, []).append(site)
        return found

    def _place_of(self, site: str) -> tuple[str, Place]:
        if (own := self.own_id(site)) is None:
            text = tr("{0} has no gauge '{1}', or has several. Give its id as the collection does.")
            raise CollectionError(text.format(self.layout.label, site))
        if own not in self._places:
            text = tr("This copy of {0} has no flows for the gauge. Add them to its folder.")
            raise CollectionError(text.format(self.layout.label))
        (kind, path), *others = self._places[own]
        for other in (other for alike, other in others if alike is kind):
            if not filecmp.cmp(path, other, shallow=False):
                text = tr("Two different files hold its flows: {0} and {1}. Keep one.")
                raise CollectionError(text.format(path, other))
        return own, (kind, path)

    def _read(
        self, path: Path, kind: FlowFiles, sites: list[str]
    ) -> dict[str, FlowRecord | BaseflowError]:
        try:
            with _explained():
                if kind.form is Form.STATED:
                    return {sites[0]: self._read_as_file(path, sites[0])}
                if kind.form is Form.HYDAT:
                    found = [hydat_days(path, sites[0])]
                else:
                    found = (netcdf_days if kind.form is Form.NETCDF else text_days)(
                        path, kind, sites
                    )
            return {s: self._record(s, kind, days) for s, days in zip(sites, found, strict=True)}
        except BaseflowError as error:
            said = str(error) if path.name in str(error) else f"{path.name}: {error}"
            return dict.fromkeys(sites, CollectionError(said))

    def _read_as_file(self, path: Path, site: str) -> FlowRecord | BaseflowError:
        outcome = read_file(path, checked_options({}), self._checkpoint, False)[0].outcome
        if isinstance(outcome, BaseflowError):
            raise outcome
        return dataclasses.replace(outcome, site_no=site, source=self.layout.label)

    def _record(self, site: str, kind: FlowFiles, found: GaugeDays) -> FlowRecord:
        about, notes = self.stations.loc[site], []
        area, unit = positive_number(about["area_km2"]), kind.unit if kind.unit != DEPTH else None
        flow = np.where(found.flow == kind.missing, np.nan, found.flow)
        # Blank days pad a record to the span of the weather, and would move the methods' blocks.
        kept = np.flatnonzero(~np.isnan(flow))
        kept = kept[np.argsort(found.days[kept], kind="stable")]
        if unit is None and area:
            if np.count_nonzero(flow <= 2 * _DEPTH_STEP) > _FEW_DAYS * len(kept):
                text = tr(
                    "Its depths go in steps of {0:.2g} m³/s, and its low flows lie within two "
                    "steps of 0. They are unreliable, and a dry day may be only rounding."
                )
                notes.append(text.format(_DEPTH_STEP * area / _MM_KM2_PER_CUMEC))
            flow, unit = flow * (area / _MM_KM2_PER_CUMEC), "m3/s"
            text = tr(
                "The flows were converted from depths in mm/day by the collection's area, {0:,.1f} "
                "km², so they are approximate. The BFI does not depend on that."
            )
            notes.append(text.format(area))
        elif unit is None:
            notes.append(tr("The flows are depths in mm/day, and the collection gives no area."))
        if len(kept) > 2 and np.diff(found.days[kept]).min() > 1:
            raise CollectionError(tr("These are not daily flows. Get the daily series."))
        if len(kept):
            days = found.days[kept]
            index = index_of(days) if (np.diff(days) > 0).all() else pd.to_datetime(days, unit="D")
            series = pd.Series(flow[kept], index)
        else:
            series = daily_series(np.datetime64("1970-01-01"), np.empty(0))
            notes = [tr("{0} has no flows for it: it may be a lake.").format(self.layout.label)]
        is_placed = not about[["lon", "lat"]].isna().any()
        return FlowRecord(
            site,
            series,
            unit,
            area and area / KM2_PER_SQMI,
            name=about["name"] if isinstance(about["name"], str) else None,
            position=(float(about["lon"]), float(about["lat"])) if is_placed else None,
            flags=found.flags[kept],
            source=self.layout.label,
            retrieved=datetime.date.today().isoformat(),
            notes=tuple(notes),
            regulation=found.regulation,
        )


def _loose(site: str) -> str:
    return bare_id(site).casefold().lstrip("0")


def _tidied(stations: pd.DataFrame) -> pd.DataFrame:
    """With each of ABOUT but a river that none has, and without impossible numbers."""
    names = [name for name in (*ABOUT, *GRID) if name in stations or name not in ("river", *GRID)]
    table = stations.reindex(columns=names).rename_axis("id")
    for name, limit in (("lat", 90), ("lon", 360), ("area_km2", np.inf)):
        values = numbers(table[name])
        table[name] = values.where(values > 0 if name == "area_km2" else values.abs() <= limit)
    table["lon"] = table["lon"].where(table["lon"] <= 180, table["lon"] - 360)
    return table


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        text = tr("{0} cannot be opened ({1}). Check that the collection is still there.")
        raise CollectionError(text.format(error.filename, error.strerror)) from None
