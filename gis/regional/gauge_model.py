"""A regional model of a layer's gauges, with all that must be said of it."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from qgis.core import QgsFields

from ...core.daily.seasons import SEASON_LABELS, parse_seasons
from ...core.daily.units import FLOW_UNITS, factor
from ...core.declare.fields import FLOW
from ...core.errors import BaseflowError
from ...core.monitor import Monitor
from ...core.regional.estimates.descriptors import is_area, is_from_flow, may_describe
from ...core.regional.estimates.flows import AREA, FlowCheck, FlowModel
from ...core.regional.estimates.gauge_table import numbers_of
from ...core.regional.estimates.model import RegionalModel
from ...core.regional.flow_fields import STEMS
from ...core.run.settings import Settings, period_text
from ...core.topics.baseflow.methods import HEADLINE, METHODS
from ...core.topics.catalogue import FIELDS, GROUPS, TOPICS, setting_text
from ...core.topics.quality.rules import POOR
from ...i18n import tr
from ..layers.in_use import left_out_notes, unasked_notes
from ..study.snapshot import Member, Snapshot
from .areas import areas_km2, named_areas

SCORES = {
    "R2": tr("Leave-one-out R²"),
    "RMSE": tr("Leave-one-out RMSE"),
    "COVERAGE": tr("Share of gauges inside their 90% interval"),
    "R2_POSITION": tr("R² from position only"),
    "R2_MEAN": tr("R² of the plain mean"),
}
_SEASONAL = [f"bfi_{season}" for season in SEASON_LABELS]
_INDICES = {"bfi", *HEADLINE, *_SEASONAL}
_FLOWS = {*STEMS, "q7_2", "q30_5", "q1_10", "mam7", "q_harm", "bf_mm_yr"}
_OF_BASEFLOW = {"bf_mean", "bf_mm_yr"}
_NO_DATA_CODES = (-999, -9999, -32768, -99999)
_SHARED_SPAN = 0.8
_NEST = "_nest"
_UNSTATED = tr("unstated")


@dataclass(frozen=True, eq=False)
class GaugeModel:
    model: RegionalModel  # its tables are indexed by feature id
    titles: dict[int, str]
    method: str
    period: str
    left_out: list[str]
    notes: list[str]
    doubts: list[str]  # the notes that deserve a warning
    quantity: str  # "BFI", with its months if it is that of a season; or the name of a flow
    flow_unit: str | None = None  # as the settings spell it
    unit: str = ""  # of the estimates, for people
    poor: Collection[int] = ()  # the feature ids of the gauges of poor quality

    @property
    def scores(self) -> dict[str, float]:
        """By the names in SCORES."""
        check = self.model.check
        values = check.r2, check.rmse, check.coverage, check.position_only.r2, check.mean_only.r2
        return dict(zip(SCORES, values, strict=True))

    @property
    def finding(self) -> str:
        check = self.model.check
        error = f"{check.median_error:.0%}" if isinstance(check, FlowCheck) else f"{check.rmse:.2f}"
        text = tr("Estimates of the {0} where there is no gauge are typically off by {1}.")
        return f"{text.format(self.quantity, error)} {check.verdict or ''}".strip()

    @property
    def caption(self) -> list[str]:
        """The lines at the top of a legend."""
        check, unit = self.model.check, self.unit and f" ({self.unit})"
        return [
            tr("Estimated, not measured"),
            *[self.quantity + unit] * (self.quantity != "BFI"),
            *[self.method] * (self.method not in (_UNSTATED, "")),
            tr("Check: typically {0:.0%} off").format(check.median_error)
            if isinstance(check, FlowCheck)
            else tr("Check: R² {0:.2f}, RMSE {1:.3f}").format(check.r2, check.rmse),
            *[tr("No better than the mean")] * (check.r2 <= 0),
        ]

    @property
    def basis(self) -> str:
        """What an estimate rests on. Descriptors come last, as a shapefile may cut it short."""
        names = ", ".join(self.model.descriptors)
        opening = tr("Estimated, not measured, from the {3} of {0:,} gauges. {1}Period: {2}.")
        method = self.method and tr("Method: {0}.").format(self.method) + " "
        closing = tr("By position and {0}.").format(names) if names else tr("By position only.")
        return " ".join(
            [
                opening.format(len(self.model.gauges), method, self.period, self.quantity),
                *self.doubts,
                closing,
            ]
        )

    @property
    def paragraphs(self) -> list[str]:
        method = tr(
            "The model is a Gaussian process, in which catchments that are near or alike have "
            "similar figures. It knows nothing of the river network, and gauges on the same river "
            "make the check look better than it is."
        )
        return [
            f"{self.basis} {method}",
            " ".join([str(self.model.check), *self.left_out, *self.notes]),
        ]

    def warn(self, say: Callable[[str], None]) -> None:
        for text in filter(None, (*self.doubts, self.model.check.verdict)):
            say(text)


def possible_descriptors(*layers: QgsFields, wanted: Collection[str] = ()) -> list[str]:
    """The numeric fields that all these layers have, and that are neither ids nor from flow.

    Of several areas it takes one: a `wanted` one, or else the first.
    """
    numeric = [{field.name().lower() for field in fields if field.isNumeric()} for fields in layers]
    names = [
        n for n in layers[0].names() if may_describe(n) and all(n.lower() in own for own in numeric)
    ]
    spare_areas = sorted(filter(is_area, names), key=lambda name: name not in wanted)[1:]
    return [name for name in names if name not in spare_areas]


def is_no_data(values: Any) -> Any:
    """Of a number, or of each of several."""
    return np.isin(values, _NO_DATA_CODES) | (np.abs(values) > 1e30)


def sentences_of(texts: Iterable[str]) -> list[str]:
    """Each once."""
    return list(dict.fromkeys(one for text in texts for one in re.split(r"(?<=\.) ", text) if one))


def is_flow(field: str) -> bool:
    """Whether a field holds a flow or a depth of ours that can be estimated."""
    return field.lower() in _FLOWS


def places_table(members: Sequence[Member], descriptors: Sequence[str]) -> pd.DataFrame:
    """The table that a model takes: by feature id, with areas as their logarithms."""
    positions = np.array([m.position or (np.nan, np.nan) for m in members]).reshape(-1, 2)
    columns = {name: [member[name] for member in members] for name in descriptors}
    index = [member.feature.id() for member in members]
    table = numbers_of(pd.DataFrame(columns, index), descriptors)
    for name in descriptors:
        if len(codes := table[name][is_no_data(table[name])]):
            text = tr("'{0}' holds {1:g}, which looks like a code for no data. Set it to NULL.")
            raise BaseflowError(text.format(name, codes.iloc[0]))
    for name in filter(is_area, descriptors):
        table[name] = np.log(table[name].where(table[name] > 0))
    sites = [member.row.key for member in members]
    return table.assign(lon=positions[:, 0], lat=positions[:, 1], site_no=sites)


def fit_gauges(
    gauges: Snapshot,
    monitor: Monitor,
    field: str = "bfi",
    descriptors: Sequence[str] = (),
    nest_field: str = "",
) -> GaugeModel:
    """Fits and checks a model of the gauges in use. Raises BaseflowError if they mix methods."""
    gauges.require_positions()
    doubts = _check_fields(gauges, field, descriptors, nest_field)
    rows = gauges.rows(monitor)
    # A gauge that was never run is no loss to the model.
    chosen = [m for m in gauges.in_use(monitor) if m[field] is not None or m.row.status]
    valued = [member for member in chosen if member[field] is not None]
    # The runs say nothing of the user's own field, which may be a result of an earlier one.
    method, (period, unequal) = _UNSTATED, (_UNSTATED, list[str]())
    if (own := field.lower()) in gauges.reader.ours or own == "bfi":
        has_method = not is_flow(own) or own in _OF_BASEFLOW
        method, (period, unequal) = _one_method(valued, own) if has_method else "", _period(valued)

    table = places_table(chosen, descriptors)
    if nest_field:
        table[_NEST] = [member[nest_field] for member in chosen]
    nest, unit = _NEST if nest_field else None, None
    if is_flow(own):
        quantity = _flow_label(valued, own)
        table[own], unit, mixed = _in_one_unit(chosen, field)
        table[AREA] = areas_km2(gauges, chosen, named_areas(gauges.fields))
        model: RegionalModel = FlowModel(
            table, own, descriptors, nest, monitor.checkpoint, quantity
        )
        doubts += mixed
    else:
        quantity = quantity_of(valued, own if own in gauges.reader.ours else "")
        table["bfi"] = [member[field] for member in chosen]
        if not any(map(is_area, descriptors)) and (
            area := next(filter(is_area, gauges.fields.names()), "")
        ):
            table[area] = [member[area] for member in chosen]  # it tells a record that comes twice
        model = RegionalModel(table, descriptors, nest, monitor.checkpoint)
    monitor.progress(20)
    doubts += [
        *unequal,
        *unasked_notes(rows),
        *(note.replace(_NEST, nest_field) for note in model.notes),
    ]
    notes = []
    if poor := {member.feature.id() for member in valued if member["bf_quality"] == POOR}:
        text = tr("{0:,} gauge(s) of poor quality (is|are) among those used.")
        doubts.append(text.format(len(poor)))
    if flagged := sum(bool(member["basin_flag"]) for member in valued):
        text = tr(
            "{0:,} gauge(s) (has|have) a doubtful outline, and so a doubtful position and "
            "descriptors."
        )
        doubts.append(text.format(flagged))
    titles = {member.feature.id(): member.title for member in chosen}
    if surprising := [titles[id_] for id_ in model.check.gauges.query("surprising").index]:
        text = tr("{0:,} gauge(s) (lies|lie) over 3 σ from (its|their) estimate, such as {1}.")
        notes.append(text.format(len(surprising), surprising[0] or tr("one without a name")))
    monitor.progress(40)
    return GaugeModel(
        model,
        titles,
        method,
        period,
        [note for note in left_out_notes(rows) if note not in doubts],
        notes,
        doubts,
        quantity,
        unit,
        FIELDS[own].unit_in(unit) if is_flow(own) else "",
        poor,
    )


def _flow_label(members: Sequence[Member], field: str) -> str:
    """With the season of a low flow. Raises BaseflowError if those differ."""
    configs = [member.row.config for member in members if member.row.config]
    if FIELDS[field] not in TOPICS["low_flows"].fields or field == "q_harm":
        return FIELDS[field].label
    seasons = {config.settings["low_flows_season"] for config in configs}
    if len(seasons) > 1:
        text = tr("{0} is of different seasons at different gauges. Run them alike first.")
        raise BaseflowError(text.format(FIELDS[field].label))
    return ", ".join(filter(None, (FIELDS[field].label, *seasons)))


def _in_one_unit(
    members: Sequence[Member], field: str
) -> tuple[list[float | None], str | None, list[str]]:
    """The values, their unit, and a note if some had to be converted."""
    values = [member[field] for member in members]
    pairs = list(zip(values, (member["flow_unit"] for member in members), strict=True))
    # Of all the gauges, so that every flow of a place comes in the same one.
    counts = Counter(unit for _, unit in pairs if unit in FLOW_UNITS)
    unit = counts.most_common(1)[0][0] if counts else None
    present = {own for value, own in pairs if value is not None}
    if unit is None or present <= {unit} or FIELDS[field.lower()].unit != FLOW:
        return values, unit, []
    if present - FLOW_UNITS.keys():
        raise BaseflowError(tr("The gauges mix units, and some are unknown. Run them alike first."))
    note = tr("The gauges mix units, so all were converted to {0}.").format(FLOW_UNITS[unit])
    return [value and value * factor(own, unit) for value, own in pairs], unit, [note]


def quantity_of(members: Sequence[Member], field: str) -> str:
    """Names the index that a field of ours holds. Raises BaseflowError if its seasons differ."""
    if field not in _SEASONAL:
        return "BFI"
    number = _SEASONAL.index(field)
    texts = {member.row.config.settings["seasons"] for member in members if member.row.config}
    months = {name for text in texts for name in parse_seasons(text).names[number : number + 1]}
    if len(months) > 1:
        text = tr("'{0}' is of different months at different gauges ({1}). Run them alike first.")
        raise BaseflowError(text.format(field, "; ".join(sorted(months))))
    return tr("{0} BFI").format(months.pop()) if months else FIELDS[field].label


def _check_fields(
    gauges: Snapshot, field: str, descriptors: Sequence[str], nest_field: str
) -> list[str]:
    for name in filter(None, (field, *descriptors, nest_field)):
        if gauges.fields.lookupField(name) < 0:
            text = tr("The gauges have no field '{0}'. Analyse them first, or choose another.")
            raise BaseflowError(text.format(name))
    if field.lower().startswith("est_"):
        raise BaseflowError(
            tr("'{0}' holds estimates, and a model needs measured BFIs.").format(field)
        )
    if field.lower() in FIELDS.keys() - _INDICES - _FLOWS:
        text = tr("'{0}' is not a BFI, or a flow that can be estimated. Choose another field.")
        raise BaseflowError(text.format(field))
    doubts = []
    if field.lower() not in gauges.reader.ours:
        text = tr("'{0}' is your own field. See to it that it is of one method and period.")
        doubts.append(text.format(field))
    for name in descriptors:
        if name.lower() in ("lat", "lon", "site_no"):
            raise BaseflowError(
                tr("'{0}' is no descriptor: position is always used. Leave it out.").format(name)
            )
        if name.lower() == field.lower() or (
            name.lower() in gauges.reader.ours and is_from_flow(name)
        ):
            text = tr("'{0}' is computed from flow, so no ungauged place has it. Leave it out.")
            raise BaseflowError(text.format(name))
        if is_from_flow(name):
            text = tr("'{0}' looks computed from flow. If it is, the check is far too hopeful.")
            doubts.append(text.format(name))
    return doubts


def _one_method(members: Sequence[Member], field: str) -> str:
    configs = {id(m.row.config): m.row.config for m in members if m.row.config}
    methods = {_method_text(config.settings, field) for config in configs.values()}
    others = [member for member in members if not member.row.config]
    methods |= {str(member["bfi_method"] or _UNSTATED) for member in others}
    if len(methods) > 1:
        text = tr(
            "The gauges mix methods ({0}), whose BFIs differ by nature. Run them alike first."
        )
        raise BaseflowError(text.format("; ".join(sorted(methods))))
    return methods.pop() if methods else ""


def _method_text(settings: Settings, field: str) -> str:
    method = HEADLINE.get(field) or METHODS[settings["method"]]
    keys = GROUPS[method.name].keyed if method.name in GROUPS else {}
    changed = [setting_text(key, value) for key, value in settings.changes().items() if key in keys]
    return ", ".join([method.label, *changed])


def _period(members: Sequence[Member]) -> tuple[str, list[str]]:
    """The words for the gauges' period, and a warning if they have none in common."""
    configs = {id(m.row.config): m.row.config for m in members if m.row.config}
    asked = sorted({period_text(config.settings) for config in configs.values()})
    if len(asked) > 1:
        text = tr("The gauges mix periods ({0}), which adds noise. Prefer one common period.")
        return tr("mixed"), [text.format("; ".join(asked))]
    dates = [[member[name] for member in members] for name in ("date_first", "date_last")]
    first, last = (pd.to_datetime(pd.Series(own, dtype=object), errors="coerce") for own in dates)
    period = asked[0] if asked else _UNSTATED
    if first.isna().all() or last.isna().all():
        return period, []
    shared = last.clip(upper=last.median()) - first.clip(lower=first.median())
    whole = last.clip(lower=last.median()) - first.clip(upper=first.median())
    if unequal := int((shared < _SHARED_SPAN * whole).sum()):
        text = tr(
            "The records of {0:,} gauge(s) cover other years than most, which adds noise. "
            "Prefer one common period."
        )
        return period, [text.format(unequal)]
    return period, []
