"""What a rule has to say about a record."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Doubt:
    code: str  # for bf_flags; empty for a remark that lowers no quality
    note: str
    is_grave: bool = False  # it makes the quality poor rather than fair
