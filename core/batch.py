"""The one path from picked gauges to results, a gauge at a time so that nothing piles up."""

from __future__ import annotations

import dataclasses
import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from ..i18n import tr
from .attributes import failed_attributes, gauge_attributes
from .errors import BaseflowError, CancelledError
from .settings import Settings
from .sources import FlowSource, Monitor, Outcome
from .sources.site_ids import bare_id
from .study import Study

MOST_GAUGES = 100_000


@dataclass(frozen=True)
class Gauge:
    """One picked feature, as plain values."""

    feature_id: int
    site: str | None
    area_sqmi: float | None = None  # from the layer; it replaces the source's


@dataclass(frozen=True, eq=False)
class Analysed:
    gauge: Gauge
    attributes: dict[str, Any]
    study: Study | None


def check_count(count: int) -> None:
    if count > MOST_GAUGES:
        raise BaseflowError(
            tr(
                "{0:,} gauges are picked, and a run takes at most {1:,}. Pick fewer at a time."
            ).format(count, MOST_GAUGES)
        )


def studies(
    gauges: Sequence[Gauge], source: FlowSource, settings: Settings, monitor: Monitor
) -> Iterator[tuple[Gauge, str | None, Study | str]]:
    """Each gauge with its site number, and its study or the reason why it has none."""
    check_count(len(gauges))
    sharing: dict[str, list[Gauge]] = {}
    for gauge in gauges:
        try:
            if gauge.site is None:
                raise BaseflowError(
                    tr("The site field is empty. Fill it, or choose another field.")
                )
            sharing.setdefault(source.site_key(gauge.site), []).append(gauge)
        except BaseflowError as error:
            yield gauge, gauge.site, str(error)
    if not sharing:
        return
    for key, outcome in source.records(list(sharing), settings["start"], settings["end"], monitor):
        for gauge in sharing[key]:
            monitor.checkpoint()
            site = key if isinstance(outcome, str) else bare_id(outcome.site_no)
            yield gauge, site, _study(gauge, outcome, settings)


def analyse_gauges(
    gauges: Sequence[Gauge], source: FlowSource, settings: Settings, monitor: Monitor
) -> Iterator[Analysed]:
    for gauge, site, study in studies(gauges, source, settings, monitor):
        if isinstance(study, Study):
            try:
                attributes = gauge_attributes(study, monitor.checkpoint) | {"site_no": site}
            except CancelledError:
                raise
            except Exception as error:  # one gauge's failure never stops the others
                logging.getLogger(__name__).exception("Analysis of %s failed", site)
                study = tr("The analysis failed unexpectedly ({0!r}). Please report this.").format(
                    error
                )
            else:
                yield Analysed(gauge, attributes, study)
                continue
        yield Analysed(gauge, failed_attributes(site, study), None)


def _study(gauge: Gauge, record: Outcome, settings: Settings) -> Study | str:
    if isinstance(record, str):
        return record
    typed, site = bare_id(gauge.site or ""), bare_id(record.site_no)
    changes: dict[str, Any] = {"area_sqmi": gauge.area_sqmi} if gauge.area_sqmi else {}
    if len(site) > len(typed) and site == typed.zfill(len(site)):
        note = tr("The site number's leading zero was restored: {0}.").format(site)
        changes["notes"] = (note, *record.notes)
    return Study(dataclasses.replace(record, **changes) if changes else record, settings)
