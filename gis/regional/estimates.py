"""Estimates the BFI at the user's points or catchments."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from ...core.errors import BaseflowError
from ...core.monitor import Monitor
from ...core.regional.fields import ESTIMATE_FIELDS
from ...i18n import tr
from ..maps.regional_styles import show_estimates
from .gauge_model import GaugeModel, fit_gauges, places_table, possible_descriptors
from .products import ESTIMATES, Account, Product
from .snapshot import Snapshot

_COLUMNS = {
    "est_bfi": "estimate",
    "est_lo": "lower",
    "est_hi": "upper",
    "est_sd": "sd",
    "est_warn": "warning",
    "est_gauge": "measured",
}


def estimate_at(
    gauges: Snapshot,
    places: Snapshot,
    monitor: Monitor,
    field: str = "bfi",
    descriptors: Sequence[str] | None = None,
    nest_field: str = "",
) -> tuple[Product, GaugeModel]:
    """Without a list of `descriptors`, it takes all that both layers have."""
    places.require_positions()
    if descriptors is None:
        shared = possible_descriptors(gauges.fields, places.fields)
        descriptors = [
            name for name in shared if name.lower() not in (field.lower(), nest_field.lower())
        ]
    if lacking := [name for name in descriptors if places.fields.lookupField(name) < 0]:
        text = tr("'{0}' has no field {1}. Give it one of that name, or leave the descriptor out.")
        raise BaseflowError(text.format(places.name, ", ".join(lacking)))
    members = places.members(monitor)
    if not members:
        raise BaseflowError(tr("'{0}' has no places to estimate. Add some.").format(places.name))
    fitted = fit_gauges(gauges, monitor, field, descriptors, nest_field)
    found = fitted.model.predict(places_table(members, descriptors))
    is_flagged = [bool(member["basin_flag"]) for member in members]
    found.loc[is_flagged, "warning"] = (
        found["warning"][is_flagged] + " " + tr("Its outline is doubtful.")
    ).str.strip()
    monitor.progress(90)
    fitted.warn(monitor.warn)

    warned = tr("{0:,} of the {1:,} estimates carry a warning.")
    paragraphs = [*fitted.paragraphs, warned.format((found["warning"] != "").sum(), len(found))]
    title = tr("Estimated BFI at {0}").format(places.name)
    product = Product(
        Account(ESTIMATES, title, gauges.layer_id, fitted.results, paragraphs),
        places.shape,
        places.crs,
        ESTIMATE_FIELDS,
        partial(show_estimates, caption=legend_lines(fitted)),
        places.fields,
    )
    evidence = {
        "est_basis": fitted.basis,
        "est_check": str(fitted.model.check),
    }
    for member, row in zip(members, found.to_dict("records"), strict=True):
        values = {name: row[column] for name, column in _COLUMNS.items()}
        product.add(values | evidence, member.feature.geometry(), member.feature)
    return product, fitted


def legend_lines(fitted: GaugeModel) -> list[str]:
    check = fitted.model.check
    score = tr("Check: R² {0:.2f}, RMSE {1:.3f}").format(check.r2, check.rmse)
    return [
        tr("Estimated, not measured"),
        score,
        *[tr("No better than the mean")] * (check.r2 <= 0),
    ]
