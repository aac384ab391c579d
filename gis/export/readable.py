"""The sheets of a workbook that are for people to read: the Summary, and the products."""

from __future__ import annotations

import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from qgis.core import QgsFeature, QgsField, QgsVectorLayer, QgsWkbTypes

from ...core.declare.fields import OK, Field
from ...core.monitor import Monitor
from ...core.sources.credits import suppliers_of, terms_warnings
from ...core.topics.alteration.indicators import INDICATORS
from ...core.topics.baseflow.methods import METHODS
from ...core.topics.catalogue import FIELDS
from ...core.topics.quality.rules import flags_in_words, quality_in_words
from ...i18n import tr
from ..figures import Units, agency_column, decimals_for, headline_fields
from ..layers.contents import StoredRow
from ..layers.features import value_of
from ..layers.ownership import our_fields
from ..study.account import account_of
from ..study.kind import OUTPUT, kind_of
from ..study.snapshot import Snapshot

SUMMARY = "Summary"
MOST_COLUMNS = 20
_FIRST_TO_GO = ("k_days", "pct_cover")  # where the topics have more figures than there is room for
_MOST_NAME = 31  # characters in a sheet's name


@dataclass(frozen=True)
class SheetColumn:
    heading: str
    values: Sequence[Any]  # text, numbers, dates or None
    decimals: int | None = None  # unless they are to suit the values

    @property
    def shown_decimals(self) -> int:
        if self.decimals is not None:
            return self.decimals
        sizes = sorted(abs(value) for value in self.values if isinstance(value, float) and value)
        return min(decimals_for(sizes[len(sizes) // 10]), 4) if sizes else 0


@dataclass(frozen=True)
class ReadableSheet:
    name: str
    columns: Sequence[SheetColumn]
    faded: Sequence[bool] = ()  # for each row
    notes: Sequence[str] = ()  # under the table
    warning: str = ""  # above it


def summary_sheet(
    gauges: Sequence[tuple[QgsFeature, StoredRow]], ours: set[str], warning: str
) -> ReadableSheet:
    """A row for each gauge that was run or set aside. Those in use come first."""
    gauges = [(f, row) for f, row in gauges if row.status or row.has_result or row.set_aside]
    gauges.sort(key=lambda gauge: (not gauge[1].is_in_use, gauge[1].agency, gauge[1].site))
    rows = [row for _, row in gauges]
    units = Units.of([row for row in rows if row.is_in_use] or rows)

    def stored(name: str) -> list[Any]:
        # A result of another site or area must not stand under this one's name.
        return [
            None if row.outdated or name not in ours else value_of(f, name) for f, row in gauges
        ]

    def result(name: str) -> SheetColumn:
        values = [units.value(name, one, row) for one, row in zip(stored(name), rows, strict=True)]
        decimals = 3 if name == "bfi_trend" else 2 if name.startswith(("bfi", "eck_")) else None
        if name == "iha_most":
            values = [INDICATORS[code].label if code in INDICATORS else code for code in values]
        return SheetColumn(units.heading(name), values, 0 if name == "pct_cover" else decimals)

    agencies = agency_column(rows)
    opening = [
        SheetColumn(tr("Site"), [row.site for row in rows]),
        *[SheetColumn(tr("Agency"), agencies)] * bool(agencies),
        SheetColumn(tr("Name"), [row.name for row in rows]),
        SheetColumn(tr("In use"), list(map(_use_in_words, rows))),
        result("bfi"),
        *filter(_has_values, map(result, ("bfi_lo", "bfi_hi"))),
        SheetColumn(tr("Quality"), [_quality(row) for row in rows]),
    ]
    closing = [
        *map(result, ("bf_area", "n_years")),
        SheetColumn(tr("First day"), list(map(_date, stored("date_first")))),
        SheetColumn(tr("Last day"), list(map(_date, stored("date_last")))),
        SheetColumn(
            tr("Method"),
            [row.config and METHODS[row.config.settings["method"]].label for row in rows],
        ),
    ]
    names = [name for name in headline_fields(ours) if _has_values(result(name))]
    room = MOST_COLUMNS - len(opening) - len(closing)
    kept = sorted(names, key=_FIRST_TO_GO.__contains__)[:room]
    figures = [result(name) for name in names if name in kept]
    faded = [not row.is_in_use for row in rows]
    sources = suppliers_of(row.source for row in rows)
    notes = [*(one.credit for one in sources), *terms_warnings(sources)]
    return ReadableSheet(SUMMARY, [*opening, *figures, *closing], faded, notes, warning)


class ProductSheet:
    """Make it on the main thread; `read` runs in a task."""

    def __init__(self, layer: QgsVectorLayer) -> None:
        self.layer_id, self._rows = layer.id(), Snapshot(layer)
        kind, account = kind_of(layer), account_of(layer)
        self._notes = account.paragraphs if account else []
        self._declared = {field.name: field for field in (kind.tables[OUTPUT] if kind else ())}
        skipped = our_fields(layer) - {"site_no", "bfi"} - self._declared.keys()
        skipped |= {
            "fid",
            "bf_fid",
            "bf_collect",
            "bf_exclude",
            "est_basis",
            "est_check",
            "flow_unit",
        }
        self._headings = {
            f.name(): f.displayName()
            for f in sorted(layer.fields(), key=self._comes_last)
            if f.name() not in skipped
        }

    def _comes_last(self, field: QgsField) -> bool:
        """The copied numbers, of which a collection's places have dozens."""
        return bool(field.isNumeric() and field.name() not in (*self._declared, "site_no", "bfi"))

    def read(self, units: Units, stale: str, monitor: Monitor) -> ReadableSheet:
        members = self._rows.members(monitor)
        columns = [
            _product_column(self._declared.get(name), heading, [m[name] for m in members], units)
            for name, heading in self._headings.items()
        ]
        if self._rows.geometry_type == QgsWkbTypes.GeometryType.PointGeometry:
            lon, lat = (
                zip(*(m.position or (None, None) for m in members), strict=True)
                if members
                else ((), ())
            )
            columns += [SheetColumn(tr("Latitude"), lat, 4), SheetColumn(tr("Longitude"), lon, 4)]
        return ReadableSheet(
            re.sub(r"[\[\]:*?/\\']", " ", self._rows.name).strip()[:_MOST_NAME],
            list(filter(_has_values, columns)),
            notes=list(map(units.in_words, self._notes)),
            warning=stale and tr("Out of date. {0}").format(stale),
        )


def _product_column(
    field: Field | None, heading: str, values: list[Any], units: Units
) -> SheetColumn:
    values = [one if isinstance(one, str | int | float | None) else str(one) for one in values]
    if field is None:
        return SheetColumn(heading, values)
    if field.name.startswith("flags_"):
        return SheetColumn(heading, list(map(flags_in_words, values)))
    if field.name == "method":
        return SheetColumn(
            heading, [METHODS[one].label if one in METHODS else one for one in values]
        )
    if field.unit == "km²":
        unit, factor = units.shown(field.unit)
        return SheetColumn(f"{field.label} ({unit})", [one and one * factor for one in values])
    if (stored := FIELDS["rch_mm_yr"].unit) in heading:
        unit, factor = units.shown(stored)
        return SheetColumn(heading.replace(stored, unit), [one and one * factor for one in values])
    is_index = field.name.startswith(("bfi_1", "bfi_2", "d_bfi", "rank_p")) or (
        field.name.startswith(("est_", "adj_", "obs_")) and "BFI" in heading
    )
    if field.name in ("notes", "est_warn", "basin_note"):
        values = [one and units.in_words(one) for one in values]
    if field.name.startswith("d_") and field.unit == "%":
        heading = tr("{0} (percentage points)").format(field.label)
    return SheetColumn(heading, values, 3 if is_index else None)


def _has_values(column: SheetColumn) -> bool:
    return any(value not in (None, "") for value in column.values)


def _use_in_words(row: StoredRow) -> str:
    if row.set_aside:
        return tr("Set aside: {0}").format(row.set_aside)
    if row.is_repeat:
        return tr("No: another row has this site")
    if row.outdated or row.status != OK:
        return tr("No: {0}").format(row.outdated or row.status)
    return tr("Yes, but not updated by the last run") if row.failure else tr("Yes")


def _quality(row: StoredRow) -> str:
    return quality_in_words(row.quality, row.flags) if row.is_in_use else ""


def _date(text: str | None) -> datetime.date | None:
    try:
        return datetime.date.fromisoformat(str(text)[:10])
    except ValueError:
        return None
