"""Turns gauges and models into what the Region view plots."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...core.declare.fields import FLOW
from ...core.errors import NotComputableError
from ...core.topics.catalogue import FIELDS
from ...core.topics.quality.rules import POOR
from ...gis.layers.aliases import shared_unit
from ...gis.layers.contents import rows_by_run
from ...gis.layers.in_use import sites_set_aside
from ...gis.regional.gauge_model import GaugeModel
from ...gis.study.snapshot import Member, Position
from ...i18n import tr
from ..common.numbers import number_text
from .plots import IntervalRow, Intervals, Scale, Scatter

# Offered beside the fields, under names that a field is unlikely to have.
LATITUDE, LONGITUDE = "@lat", "@lon"
POSITIONS = {LATITUDE: tr("Latitude"), LONGITUDE: tr("Longitude")}
_MOST_CATEGORIES, _LOG_RATIO, _LABEL_LENGTH = 30, 200, 34
_WEIGHTS_SHOWN = 6

Column = tuple[str, str]  # a field's name and its caption


def against_field(members: Sequence[Member], x: Column, y: Column) -> Scatter:
    in_use = [member for member in members if member.row.is_in_use and member.row.has_result]
    rows = [(m, _value(m, x[0]), _value(m, y[0])) for m in in_use]
    rows = [row for row in rows if row[1] is not None and row[2] is not None]
    if not rows:
        raise NotComputableError(tr("No gauge in use has both values."))
    gauges, xs, ys = zip(*rows, strict=True)
    configs = [same[0].config for same in rows_by_run(g.row for g in gauges) if same[0].config]
    is_flow = any(name in FIELDS and FIELDS[name].unit == FLOW for name, _ in (x, y))
    if is_flow and configs and not shared_unit(configs):
        raise NotComputableError(
            tr("The gauges give flows in different units. Run them alike first.")
        )
    across, up = _scale(xs, x[1]), _scale(ys, y[1])
    remarks = [tr("Mixed runs")] * (len(configs) > 1)
    if len(rows) > 2 and not across.names and np.ptp(across.places) and np.ptp(up.places):
        ranks = (pd.Series(scale.places).rank() for scale in (across, up))
        remarks.append(
            tr("Rank correlation {0}").format(
                number_text(np.corrcoef(*ranks)[0, 1].round(2) + 0, ".2f")
            )
        )
    if lacking := len(in_use) - len(rows):
        remarks.append(tr("{0:,} (lacks|lack) a value").format(lacking))
    if aside := len(sites_set_aside([member.row for member in members])):
        remarks.append(tr("{0:,} set aside (is|are) left out").format(aside))
    return Scatter(
        np.array([gauge.feature.id() for gauge in gauges]),
        across,
        up,
        [f"{m.title}  ·  {x[1]} {_text(a)}  ·  {y[1]} {_text(b)}" for m, a, b in rows],
        np.array([gauge.row.quality == POOR for gauge in gauges]),
        tr("Poor quality"),
        remarks,
    )


def against_observed(fitted: GaugeModel) -> Scatter:
    table = fitted.model.check.gauges
    text = tr("{0}  ·  measured {1}  ·  estimated {2} ({3}–{4})")
    rows = table[["observed", "estimate", "lower", "upper"]].itertuples()
    return Scatter(
        table.index.to_numpy(),
        Scale(table["observed"].to_numpy(), tr("Measured BFI")),
        Scale(table["estimate"].to_numpy(), tr("Estimated BFI")),
        [
            text.format(fitted.titles[id_], *(number_text(v, ".2f") for v in own))
            for id_, *own in rows
        ],
        table["surprising"].to_numpy(),
        tr("Surprising: over 3 σ off"),
        _scores(fitted),
        has_diagonal=True,
    )


def effects(fitted: GaugeModel) -> Intervals:
    if not fitted.model.descriptors:
        raise NotComputableError(
            tr(
                "Tick descriptors above: numeric fields of the gauges that describe their "
                "catchments."
            )
        )
    table = fitted.model.effects[["effect", "lower", "upper", "clear"]]
    text = tr("{0}  ·  {1}, with a 90% interval from {2} to {3}")
    rows = [
        IntervalRow(
            _short(name),
            effect,
            low,
            high,
            clear,
            text.format(name, *(number_text(v, "+.3f") for v in (effect, low, high))),
        )
        for name, effect, low, high, clear in table.itertuples()
    ]
    caption = tr("Change in BFI from a descriptor's P10 to its P90")
    return Intervals(
        rows, caption, (tr("Clear, at 90%: an association, not a cause"), tr("Unclear"))
    )


def heaviest(fitted: GaugeModel, place: Position) -> pd.DataFrame:
    return fitted.model.weights_at(place[1], place[0]).head(_WEIGHTS_SHOWN)


def weights(fitted: GaugeModel, place: Position) -> Intervals:
    rows = []
    for id_, bfi, weight, km in heaviest(fitted, place)[["bfi", "weight", "km"]].itertuples():
        about = tr("BFI {0}, {1} km").format(number_text(bfi, ".2f"), number_text(km, ",.0f"))
        title = fitted.titles[id_]
        share = 100 * weight
        rows.append(
            IntervalRow(
                f"{_short(title)}  ·  {about}", share, 0, share, True, f"{title}  ·  {about}", id_
            )
        )
    return Intervals(
        rows, tr("Weight (%)"), (tr("The gauges that weigh most"), ""), _scores(fitted)
    )


def _scores(fitted: GaugeModel) -> list[str]:
    scores = [f"{name}: {score}." for name, score in fitted.model.check.scores.items()]
    return [*scores, *fitted.left_out]


def _value(member: Member, name: str) -> Any:
    if name in POSITIONS:
        return member.position and member.position[name == LATITUDE]
    value = member[name]
    return None if isinstance(value, float) and not np.isfinite(value) else value


def _text(value: Any) -> str:
    return number_text(value) if isinstance(value, int | float) else str(value)


def _short(text: str) -> str:
    return text if len(text) <= _LABEL_LENGTH else text[: _LABEL_LENGTH - 1] + "…"


def _scale(values: Sequence[Any], caption: str) -> Scale:
    if all(isinstance(value, int | float) for value in values):
        places = np.array(values, float)
        is_log = bool(places.min() > 0 and places.max() > _LOG_RATIO * places.min())
        return Scale(np.log10(places) if is_log else places, caption, is_log)
    names, places = np.unique([str(value) for value in values], return_inverse=True)
    if len(names) > _MOST_CATEGORIES:
        text = tr("'{0}' holds {1:,} different texts, too many to plot. Choose another field.")
        raise NotComputableError(text.format(caption, len(names)))
    # Spread sideways, so that the dots of one category do not hide each other.
    return Scale(
        places + np.arange(len(places)) * 0.618 % 1 * 0.5 - 0.25,
        caption,
        names=list(map(_short, names)),
    )
