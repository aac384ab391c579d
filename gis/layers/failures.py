"""A failure never replaces a result. It is noted beside the layer, for the list and for Retry."""

from __future__ import annotations

import datetime
from collections.abc import Mapping

from qgis.core import QgsFeature, QgsVectorLayer

from ...core.declare.fields import RESULT_SITE, RUN
from ...core.declare.topic import Values
from ...core.run.batch import Failure, Gauge
from ...core.run.config import RunConfig
from ...core.sources.credits import agency_behind
from ...core.sources.identity import gauge_key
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
    is_same_source = (earlier.source, earlier.path) == (config.source, config.path)
    if asked := agency_behind(value_of(feature, "bf_source")):
        is_same_source = asked is agency_behind(outcome["bf_source"])
    analysed = value_of(feature, RESULT_SITE.name) or gauge.site
    if is_same_source and is_same_site(analysed, gauge.site) and _had_flows_in(feature, config):
        return tr("The source gave no flows for days that it has given before. Try again later.")
    return None


def _had_flows_in(feature: QgsFeature, config: RunConfig) -> bool:
    """Whether the run's period holds an end of the row's record, or more days than its gaps."""
    first, last = (str(value_of(feature, name) or "") for name in ("date_first", "date_last"))
    start, end = (
        max(config.settings["start"] or first, first),
        min(config.settings["end"] or last, last),
    )
    if not first or start > end:
        return False
    days = (datetime.date.fromisoformat(end) - datetime.date.fromisoformat(start)).days + 1
    return start == first or end == last or days > (value_of(feature, "n_missing") or 0)


def row_key(gauge: Gauge, config_text: object) -> str:
    """Names a row for as long as it keeps its site and its result, whatever its feature id."""
    return f"{gauge_key(gauge.site, gauge.agency)} {digest(str(config_text or ''))[:6]}"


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
