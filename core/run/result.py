"""A gauge's finished attributes and its tables."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import pandas as pd

from ..analysis.analysis import Analysis
from ..daily.record import FlowRecord
from ..declare.fields import FLOW, OK, Field
from ..declare.topic import Draft, Statistic, Values
from ..errors import NotComputableError
from ..monitor import Checkpoint, never_cancel
from ..topics import released_order
from ..topics.catalogue import TABLES, TOPICS, fields_of, table_for, topics_on
from .settings import Settings


@dataclass(frozen=True, eq=False)
class Result:
    """`attributes` by field name, None where unknown; and each table by name, made on request."""

    attributes: Values
    _analysis: Analysis = field(repr=False)

    def __getattr__(self, name: str) -> pd.DataFrame:
        if name not in TABLES:
            raise AttributeError(f"No table '{name}'. The tables are: {', '.join(TABLES)}.")
        return table_for(name, topics_on(self._analysis.settings)).frame(self._analysis)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *TABLES]


def analyse(record: FlowRecord, settings: Settings | None = None) -> Result:
    """Compute all that the plugin gives for one gauge.

    A poor record raises nothing. What it cannot give is None, and `bf_status` or `bf_notes`
    says why.

    Parameters
    ----------
    record : FlowRecord
        The gauge's daily flows, in any unit.
    settings : Settings, optional
        The defaults, unless given.

    Returns
    -------
    Result
        `attributes` is a dict by field name, with the values that a layer would get. Each table of
        docs/fields.md, such as `daily` or `annual`, is a DataFrame of that name.

    Examples
    --------
    >>> from baseflow_mapper import core
    >>> result = core.analyse(core.demo_records()[-1], core.Settings(unit="m3/s"))
    >>> result.attributes["bf_status"], round(result.attributes["bfi"], 2)
    ('ok', 0.83)
    >>> int(result.annual["complete"].sum())
    53
    """
    analysis = Analysis(record, settings or Settings())
    return Result(attributes_of(analysis), analysis)


def attributes_of(analysis: Analysis, checkpoint: Checkpoint = never_cancel) -> Values:
    """Runs each topic that is on. A statistic that fails leaves a note and spoils no other."""
    fields, always, statistics = _plan(topics_on(analysis.settings))
    values = dict.fromkeys(fields) | {"site_no": analysis.record.site_no, "bf_status": OK}
    draft = Draft(values, [], checkpoint, doubts=list(analysis.record.notes))
    _compute(always, analysis, draft)
    if values["n_days"]:
        _compute(statistics, analysis, draft)
    notes = dict.fromkeys([*draft.doubts, *draft.notes])
    distinct = (note for note in notes if note != values["bf_status"])
    values["bf_notes"] = " ".join(distinct) or None
    return {name: _built_in(fields[name], value, analysis.unit) for name, value in values.items()}


@lru_cache
def _plan(names: tuple[str, ...]) -> tuple[dict[str, Field], list[Statistic], list[Statistic]]:
    """The fields of some topics, their statistics that need no flow, and the rest."""
    topics = released_order.arranged(
        {name: TOPICS[name] for name in names}, released_order.COMPUTATION
    )
    return (
        fields_of(names),
        [statistic for topic in topics.values() for statistic in topic.even_without_flow],
        [statistic for topic in topics.values() for statistic in topic.statistics],
    )


def _compute(statistics: list[Statistic], analysis: Analysis, draft: Draft) -> None:
    for statistic in statistics:
        draft.checkpoint()
        try:
            draft.values.update(statistic(analysis, draft))
        except NotComputableError as error:
            draft.notes.append(str(error))


def _built_in(field: Field, value: Any, unit: str | None) -> Any:
    """A built-in value or None: QGIS would silently store a numpy number as NULL."""
    if value is None or (field.unit == FLOW and unit is None):
        return None
    return field.kind(value) if field.kind is str or math.isfinite(value) else None
