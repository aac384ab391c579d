"""One gauge under one set of settings: what every topic starts from."""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from functools import cached_property, wraps
from typing import Any, TypeVar, cast

import numpy as np
import pandas as pd

from ...i18n import tr
from ..daily import units
from ..daily.calendar import Calendar
from ..daily.record import FlowRecord, daily_index
from ..daily.seasons import parse_seasons
from ..daily.spells import Array
from ..daily.statistics import ascending
from ..errors import NotComputableError
from .prepare import prepare
from .settings import SettingValues

Part = TypeVar("Part", bound=Callable[..., Any])


class Analysis:
    """The flows of the period, with the parts that topics have computed from them so far.

    `flow` is in `unit`, the reporting unit. `flow_cfs` is for methods whose constants are meant
    for ft³/s, and `flow_published` for those whose ties the agency's own numbers must settle. A
    record without a unit is taken as it stands, and `unit` is then None.
    """

    def __init__(self, record: FlowRecord, settings: SettingValues) -> None:
        self.record, self.settings = record, settings
        prepared = prepare(record, settings)
        self.first, self.flags = prepared.first, prepared.flags
        self.calendar = Calendar(self.first, len(prepared.flow), settings["water_year_start"])
        self.seasons = parse_seasons(settings["seasons"])
        self.unit: str | None = settings["unit"] if record.unit else None

        self.flow_published, self.published_unit = units.as_published(
            prepared.flow, record.unit or units.CFS
        )
        self.flow_cfs = self.flow_published * units.factor(self.published_unit, units.CFS)
        self.from_cfs = units.factor(units.CFS, self.unit or units.CFS)
        self.from_published = units.factor(self.published_unit, self.unit or units.CFS)
        self.flow: Array = self.flow_published * self.from_published
        self.parts: dict[tuple[Any, ...], Any] = {}

    @cached_property
    def index(self) -> pd.DatetimeIndex:
        return daily_index(self.first, len(self.flow))

    @cached_property
    def order(self) -> Array:
        """The days that have a flow, least flow first."""
        return ascending(self.flow)

    @cached_property
    def fingerprint(self) -> str:
        """Of the flows as analysed. Layers store it, so how it is made never changes."""
        # Single precision drops the last bits, in which units and machines may differ.
        flow = np.where(np.isnan(self.flow_cfs), -1, np.minimum(self.flow_cfs + 0.0, 1e38))
        digest = hashlib.sha256(f"{self.first if len(flow) else ''} {bool(self.unit)}".encode())
        digest.update(flow.astype("<f4").tobytes() + self.flags.tobytes())
        return digest.hexdigest()[:16]

    def require_flow(self) -> None:
        if np.isnan(self.flow).all():
            raise NotComputableError(tr("No daily discharge in this period."))


def computed_once(compute: Part) -> Part:
    """Keeps what a function of an Analysis gives, for its attributes, tables and plots to share."""
    name = f"{compute.__module__}.{compute.__name__}"

    @wraps(compute)
    def recall_or_compute(analysis: Analysis, *arguments: Any) -> Any:
        key = (name, *arguments)
        if key not in analysis.parts:
            analysis.parts[key] = compute(analysis, *arguments)
        return analysis.parts[key]

    return cast(Part, recall_or_compute)
