"""Which of a site's discharge series make up its record.

The choice rests on the site's description, so it is the same whatever period is asked for.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ....i18n import tr
from ..download.service import Rows
from ..gauge import GaugeInfo


@dataclass(frozen=True)
class Series:
    id: str
    is_primary: bool
    first: int  # days from 1970-01-01
    last: int


def in_use(listed: Sequence[Series]) -> tuple[str, ...]:
    """Primary before other, then longer before shorter. On any day the first with a value stands.

    One that is not primary may be another sensor's, and is used only if it overlaps none before it.
    """
    used: list[Series] = []
    for series in sorted(listed, key=lambda s: (not s.is_primary, s.first - s.last, s.id)):
        overlaps = any(series.first < other.last and other.first < series.last for other in used)
        if series.is_primary or not overlaps:
            used.append(series)
    return tuple(series.id for series in used)


def choose(
    gauge: GaugeInfo, offered: dict[str, Rows], cached: str | None
) -> tuple[tuple[str, ...], str | None]:
    """The series to use, the one that stands first; and a note if there was a choice."""
    listed = {*gauge.used_series, *gauge.unused_series}
    used, count = gauge.used_series, len(listed)
    if offered and not listed & {*offered, cached}:  # the description is lacking
        spans = [
            Series(name, name in gauge.primary_series, int(rows.days.min()), int(rows.days.max()))
            for name, rows in offered.items()
        ]
        used, count = in_use(spans), len(offered)
    elif unlisted := sorted(offered.keys() - listed):
        text = tr("USGS sent a series that it does not list yet ({0}), which was left out.")
        return used, text.format(", ".join(unlisted))
    if count < 2:
        return used, None
    if len(used) > 1:
        text = tr(
            "The site has {0} discharge series. The record joins {1}; on a day that several have, "
            "the first named stands."
        )
    elif used[0] in gauge.primary_series:
        text = tr("The site has {0} discharge series; the primary one ({1}) was used.")
    else:
        text = tr("The site has {0} discharge series; the longest ({1}) was used.")
    return used, text.format(count, ", ".join(used))
