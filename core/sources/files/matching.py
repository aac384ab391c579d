"""Which files hold a gauge's flows. That depends on its id and the files, never on other gauges."""

from __future__ import annotations

import enum
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from ..site_ids import bare_id, is_same_site
from . import words
from .records import Found


class Fit(enum.IntEnum):
    """How surely a part of a file is a gauge's flows. Only the surest that a gauge has are used."""

    SURE = 0  # the content states the id, or the name says nothing else
    LOST_ZEROS = 1  # the same, but for leading zeros
    LIKELY = 2  # the name says more, such as "01013500_old" or "ray_b"
    ANOTHER_NAME = 3  # the name may be another gauge's, as "upper_ray" is for "ray"
    OTHER_QUANTITY = 4  # as in "01013500_conductance"


@dataclass(frozen=True)
class Claim:
    document: str
    number: int  # among what the document holds
    fit: Fit


def chosen(claims: Sequence[Claim]) -> list[Claim]:
    best = min((claim.fit for claim in claims), default=Fit.SURE)
    return [claim for claim in claims if claim.fit == best <= Fit.LIKELY]


class Matcher:
    def __init__(self, keys: Sequence[str]) -> None:
        self.known = {key.casefold() for key in keys}
        self._without_zeros: dict[str, list[str]] = {}
        for key in keys:
            self._without_zeros.setdefault(key.casefold().lstrip("0"), []).append(key)

    def claims(self, document: str, found: Sequence[Found]) -> Iterator[tuple[str, Claim]]:
        """Each part of a document that may belong to a wanted gauge, with that gauge's key."""
        stem = Path(document).stem
        by_content = [
            (key, Claim(document, number, _checked(fit, _without(stem, key), gauge)))
            for number, gauge in enumerate(found)
            if gauge.site or (gauge.sheet and gauge.has_flows)
            for key, fit in self._by_id(gauge.site or gauge.sheet)
        ]
        yield from by_content

        named = {key for key, _ in by_content}
        has_flows = any(gauge.has_flows and not gauge.is_by_heading for gauge in found)
        for number, gauge in enumerate(found):
            # Beside flows, a sheet of something else is no fault.
            if gauge.site is None and (gauge.has_flows or not has_flows):
                fits: dict[str, Fit] = {}
                for key, fit in self._by_name(stem, gauge):
                    fits[key] = min(fit, fits.get(key, fit))
                yield from (
                    (k, Claim(document, number, f)) for k, f in fits.items() if k not in named
                )

    def _by_id(self, site: str) -> Iterator[tuple[str, Fit]]:
        for key in self._without_zeros.get(bare_id(site).casefold().lstrip("0"), ()):
            yield key, Fit.SURE if is_same_site(key, site) else Fit.LOST_ZEROS

    def _by_name(self, stem: str, gauge: Found) -> Iterator[tuple[str, Fit]]:
        for start, stop in _phrases(stem):
            for key, fit in self._by_id(stem[start:stop]):
                rest = f"{stem[:start]} {stem[stop:]}"
                more = [
                    word
                    for word in words.plain(rest).split()
                    if not (words.FILLER.search(word) or words.FLOW.fullmatch(word))
                ]
                if more and not _is_code(key, is_first=start == 0):
                    is_part = start == 0 and all(len(w) == 1 or w.isdecimal() for w in more)
                    fit = Fit.LIKELY if is_part else Fit.ANOTHER_NAME
                elif more and not (gauge.is_stated_flow and len(key) >= 5):
                    fit = Fit.LIKELY
                elif rest.strip() and words.YEAR_NUMBER.fullmatch(key):
                    fit = max(fit, Fit.LIKELY)
                yield key, _checked(fit, rest, gauge)


def _checked(fit: Fit, rest_of_name: str, gauge: Found) -> Fit:
    """A name that speaks of another quantity is believed, unless the file says that it is flow."""
    if not words.OTHER_QUANTITY.search(words.plain(rest_of_name)):
        return fit
    return max(fit, Fit.LIKELY) if gauge.is_stated_flow else Fit.OTHER_QUANTITY


def _without(stem: str, key: str) -> str:
    return re.sub(re.escape(key), " ", stem, flags=re.IGNORECASE)


def _phrases(stem: str) -> set[tuple[int, int]]:
    """Where each series of whole words starts and stops, and each long number within a word."""
    found = [word.span() for word in re.finditer(r"[^\W_]+", stem)]
    phrases = {(start, stop) for start, _ in found for _, stop in found if start < stop}
    return {(0, len(stem))} | phrases | {number.span() for number in re.finditer(r"\d{5,}", stem)}


def _is_code(key: str, is_first: bool) -> bool:
    """Whether an id is too particular to stand by chance among other words."""
    has_digit = any(map(str.isdigit, key))
    is_distinct = len(key) >= 4 and not words.YEAR_NUMBER.fullmatch(key)
    return has_digit and " " not in key and (is_first or is_distinct)
