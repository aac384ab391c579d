"""Everything for one gauge."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from .attributes import gauge_attributes
from .record import FlowRecord
from .settings import Settings
from .study import Study
from .tables import TABLES


@dataclass(frozen=True, eq=False)
class Result:
    """`attributes` by field name, None where unknown. Tables are made on each request."""

    attributes: dict[str, Any]
    _study: Study = field(repr=False)

    @property
    def daily(self) -> pd.DataFrame:
        return self._table("daily")

    @property
    def monthly(self) -> pd.DataFrame:
        return self._table("monthly")

    @property
    def annual(self) -> pd.DataFrame:
        return self._table("annual")

    @property
    def events(self) -> pd.DataFrame:
        return self._table("events")

    @property
    def iha(self) -> pd.DataFrame:
        return self._table("iha")

    @property
    def hefr(self) -> pd.DataFrame:
        return self._table("hefr")

    @property
    def antecedent(self) -> pd.DataFrame:
        return self._table("antecedent")

    def _table(self, name: str) -> pd.DataFrame:
        return TABLES[name].frame(self._study)


def analyse(record: FlowRecord, settings: Settings | None = None) -> Result:
    study = Study(record, settings or Settings())
    return Result(gauge_attributes(study), study)
