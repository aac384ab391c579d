"""How often the quality rules call a sound record damaged, and how often they find real damage."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from tests.support.damage import DAMAGE, damage_found, is_caught
from tests.support.shared import hard_rivers, northeast

_TRIES = 5  # of each kind of damage, on each record
_DECADE = 3653


def _groups() -> dict[str, list[pd.Series]]:
    gauges, flows = hard_rivers()
    groups = {"North-east": [flow for _, flow in northeast()[1].items()]}
    for name in ("perennial", "freezing", "rarely dry", "often dry"):
        groups[name.capitalize()] = [flows[site] for site in gauges.index[gauges["group"] == name]]
    return {
        name: [flow[flow.first_valid_index() : flow.last_valid_index()] for flow in records]
        for name, records in groups.items()
    }


def _decades(records: list[pd.Series]) -> Iterator[pd.Series]:
    for flow in records:
        for first in range(0, len(flow) - _DECADE + 1, _DECADE):
            if (part := flow.iloc[first : first + _DECADE]).count() > 0.9 * _DECADE:
                yield part


def _row(label: str, cells: list[str]) -> None:
    print(f"| {label} | {' | '.join(cells)} |")


def _table(groups: dict[str, list[pd.Series]], tries: int) -> None:
    random = np.random.default_rng(0)
    _row("", list(groups))
    _row("---", ["---:"] * len(groups))
    _row("Sound records", [str(len(records)) for records in groups.values()])
    found = [list(map(damage_found, records)) for records in groups.values()]
    _row("Of those, flagged as damaged", [str(sum(map(bool, group))) for group in found])
    graves = ([any(doubt.is_grave for doubt in one) for one in group] for group in found)
    _row("Called poor for it", [str(sum(group)) for group in graves])
    for kind in DAMAGE:
        shares = (
            np.mean([is_caught(kind, flow, random) for flow in records * tries])
            for records in groups.values()
        )
        _row(kind, [f"{share:.0%}" for share in shares])


def main() -> None:
    groups = _groups()
    print("Whole records\n")
    _table(groups, _TRIES)
    print("\nThe same records, cut into decades\n")
    _table({name: list(_decades(records)) for name, records in groups.items()}, 1)


if __name__ == "__main__":
    main()
