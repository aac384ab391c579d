"""Seasons, written as month ranges such as "Dec-Feb, Mar-Jun, Jul-Nov"."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from ...i18n import tr
from ..declare.parameters import Parameter
from ..errors import SettingsError
from .spells import Array

MOST_SEASONS = 4
SEASON_LABELS = {
    f"s{number}": tr("Season {0}").format(number) for number in range(1, MOST_SEASONS + 1)
}
# Stored in settings, so never translated.
MONTH_CODES = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")

SEASONS = Parameter(
    "seasons",
    tr("Seasons"),
    str,
    "Dec-Feb, Mar-May, Jun-Aug, Sep-Nov",
    tr("Up to four month ranges that together hold each month once."),
)


@dataclass(frozen=True)
class Seasons:
    names: tuple[str, ...]
    by_month: tuple[int, ...]  # the season of January, February, ...

    def of(self, month: Array) -> Array:
        return np.array(self.by_month)[month - 1]


def parse_seasons(text: str) -> Seasons:
    names: list[str] = []
    claims: list[tuple[int, int]] = []
    for season, part in enumerate(re.split("[,;]", text)):
        ends = [month_index(word) for word in re.split("[-–]", part)]
        if len(ends) <= 2 and min(ends) >= 0:
            length = (ends[-1] - ends[0]) % 12 + 1
            claims += [((ends[0] + step) % 12, season) for step in range(length)]
            names.append("–".join(MONTH_CODES[end] for end in ends))
    claims.sort()
    if [month for month, _ in claims] != list(range(12)) or not season < len(names) <= MOST_SEASONS:
        raise SettingsError(
            tr(
                "Seasons (seasons) must be up to four month ranges that hold each month once, "
                "such as '{example}', not '{text}'."
            ).format(example=SEASONS.default, text=text)
        )
    return Seasons(tuple(names), tuple(season for _, season in claims))


def month_index(word: str) -> int:
    """0 for January, by name or number; -1 if it is no month."""
    word = word.strip().title()
    if word.isdecimal() and 1 <= int(word) <= 12:
        return int(word) - 1
    return MONTH_CODES.index(word[:3]) if word[:3] in MONTH_CODES else -1
