"""One table of a collection's gauges, from its tables of attributes."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from ....i18n import tr
from ...monitor import Checkpoint
from ...regional.estimates.descriptors import is_area, may_describe
from .layout import CollectionError, Layout
from .tables import headings_of, read_table, require

ABOUT = ("name", "river", "lat", "lon", "area_km2")
GRID = ("grid_x", "grid_y")
_NUMBERS = ("lat", "lon", "area_km2", *GRID)
_NO_DATA = (-999, -9999, -99.99)


def stations_of(layout: Layout, paths: Sequence[Path], checkpoint: Checkpoint) -> pd.DataFrame:
    """By id, with such of ABOUT and GRID as the tables have."""
    own = dict(layout.about) | {n: (c,) for n, c in zip(GRID, layout.grid or (), strict=False)}
    texts = [column for name in ("name", "river") for column in own.get(name, ())]
    wanted = {column for columns in own.values() for column in columns}
    table = joined(_tables(layout, paths, texts, wanted, checkpoint))
    stations = pd.DataFrame(index=table.index)
    for name, columns in own.items():
        for column in (column for column in columns if column in table):
            values = numbers(table[column]) if name in _NUMBERS else table[column].str.strip()
            stations[name] = stations[name].fillna(values) if name in stations else values
    if paths and not (
        {"lat", "lon"} <= {*stations} or {*GRID} <= {*stations} or "name" in stations
    ):
        require(paths[0], [own.get("lat", own.get(GRID[0], ("",)))[0]], ())
    return stations


def descriptors_of(layout: Layout, paths: Sequence[Path], checkpoint: Checkpoint) -> pd.DataFrame:
    """By id: the columns of numbers that describe a catchment, and are not made from its flow."""
    taken = {layout.key, *(layout.grid or ()), *ABOUT, *GRID}
    taken.update(column for columns in layout.about.values() for column in columns)

    def describes(name: str) -> bool:
        is_passed_over = name in taken or re.fullmatch(layout.not_descriptors, name)
        return may_describe(name) and not (
            is_passed_over or is_area(name) or name.startswith("column ")
        )

    keyed = [path for path in paths if layout.key in headings_of(path)]
    wanted = {name for path in keyed for name in headings_of(path) if describes(name)}
    tables = _tables(layout, keyed, (), wanted, checkpoint)
    table = joined(one.select_dtypes("number").astype(float) for one in tables)
    is_new = ~table.columns.astype(str).str.lower().duplicated()  # as a layer's fields must be
    return table.loc[:, is_new].mask(lambda own: own.isin(_NO_DATA) | np.isinf(own))


def numbers(column: pd.Series) -> pd.Series:
    values = pd.to_numeric(column, errors="coerce").astype(float)
    return values.mask(values.isin(_NO_DATA))


def joined(tables: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """By id. A table may add gauges or columns, and the first value that is given stands."""
    listed = list(tables)
    if not listed:
        return pd.DataFrame(index=pd.Index([], dtype=object))
    return pd.concat(listed).groupby(level=0, sort=False).first()


def _tables(
    layout: Layout,
    paths: Sequence[Path],
    texts: Sequence[str],
    wanted: set[str],
    checkpoint: Checkpoint,
) -> Iterable[pd.DataFrame]:
    for path in paths:
        checkpoint()
        table = read_table(path, [layout.key, *texts], wanted | {layout.key})
        require(path, [layout.key], table.columns)
        table = table.dropna(subset=[layout.key])
        ids = table.pop(layout.key).astype(str).str.strip()
        table = table.set_axis(pd.Index(ids.to_numpy(object))).pipe(_without_copies)
        if table.index.has_duplicates:
            text = tr("{0} has two different rows for gauge {1}. Keep one.")
            raise CollectionError(text.format(path.name, table.index[table.index.duplicated()][0]))
        yield table


def _without_copies(table: pd.DataFrame) -> pd.DataFrame:
    if not table.index.has_duplicates:
        return table
    return table[~table.reset_index().duplicated().to_numpy()]


def in_degrees(stations: pd.DataFrame, crs: str) -> pd.DataFrame:
    """For a collection that gives its positions only on a grid."""
    try:
        from osgeo import osr
    except ImportError:
        text = tr("Its positions are on a grid, and need GDAL, which this Python lacks.")
        raise CollectionError(text) from None
    grid, globe = osr.SpatialReference(), osr.SpatialReference()
    for system, code in ((grid, crs), (globe, "EPSG:4326")):
        system.SetFromUserInput(code)
        system.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    known = stations[list(GRID)].dropna()
    points = osr.CoordinateTransformation(grid, globe).TransformPoints(known.to_numpy().tolist())
    degrees = pd.DataFrame([point[:2] for point in points], known.index, ["lon", "lat"])
    return stations.drop(columns=list(GRID)).join(degrees)
