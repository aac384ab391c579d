"""What reading gives for each gauge of a file."""

from __future__ import annotations

import copy
import dataclasses
from collections.abc import Callable
from dataclasses import dataclass

from ...i18n import tr
from ..daily.record import FlowRecord
from ..errors import BaseflowError
from ..monitor import Checkpoint


@dataclass(frozen=True)
class Found:
    site: str | None  # None where only the file's name can tell
    outcome: FlowRecord | BaseflowError
    understood: str = ""  # the format and columns, for the preview
    is_stated_flow: bool = False  # the file or the user says that these values are flows
    sheet: str = ""
    is_by_heading: bool = False  # a gauge only if a wanted site has the name of its column
    has_table: bool = True  # False if no dated table was found at all

    @classmethod
    def failed(cls, site: str | None, error: BaseflowError, has_table: bool = False) -> Found:
        # The error's traceback would keep the whole file in memory.
        error.__context__ = None
        return cls(site, error.with_traceback(None), has_table=has_table)

    @property
    def has_flows(self) -> bool:
        return isinstance(self.outcome, FlowRecord)

    def named(self, site: str) -> Found:
        if isinstance(self.outcome, BaseflowError):
            return dataclasses.replace(self, site=site)
        return dataclasses.replace(
            self, site=site, outcome=dataclasses.replace(self.outcome, site_no=site)
        )

    def in_sheet(self, name: str, is_one_of_several: bool) -> Found:
        outcome = self.outcome
        if isinstance(outcome, BaseflowError) and is_one_of_several:
            outcome = copy.copy(outcome)
            outcome.args = (tr("Sheet '{0}': {1}").format(name, self.outcome),)
        return dataclasses.replace(self, sheet=name, outcome=outcome) if name else self


@dataclass(frozen=True)
class Document:
    """A file or a table, not yet read."""

    name: str
    read: Callable[[Checkpoint], list[Found]]
