"""A failure never replaces a result. It is noted beside the layer, for the list and for Retry."""

from __future__ import annotations

from collections.abc import Mapping

from qgis.core import QgsFeature, QgsVectorLayer

from ...core.declare.fields import RESULT_SITE, RUN
from ...core.declare.topic import Values
from ...core.run.batch import Failure, Gauge
from ...core.run.config import RunConfig
from ...core.sources.site_ids import is_same_site
from ...i18n import tr
from .features import value_of
from .layer_notes import recall, remember
from .stored_configs import ConfigParser, digest, has_result


def reason_to_keep(
    feature: QgsFeature,
    gauge: Gauge,
    outcome: Values | Failure,
    config: RunConfig,
    parser: ConfigParser,
) -> str | None:
    """Why the feature's result must stand. None if it has none, or `outcome` is to replace it."""
    if not has_result(feature):
        return None
    if isinstance(outcome, Failure):
        return outcome.reason
    earlier = parser.if_readable(value_of(feature, RUN.name))
    if outcome["n_days"] or outcome["n_prov"] or not (earlier and value_of(feature, "n_days")):
        return None
    # An empty answer is a result too, unless this very source has given flows for those days.
    start, end = config.settings["start"] or "0", config.settings["end"] or "9"
    days = (str(value_of(feature, name)) for name in ("date_first", "date_last"))
    if (
        (earlier.source, earlier.path) == (config.source, config.path)
        and is_same_site(value_of(feature, RESULT_SITE.name) or gauge.site, gauge.site)
        and any(start <= day <= end for day in days)
    ):
        return tr("The source gave no flows for days that it has given before. Try again later.")
    return None


def row_key(site: str | None, config_text: object) -> str:
    """Names a row for as long as it keeps its site and its result, whatever its feature id."""
    return f"{site or ''} {digest(str(config_text or ''))[:6]}"


def noted_failures(layer: QgsVectorLayer) -> dict[str, str]:
    """The reason for each `row_key`."""
    return {key: why for why, keys in (recall(layer, "failures") or {}).items() for key in keys}


def note_failures(layer: QgsVectorLayer, changes: Mapping[str, str | None]) -> None:
    """By `row_key`. None takes a failure away."""
    by_reason: dict[str, list[str]] = {}
    for key, reason in {**noted_failures(layer), **changes}.items():
        if reason:
            by_reason.setdefault(reason, []).append(key)
    remember(layer, failures=by_reason or None)
