"""The one path from picked gauges to results, a gauge at a time so that nothing piles up."""

from __future__ import annotations

import dataclasses
import logging
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from ...i18n import tr
from ..analysis.analysis import Analysis
from ..daily.record import FlowRecord
from ..declare.topic import Values
from ..errors import BaseflowError, CancelledError
from ..monitor import Monitor
from ..sources.identity import needs_naming, split_key
from ..sources.kind import FlowReader
from ..sources.site_ids import bare_id
from .result import attributes_of
from .result_cache import ResultCache, key_of_result
from .settings import Settings

MOST_GAUGES = 100_000


@dataclass(frozen=True)
class Gauge:
    """All that a result takes from a feature. Results belong to this, and not to a feature id."""

    site: str | None
    area_sqmi: float | None = None  # from the layer; it replaces the source's
    agency: str = ""  # what the layer's field of that name holds, in lower case


@dataclass(frozen=True)
class Failure:
    """Why a gauge could not be analysed at all. Unlike a result, it replaces nothing."""

    site_no: str | None
    reason: str

    @property
    def attributes(self) -> Values:
        """For a row that holds no result yet."""
        return {"site_no": self.site_no, "bf_status": self.reason}


def check_count(count: int) -> None:
    if count > MOST_GAUGES:
        raise BaseflowError(
            tr(
                "{0:,} gauges are picked, and a run takes at most {1:,}. Pick fewer at a time."
            ).format(count, MOST_GAUGES)
        )


def load_gauges(
    gauges: Iterable[Gauge], reader: FlowReader, settings: Settings, monitor: Monitor
) -> Iterator[tuple[Gauge, Analysis | Failure]]:
    """Each distinct gauge once, in the order in which its flows arrive."""
    sharing: dict[str, list[Gauge]] = {}
    distinct = dict.fromkeys(gauges)
    check_count(len(distinct))
    for gauge in distinct:
        try:
            if gauge.site is None:
                raise BaseflowError(
                    tr("The site field is empty. Fill it, or choose another field.")
                )
            sharing.setdefault(reader.site_key(gauge.site, gauge.agency), []).append(gauge)
        except BaseflowError as error:
            yield gauge, Failure(gauge.site, str(error))
    for key in [key for key, same in sharing.items() if _are_of_two_agencies(key, same)]:
        text = tr(
            "Gauges of two agencies have this id, and the source cannot tell whose flows it has. "
            "Name each in the field 'agency' as the manual does; with files, run them apart."
        )
        yield from ((gauge, Failure(gauge.site, text)) for gauge in sharing.pop(key))
    if not sharing:
        return
    for key, record in reader.records(list(sharing), settings["start"], settings["end"], monitor):
        for gauge in sharing[key]:
            monitor.checkpoint()
            if isinstance(record, str):
                yield gauge, Failure(split_key(key)[1], record)
            else:
                yield gauge, Analysis(_record_for(gauge, record), settings)


def analyse_gauges(
    gauges: Iterable[Gauge],
    reader: FlowReader,
    settings: Settings,
    monitor: Monitor,
    known: ResultCache | None = None,
) -> Iterator[tuple[Gauge, Values | Failure, Analysis | None]]:
    """Each distinct gauge with its attributes and the analysis behind them, or its failure."""
    for gauge, loaded in load_gauges(gauges, reader, settings, monitor):
        if isinstance(loaded, Failure):
            yield gauge, loaded, None
            continue
        try:
            attributes = _attributes(loaded, known, monitor)
        except CancelledError:
            raise
        except Exception as error:  # one gauge's failure never stops the others
            logging.getLogger(__name__).exception("Analysis of %s failed", gauge.site)
            reason = tr("The analysis failed unexpectedly ({0!r}). Please report this.")
            yield gauge, Failure(loaded.record.site_no, reason.format(error)), None
        else:
            yield gauge, attributes, loaded


def _are_of_two_agencies(key: str, gauges: list[Gauge]) -> bool:
    """Within the United States, one gauge may well be listed under several names."""
    words = {gauge.agency for gauge in gauges} - {""}
    return len(words) > 1 and any(map(needs_naming, [*words, split_key(key)[0]]))


def _attributes(analysis: Analysis, known: ResultCache | None, monitor: Monitor) -> Values:
    if known is None:
        return attributes_of(analysis, monitor.checkpoint)
    key = key_of_result(analysis)
    if (attributes := known.recall(key)) is None:
        attributes = attributes_of(analysis, monitor.checkpoint)
        known.remember(key, attributes)
    return attributes


def _record_for(gauge: Gauge, record: FlowRecord) -> FlowRecord:
    """With the layer's area, and the site number without a prefix."""
    typed, site = bare_id(gauge.site or ""), bare_id(record.site_no)
    changes: dict[str, Any] = {"area_sqmi": gauge.area_sqmi} if gauge.area_sqmi else {}
    notes = []
    if (
        gauge.area_sqmi
        and record.area_sqmi
        and not 2 / 3 < gauge.area_sqmi / record.area_sqmi < 1.5
    ):
        text = tr("The area field gives {0:,.1f} mi², and the source {1:,.1f}. Check its unit.")
        notes.append(text.format(gauge.area_sqmi, record.area_sqmi))
    if site != record.site_no:
        changes["site_no"] = site
    if len(site) > len(typed) and site == typed.zfill(len(site)):
        notes.append(tr("The site number's leading zero was restored: {0}.").format(site))
    if notes:
        changes["notes"] = (*notes, *record.notes)
    return dataclasses.replace(record, **changes) if changes else record
