"""The table of gauges that a model is fitted to: checked, and with each record only once."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....i18n import tr
from ...errors import BaseflowError
from ...sources.site_ids import plain_id, site_text
from .descriptors import is_area

FEWEST_GAUGES, ADVISED_GAUGES = 10, 30


@dataclass(frozen=True)
class Estimand:
    """What a model estimates."""

    column: str
    label: str
    limits: tuple[float, float]


BFI = Estimand("bfi", "BFI", (0, 1))


def numbers_of(table: pd.DataFrame, names: Sequence[str]) -> pd.DataFrame:
    """Some columns as floats, NaN where a value is missing or infinite."""
    columns = {}
    for name in names:
        if name not in table:
            raise BaseflowError(tr("There is no column '{0}'. Check its spelling.").format(name))
        try:
            values = pd.to_numeric(table[name]).astype(float).to_numpy()
        except (TypeError, ValueError):
            text = tr(
                "'{0}' does not hold numbers. For a category, give the share of the catchment "
                "in each class."
            )
            raise BaseflowError(text.format(name)) from None
        columns[name] = np.where(np.isfinite(values), values, np.nan)
    numbers = pd.DataFrame(columns, table.index)
    if "lat" in numbers and ((numbers["lat"].abs() > 90) | (numbers["lon"].abs() > 360)).any():
        raise BaseflowError(
            tr("Positions must be in degrees. Check lat and lon, or the layer's CRS.")
        )
    return numbers


def usable_gauges(
    gauges: pd.DataFrame, descriptors: Sequence[str], nest: str | None, target: Estimand
) -> tuple[pd.DataFrame, list[str]]:
    """With lat, lon, the target, the descriptors and `nest` as numbers, and site_no; and notes."""
    name, label = target.column, target.label
    table, notes = numbers_of(gauges, ("lat", "lon", name, *descriptors)), []
    if target is BFI and ((table[name] < 0) | (table[name] > 1)).any():
        raise BaseflowError(
            tr("A BFI lies between 0 and 1, and these do not. Choose another field.")
        )
    if nest:
        if nest not in gauges:
            raise BaseflowError(tr("There is no column '{0}'. Check its spelling.").format(nest))
        table[nest] = pd.factorize(gauges[nest].mask(gauges[nest] == ""))[0]
    is_known = table[["lat", "lon", name]].notna().all(axis=1).to_numpy()
    if not is_known.all():
        text = tr("{0:,} gauge(s) without a {1} or a position (is|are) left out.")
        notes.append(text.format((~is_known).sum(), label))
    table = table[is_known]

    first = _first_of_each_record(gauges[is_known], table.drop(columns=[nest] if nest else []))
    sites = gauges["site_no"][is_known] if "site_no" in gauges else [None] * len(table)
    table = table.assign(site_no=[plain_id(site_text(site)) or None for site in sites])
    is_first = first == np.arange(len(first))
    if not is_first.all():
        text = tr(
            "{0:,} gauge(s) (repeats|repeat) another's site number, or position and area, and "
            "(is|are) "
            "merged with it."
        )
        notes.append(text.format((~is_first).sum()))
        merged = table.groupby(first).first().set_axis(table.index[is_first])
        table = merged.assign(**{name: table[name].groupby(first).mean().to_numpy()})

    if len(table) < FEWEST_GAUGES:
        text = tr("Estimates need {0} gauges in use with a {2}, and there are {1}. Analyse more.")
        raise BaseflowError(text.format(FEWEST_GAUGES, len(table), label))
    if np.ptp(table[name].to_numpy()) < 1e-12:
        same = label if target is BFI else tr("{0} for its area").format(label)
        text = tr("Every gauge has the same {0}, so there is no pattern to fit.")
        raise BaseflowError(text.format(same))
    if len(table) < ADVISED_GAUGES:
        text = tr("There are only {0} gauges. The intervals were tested with {1} or more.")
        notes.append(text.format(len(table), ADVISED_GAUGES))
    return table, notes


def _first_of_each_record(gauges: pd.DataFrame, numbers: pd.DataFrame) -> np.ndarray:
    """For each row, the first row that holds the same record.

    A record entered twice predicts itself, and the check would then read as perfect.
    """
    sites = map(site_text, gauges["site_no"]) if "site_no" in gauges else [None] * len(gauges)
    area_name = next((name for name in gauges if is_area(str(name))), None)
    areas = gauges[area_name] if area_name else [None] * len(gauges)
    seen: dict[object, int] = {}
    firsts = []
    rows = numbers.round(6).fillna(np.inf).itertuples(index=False, name=None)
    for row, (site, area, values) in enumerate(zip(sites, areas, rows, strict=True)):
        keys: list[object] = [values] if pd.isna(area) else [values, (*values[:2], area)]
        keys += [plain_id(site)] if site else []
        firsts.append(min(seen.get(key, row) for key in keys))
        for key in keys:
            seen.setdefault(key, firsts[-1])
    return np.array(firsts, int)
