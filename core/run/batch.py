"""The one path from picked gauges to results, a gauge at a time so that nothing piles up."""

from __future__ import annotations

import dataclasses
import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from ...i18n import tr
from ..declare.topic import Values
from ..errors import BaseflowError, CancelledError
from ..monitor import Monitor
from ..sources.kind import FlowReader, Outcome
from ..sources.site_ids import bare_id
from ..topics.catalogue import FIELDS
from .analysis import Analysis
from .result import attributes_of
from .settings import Settings

MOST_GAUGES = 100_000


@dataclass(frozen=True)
class Gauge:
    """One picked feature, as plain values."""

    feature_id: int
    site: str | None
    area_sqmi: float | None = None  # from the layer; it replaces the source's


def check_count(count: int) -> None:
    if count > MOST_GAUGES:
        raise BaseflowError(
            tr(
                "{0:,} gauges are picked, and a run takes at most {1:,}. Pick fewer at a time."
            ).format(count, MOST_GAUGES)
        )


def load_gauges(
    gauges: Sequence[Gauge], reader: FlowReader, settings: Settings, monitor: Monitor
) -> Iterator[tuple[Gauge, str | None, Analysis | str]]:
    """Each gauge with its site number, and its analysis or the reason why it has none."""
    check_count(len(gauges))
    sharing: dict[str, list[Gauge]] = {}
    for gauge in gauges:
        try:
            if gauge.site is None:
                raise BaseflowError(
                    tr("The site field is empty. Fill it, or choose another field.")
                )
            sharing.setdefault(reader.site_key(gauge.site), []).append(gauge)
        except BaseflowError as error:
            yield gauge, gauge.site, str(error)
    if not sharing:
        return
    for key, outcome in reader.records(list(sharing), settings["start"], settings["end"], monitor):
        for gauge in sharing[key]:
            monitor.checkpoint()
            site = key if isinstance(outcome, str) else bare_id(outcome.site_no)
            yield gauge, site, _analysis_of(gauge, outcome, settings)


def analyse_gauges(
    gauges: Sequence[Gauge], reader: FlowReader, settings: Settings, monitor: Monitor
) -> Iterator[tuple[Gauge, Values, Analysis | None]]:
    """Each gauge with its attributes, and with its analysis unless that failed."""
    for gauge, site, analysis in load_gauges(gauges, reader, settings, monitor):
        if isinstance(analysis, Analysis):
            try:
                attributes = attributes_of(analysis, monitor.checkpoint) | {"site_no": site}
            except CancelledError:
                raise
            except Exception as error:  # one gauge's failure never stops the others
                logging.getLogger(__name__).exception("Analysis of %s failed", site)
                analysis = tr(
                    "The analysis failed unexpectedly ({0!r}). Please report this."
                ).format(error)
            else:
                yield gauge, attributes, analysis
                continue
        yield gauge, failed_attributes(site, analysis), None


def failed_attributes(site: str | None, reason: str) -> Values:
    return dict.fromkeys(FIELDS) | {"site_no": site, "bf_status": reason}


def _analysis_of(gauge: Gauge, record: Outcome, settings: Settings) -> Analysis | str:
    if isinstance(record, str):
        return record
    typed, site = bare_id(gauge.site or ""), bare_id(record.site_no)
    changes: dict[str, Any] = {"area_sqmi": gauge.area_sqmi} if gauge.area_sqmi else {}
    if len(site) > len(typed) and site == typed.zfill(len(site)):
        note = tr("The site number's leading zero was restored: {0}.").format(site)
        changes["notes"] = (note, *record.notes)
    return Analysis(dataclasses.replace(record, **changes) if changes else record, settings)
