"""Time series of stations in a netCDF file, through the GDAL that QGIS has."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ...i18n import tr
from ..daily.record import FIRST_YEAR, LAST_YEAR
from ..daily.spells import Array
from ..daily.units import round_to_digits
from ..errors import BaseflowError
from .site_ids import site_text

NETCDF = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
MOST_VALUES = 5_000_000  # of one variable, in one reading
_SINCE = re.compile(
    r"(day|hour|minute|(?:milli|micro|nano)?second)s? since "
    r"(\d{1,4})-(\d\d?)-(\d\d?)(?:[ T]+(\d\d?):(\d\d?))?",
    re.IGNORECASE,
)
_MINUTES = {"day": 1440, "hour": 60, "minute": 1, "second": 1 / 60}
_MINUTES |= {"millisecond": 1e-3 / 60, "microsecond": 1e-6 / 60, "nanosecond": 1e-9 / 60}
_GREGORIAN_FROM = 1583
_UNWRITTEN = 1e30  # the library's own filling is larger
_ID_NAMES = "gauge_id basin_id station_id station_no site_no site_id station stations id basin"


class NetCdfError(BaseflowError):
    pass


@contextmanager
def open_netcdf(path: Path) -> Iterator[NetCdf]:
    try:
        from osgeo import gdal
    except ImportError:
        text = tr("netCDF needs GDAL, which this Python lacks. Save the flows as CSV.")
        raise NetCdfError(text) from None
    damaged = NetCdfError(
        tr("The netCDF file is damaged, or is another kind of HDF. Get it again.")
    )
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        file = gdal.OpenEx(
            str(path.absolute()), gdal.OF_MULTIDIM_RASTER, allowed_drivers=["netCDF"]
        )
        if file is None:
            raise damaged
        opened = NetCdf(file.GetRootGroup(), gdal)
        try:
            yield opened
        finally:
            opened.close()
    except RuntimeError:  # GDAL raises it or gives None, as another plugin has set it
        raise damaged from None
    finally:
        gdal.PopErrorHandler()


class NetCdf:
    def __init__(self, group: Any, gdal: Any) -> None:
        self._group, self._gdal = group, gdal
        self.names: list[str] = group.GetMDArrayNames(["SHOW_ALL=YES"]) or []
        self._arrays: dict[str, Any] = {}

    def close(self) -> None:
        """GDAL holds the file for as long as any part of it is held."""
        self._group, self._arrays = None, {}

    def said(self, name: str, attribute: str) -> str:
        """An attribute of a variable, or with no name of the file."""
        holder = self._array(name) if name else self._group
        found = (
            one
            for one in holder.GetAttributes(["SHOW_ALL=YES"]) or ()
            if one.GetName() == attribute
        )
        return next(
            ("" if (value := one.Read()) is None else str(value).strip() for one in found), ""
        )

    def unit(self, name: str) -> str:
        """Caravan lists its units in the file's own attribute."""
        listed = re.search(rf"(?m)^{re.escape(name)}: .*\[(.+)\]", self.said("", "Units"))
        return (
            self._array(name).GetUnit() or self.said(name, "unit") or (listed[1] if listed else "")
        )

    @cached_property
    def series(self) -> list[str]:
        """The variables that have a number for each time, at one station or at several."""
        (time,) = self._dimensions(self._time)
        return [
            name
            for name in self.names
            if name != self._time
            and time in (dimensions := self._dimensions(name))
            and len(dimensions) <= 2
            and name != self.said(self._time, "bounds")
            and not self._is_text(name)
        ]

    @cached_property
    def times(self) -> Array:
        """To the minute, in the file's own zone."""
        since = _SINCE.match(self.unit(self._time))
        calendar = self.said(self._time, "calendar").lower() or "standard"
        is_real = (
            calendar in ("standard", "gregorian") and since and int(since[2]) >= _GREGORIAN_FROM
        )
        if since is None or not (is_real or calendar == "proleptic_gregorian"):
            text = tr("The times are in a model's calendar ({0}, {1}). Get the gauged daily flows.")
            raise NetCdfError(text.format(calendar, self.unit(self._time)))
        year, month, day, hour, minute = (int(part or 0) for part in since.groups()[1:])
        minutes = np.rint(self._starts() * _MINUTES[since[1].lower()]) + 60 * hour + minute
        with suppress(ValueError):
            if np.isfinite(minutes).all() and len(minutes):
                origin = np.datetime64(f"{year:04}-{month:02}-{day:02}", "m")
                times: Array = origin + minutes.astype("m8[m]")
                if str(FIRST_YEAR) < str(times.min()) <= str(times.max()) < str(LAST_YEAR):
                    return times
        raise NetCdfError(tr("The file's times are missing or impossible. Get it again."))

    def _starts(self) -> Array:
        """A mean may be stamped at the end of its time, which its bounds then tell."""
        stamps, bounds = self.numbers(self._time), self.said(self._time, "bounds")
        if bounds in self.names and len(ends := self.numbers(bounds)) == 2 * len(stamps):
            pairs = ends.reshape(-1, 2)
            return np.asarray(np.where(pairs[:, 1] == stamps, pairs[:, 0], stamps))
        return stamps

    def station_count(self, name: str) -> int:
        return math.prod(
            size for one, size in self._dimensions(name).items() if one != self._time_axis
        )

    def ids(self, name: str) -> list[str]:
        """Of the stations of a variable. Empty if the file does not say."""
        marked = [one for one in self.names if self.said(one, "cf_role") == "timeseries_id"]
        axes = [axis for axis in self._dimensions(name) if axis != self._time_axis]
        return self.of_stations(
            name, *marked, *_ID_NAMES.split()[:6], *axes, *_ID_NAMES.split()[6:]
        )

    def of_stations(self, name: str, *wanted: str) -> list[str]:
        """The first of `wanted`, by name or standard name, that has a value for each station."""
        known = {self.said(one, "standard_name"): one for one in self.names}
        known |= {one.lower(): one for one in self.names}
        for one in (known[word.lower()] for word in wanted if word.lower() in known):
            if self._time_axis not in self._dimensions(one):
                texts = self._texts(one)
                if len(texts) == self.station_count(name):
                    return texts
        stated = (self.said("", word) for word in wanted if self.station_count(name) == 1)
        return [text for text in stated if text][:1]

    def numbers(self, name: str, station: int | None = None) -> Array:
        """NaN where they are missing. With `station`, only its own."""
        array, gdal = self._array(name), self._gdal
        axes = [(axis.GetName(), axis.GetSize()) for axis in array.GetDimensions()]
        is_cut = [
            station is not None and axis != self._time_axis and size > 1 for axis, size in axes
        ]
        count = [1 if cut else size for cut, (_, size) in zip(is_cut, axes, strict=True)]
        if math.prod(count) > MOST_VALUES:
            text = tr("'{0}' has more than {1:,} values. Save its daily means, or fewer years.")
            raise NetCdfError(text.format(name, MOST_VALUES))
        if 0 in count:
            return np.empty(0)
        data = array.Read(
            array_start_idx=[(station or 0) * cut for cut in is_cut],
            count=count,
            buffer_datatype=gdal.ExtendedDataType.Create(gdal.GDT_Float64),
        )
        if data is None:
            raise RuntimeError
        values: Array = np.frombuffer(data, np.float64).copy()
        values[self._is_missing(name, values)] = np.nan
        scale, offset = array.GetScale() or 1, array.GetOffset() or 0
        is_noisy = array.GetDataType().GetNumericDataType() == gdal.GDT_Float32 or scale != 1
        values = values * scale + offset
        if is_noisy and name not in (self._time, self.said(self._time, "bounds")):
            return np.asarray(np.sign(values) * round_to_digits(np.abs(values), 7))
        return values

    def _is_missing(self, name: str, values: Array) -> Array:
        def stated(attribute: str) -> list[float]:
            return [
                float(n)
                for n in re.findall(r"-?\d[\d.]*(?:e[-+]?\d+)?", self.said(name, attribute))
            ]

        ends = stated("valid_range")
        low, high = ends if len(ends) == 2 else (-_UNWRITTEN, _UNWRITTEN)
        low, high = max([low, *stated("valid_min")]), min([high, *stated("valid_max")])
        is_missing: Array = (values < low) | (values > high)
        for marker in (self._array(name).GetNoDataValueAsDouble(), *stated("missing_value")):
            if marker is not None:  # one of the two may be in single precision
                is_missing |= np.isclose(values, marker, rtol=1e-7, atol=0)
        return is_missing

    @cached_property
    def _time(self) -> str:
        for name in self.names:
            if self.said(name, "sample_dimension") or self.said(name, "instance_dimension"):
                text = tr("The stations' values stand in one list. Save them as time by station.")
                raise NetCdfError(text)
        found = [
            name
            for name in self.names
            if len(self._dimensions(name)) == 1 and " since " in self._array(name).GetUnit()
        ]
        if not found:
            raise NetCdfError(tr("The netCDF file has no times. Choose the file of daily flows."))
        return max(found, key=lambda name: (name in self._dimensions(name), "time" in name))

    @cached_property
    def _time_axis(self) -> str:
        return next(iter(self._dimensions(self._time)))

    def _array(self, name: str) -> Any:
        if name not in self._arrays:
            self._arrays[name] = self._group.OpenMDArray(name)
        if self._arrays[name] is None:
            raise RuntimeError
        return self._arrays[name]

    def _dimensions(self, name: str) -> dict[str, int]:
        """Those that have more than one place."""
        axes = self._array(name).GetDimensions()
        return {axis.GetName(): axis.GetSize() for axis in axes if axis.GetSize() != 1}

    def _is_text(self, name: str) -> bool:
        return bool(self._array(name).GetDataType().GetClass() == self._gdal.GEDTC_STRING)

    def _texts(self, name: str) -> list[str]:
        array, axes = self._array(name), self._dimensions(name)
        if self._is_text(name) and math.prod(axes.values()) <= MOST_VALUES:
            texts = (
                t.decode("cp1252", "replace") if isinstance(t, bytes) else t for t in array.Read()
            )
            return [(text or "").strip() for text in texts]
        numbers = self.numbers(name)
        is_letters = array.GetDataType().GetNumericDataType() == self._gdal.GDT_Byte
        if is_letters and len(axes) == 1 and re.search("str|char|len|name", next(iter(axes))):
            letters = bytes(np.nan_to_num(numbers).astype(np.uint8))
            return [letters.decode(errors="replace").strip("\0 ")]
        return [site_text(number) or "" for number in numbers.tolist()]
