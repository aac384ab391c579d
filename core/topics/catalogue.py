"""The list of topics, and what they declare taken together."""

from __future__ import annotations

import dataclasses
import importlib
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from ...i18n import tr
from ..analysis.settings import SettingValues
from ..declare.fields import NOTES, RESULT_SITE, RUN, SITE_NO, STATUS, Field
from ..declare.parameters import Group
from ..declare.tables import Table
from ..declare.topic import Topic
from . import released_order

# Each of these modules holds a TOPIC. A new one goes at the end.
_MODULES = (
    "record",
    "baseflow.topic",
    "uncertainty.topic",
    "classes.topic",
    "antecedent.topic",
    "quality.topic",
    "low_flows.topic",
    "recharge.topic",
    "alteration.topic",
)
TOPICS: dict[str, Topic] = {
    module.removesuffix(".topic"): importlib.import_module(f".{module}", __package__).TOPIC
    for module in _MODULES
}
_RUN_FIELDS = (SITE_NO, STATUS, NOTES, RUN, RESULT_SITE)


def topics_on(*settings: SettingValues) -> tuple[str, ...]:
    """The names of the topics that any of `settings` ticks, and of those that need no tick."""
    return tuple(
        name
        for name, topic in TOPICS.items()
        if topic.switch is None or any(one[topic.switch.name] for one in settings)
    )


def fields_of(topics: Iterable[str]) -> dict[str, Field]:
    """The attributes of a run with these topics."""
    fields = [*_RUN_FIELDS, *(f for name in topics for f in TOPICS[name].fields)]
    fields.sort(key=lambda field: field.name in released_order.LAST_ATTRIBUTES)
    return released_order.arranged({f.name: f for f in fields}, released_order.ATTRIBUTES)


def settings_of(topics: Iterable[str]) -> list[str]:
    """The keys of the main settings, and of these topics' groups."""
    groups = [group for name in topics for group in TOPICS[name].groups.values()]
    return [key for group in (GROUPS["main"], *groups) for key in group.keyed]


def tables_of(topics: Iterable[str]) -> dict[str, Table]:
    """The tables of these topics, with the columns that they add to each other's."""
    chosen = [TOPICS[name] for name in topics]
    tables = {}
    for name, table in (item for topic in chosen for item in topic.tables.items()):
        extras = [topic.extra_columns[name] for topic in chosen if name in topic.extra_columns]
        fields = {f.name: f for f in table.fields}
        fields |= {f.name: f for extra in extras for f in extra.fields}
        ordered = released_order.arranged(fields, released_order.COLUMNS.get(name, ()))
        tables[name] = dataclasses.replace(
            table, fields=tuple(ordered.values()), extras=tuple(extra.compute for extra in extras)
        )
    return tables


def table_for(name: str, topics: Iterable[str]) -> Table:
    """The table with the columns of `topics`. Asking for it counts as turning its own topic on."""
    wanted = {*topics, *(key for key, topic in TOPICS.items() if name in topic.tables)}
    return tables_of(key for key in TOPICS if key in wanted)[name]


def setting_label(key: str) -> str:
    """With its group's label, where several groups have a setting of that name."""
    group = next(group for group in GROUPS.values() if key in group.keyed)
    label = PARAMETERS[key].label
    return f"{group.label}: {label}" if group.prefix else label


@lru_cache(maxsize=1024)
def setting_text(key: str, value: Any) -> str:
    return f"{setting_label(key)}: {PARAMETERS[key].describe(value)}"


def _main_group() -> Group:
    parameters = {
        parameter.name: parameter
        for topic in TOPICS.values()
        for parameter in (*topic.main_settings, topic.switch)
        if parameter
    }

    def check(values: dict[str, Any]) -> None:
        for topic in TOPICS.values():
            if topic.check_main:
                topic.check_main(values)

    ordered = released_order.arranged(parameters, released_order.MAIN_SETTINGS)
    return Group(tr("Period and method"), "", tuple(ordered.values()), check)


# All that can exist, whether or not its topic is on.
FIELDS = fields_of(TOPICS)
TABLES = tables_of(TOPICS)
GROUPS = {"main": _main_group()} | {
    name: group for topic in TOPICS.values() for name, group in topic.groups.items()
}
PARAMETERS = {key: parameter for group in GROUPS.values() for key, parameter in group.keyed.items()}
