"""How a topic is declared. Forms, Processing, exports and the reference pages follow from it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..analysis.analysis import Analysis
from ..analysis.settings import SettingValues
from ..monitor import Checkpoint
from .fields import Field
from .parameters import Group, Parameter
from .tables import ExtraColumns, Table

Values = dict[str, Any]  # by field name


@dataclass(frozen=True)
class Draft:
    """A gauge's attributes so far. A statistic may add to `doubts` and `notes`.

    They make `bf_notes` in that order, since a shapefile or a narrow panel shows only its start.
    What is true of every gauge belongs in the topic's `sentences` instead.

    It may read the `values` of its own topic's earlier statistics, and of topics listed before it.
    """

    values: Values
    notes: list[str]
    checkpoint: Checkpoint
    doubts: list[str] = field(default_factory=list)  # that a figure may be wrong


# Gives some of a topic's fields. If it raises NotComputableError, those stay NULL, the reason
# becomes a note, and the other statistics go on.
Statistic = Callable[[Analysis, Draft], Values]


@dataclass(frozen=True, eq=False)
class Topic:
    """One subject that an analyst would name."""

    label: str = ""
    # A tick that makes the topic optional. While it is off, the topic adds no field.
    switch: Parameter | None = None
    # Settings in plain sight, with any rule across them; and the groups under Advanced.
    main_settings: tuple[Parameter, ...] = ()
    check_main: Callable[[Values], None] | None = None
    groups: Mapping[str, Group] = field(default_factory=dict)

    fields: tuple[Field, ...] = ()
    headline: tuple[str, ...] = ()  # the fields that a summary shows, the most telling first
    # The first kind runs on every record. The second follows, if there is at least one flow.
    even_without_flow: tuple[Statistic, ...] = ()
    statistics: tuple[Statistic, ...] = ()

    tables: Mapping[str, Table] = field(default_factory=dict)
    extra_columns: Mapping[str, ExtraColumns] = field(default_factory=dict)  # by table name

    # For an export: the topic's sentences of the methods paragraph, and what to cite.
    sentences: Callable[[SettingValues], Sequence[str]] = lambda settings: ()
    citations: Callable[[SettingValues], Sequence[str]] = lambda settings: ()
