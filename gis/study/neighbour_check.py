"""Checks a layer's gauges against their neighbours, for the Records view and the report."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ...core.monitor import Monitor
from ...core.regional.neighbours import NeighbourCheck, Site, check_neighbours
from ...core.regional.records import RecordFacts
from ..layers.contents import StoredRow
from .snapshot import Member


@dataclass(frozen=True, eq=False)
class Checked:
    rows: list[StoredRow]
    sites: list[Site]  # one for each row
    check: NeighbourCheck
    unread: list[str]  # the sites whose flows have changed since the run, or cannot be had


def check_gauges(
    gauges: Sequence[Member], facts: Mapping[int, RecordFacts], monitor: Monitor
) -> Checked:
    """`facts` holds those of the flows behind the results, by feature id."""
    known = [(one, facts[one.row.feature_id]) for one in gauges if one.row.feature_id in facts]
    sites = [Site(one.position, own.yearly_flows, own.mm_a_year) for one, own in known]
    return Checked(
        [one.row for one, _ in known],
        sites,
        check_neighbours(sites, monitor.checkpoint),
        [one.row.site for one in gauges if one.row.feature_id not in facts],
    )
