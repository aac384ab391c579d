"""USGS's citation, its quality codes, and its rule for choosing among a site's series."""

from __future__ import annotations

import re
from functools import lru_cache

from ...i18n import tr
from ..daily.record import Flag

_PATTERNS = {
    Flag.PROVISIONAL: r"\bPe?\b|(?i:\bprovisional)",
    Flag.ESTIMATED: r"\b[AP]?e\b|(?i:\bestimated)",
    Flag.ICE: r"(?i:\bice\b)",
}


@lru_cache(maxsize=1024)
def usgs_flags(codes: str) -> int:
    """From either generation of codes: "P:e", or "Provisional ['ESTIMATED']"."""
    return sum(flag for flag, pattern in _PATTERNS.items() if re.search(pattern, codes))


def usgs_citations(retrieved: str) -> list[str]:
    """`retrieved` is an ISO date or a range of them, if it is known."""
    year, when = (retrieved[-10:-6], f", accessed {retrieved}") if retrieved else ("n.d.", "")
    return [
        f"U.S. Geological Survey ({year}). USGS Water Data for the Nation: U.S. Geological Survey "
        f"National Water Information System database{when}. doi:10.5066/F7P55KJN."
    ]


def choose_series(values_in: dict[str, int]) -> tuple[str, str | None]:
    """Of a file's series, the one with most values; and a note if there was a choice."""
    chosen = max(sorted(values_in), key=values_in.__getitem__)
    if len(values_in) == 1:
        return chosen, None
    text = tr(
        "The site has {count} discharge series; the one with most values ({series}) was used."
    )
    return chosen, text.format(count=len(values_in), series=chosen)
