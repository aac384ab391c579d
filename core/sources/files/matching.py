"""Which files hold a gauge's flows.

That depends on its id, the files, and the other ids that its layer has. It never depends on which
of those are picked.
"""

from __future__ import annotations

import enum
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from ..found import Found
from ..site_ids import bare_id, is_same_site
from . import vocabulary as words


class Fit(enum.IntEnum):
    """How surely a part of a file is a gauge's flows. Only the surest that a gauge has are used."""

    SURE = 0  # the content states the id, or the name says nothing else
    LOST_ZEROS = 1  # the same, but for leading zeros
    LIKELY = 2  # the name says more, as "01013500_fish_river" does
    ANOTHER_NAME = 3  # the name is another river's, as "upper_ray" is for "ray"
    OTHER_QUANTITY = 4  # as in "01013500_conductance"


@dataclass(frozen=True)
class Claim:
    document: str
    number: int  # among what the document holds
    fit: Fit
    more: tuple[str, ...] = ()  # what else the name says, unless the file says that it holds flow


def chosen(claims: Sequence[Claim]) -> list[Claim]:
    """Nothing, if the best are guesses that could be different things."""
    best = min((claim.fit for claim in claims), default=Fit.SURE)
    used = [claim for claim in claims if claim.fit == best <= Fit.LIKELY]
    return used if len({claim.more for claim in used}) == 1 else []


class Matcher:
    def __init__(self, keys: Sequence[str], layer_sites: Collection[str] = ()) -> None:
        self._known = {key.casefold() for key in keys}
        self._wanted, self._in_layer = _by_bare_number(keys), _by_bare_number(layer_sites)

    def relevant(self, found: Sequence[Found]) -> list[Found]:
        """Without the columns that would be gauges only if a wanted site had their heading."""
        return [g for g in found if not g.is_by_heading or (g.site or "").casefold() in self._known]

    def claims(self, document: str, found: Sequence[Found]) -> Iterator[tuple[str, Claim]]:
        """Each part of a document that may belong to a wanted gauge, with that gauge's key."""
        stem, named = Path(document).stem, set()
        for number, gauge in enumerate(found):
            if gauge.site or gauge.sheet:
                for key, fit in self._by_id(gauge.site or gauge.sheet):
                    rest = re.sub(re.escape(key), " ", stem, flags=re.IGNORECASE)
                    named.add(key)
                    yield key, Claim(document, number, _checked(fit, _words(rest), gauge))

        has_flows = any(gauge.has_flows and not gauge.is_by_heading for gauge in found)
        for number, gauge in enumerate(found):
            # Beside flows, a sheet of something else is no fault.
            if gauge.site is None and (gauge.has_flows or not has_flows):
                by_name = sorted(self._by_name(stem, gauge), key=lambda match: -match[1])
                for key, (fit, more) in {key: (fit, more) for key, fit, more in by_name}.items():
                    if key not in named:
                        yield key, Claim(document, number, fit, more)
        yield from dict(self._by_name_alone(document, found)).items()

    def _by_name_alone(self, document: str, found: Sequence[Found]) -> Iterator[tuple[str, Claim]]:
        """A file named for a gauge may state its id in another agency's numbering."""
        numbers = [number for number, gauge in enumerate(found) if not gauge.is_by_heading]
        site = bare_id(found[numbers[0]].site or "")
        if len(numbers) == 1 and site and _bare(site) not in self._in_layer:
            for key, fit, _ in self._by_name(Path(document).stem, found[numbers[0]]):
                is_alike = key.isdecimal() == site.isdecimal() and abs(len(key) - len(site)) < 2
                if fit == Fit.SURE and not is_alike and _bare(key) != _bare(site):
                    yield key, Claim(document, numbers[0], Fit.LIKELY)

    def _by_id(self, site: str) -> Iterator[tuple[str, Fit]]:
        is_anothers = any(is_same_site(site, own) for own in self._in_layer.get(_bare(site), ()))
        for key in self._wanted.get(_bare(site), ()):
            if is_same_site(key, site):
                yield key, Fit.SURE
            elif not is_anothers:
                yield key, Fit.LOST_ZEROS

    def _by_name(self, stem: str, gauge: Found) -> Iterator[tuple[str, Fit, tuple[str, ...]]]:
        phrases = _phrases(stem)
        in_layer = [(a, b) for a, b in phrases if _bare(stem[a:b]) in self._in_layer]
        for start, stop in phrases:
            rest = _words(f"{stem[:start]} {stem[stop:]}")
            more = [w for w in rest if not (words.FILLER.search(w) or words.FLOW.fullmatch(w))]
            for key, fit in self._by_id(stem[start:stop]):
                # A longer id of the layer has the better right to the file.
                if any(
                    b - a > stop - start and _bare(stem[a:b]) != _bare(key) for a, b in in_layer
                ):
                    fit = Fit.ANOTHER_NAME
                else:
                    fit = max(fit, _fit_beside(more, key, start == 0, gauge))
                telling = (w for w in more if len(w) > 1 and not words.PART.search(w))
                yield (
                    key,
                    _checked(fit, rest, gauge),
                    () if gauge.is_stated_flow else tuple(telling),
                )


def _fit_beside(more: list[str], key: str, is_first: bool, gauge: Found) -> Fit:
    """Of a name that holds the id `key`, and `more` words that are no mere filler."""
    is_long_number = key.isdecimal() and len(key) >= 5
    if len(more) == 1 and words.QUANTITY_CODE.search(more[0]) and not gauge.is_stated_flow:
        return Fit.OTHER_QUANTITY
    if not is_long_number and any(map(words.OTHER_RIVER.search, more)):
        return Fit.ANOTHER_NAME
    if not more or ((is_first or is_long_number) and all(map(words.PART.search, more))):
        return Fit.SURE
    is_plainly_flow = is_long_number and gauge.is_stated_flow and min(map(len, more)) > 1
    return Fit.SURE if is_plainly_flow else Fit.LIKELY


def _checked(fit: Fit, rest_of_name: list[str], gauge: Found) -> Fit:
    """A name that speaks of another quantity is believed, unless it or the file speaks of flow."""
    text = " ".join(rest_of_name)
    if not words.OTHER_QUANTITY.search(text):
        return fit
    is_flow = gauge.is_stated_flow or words.FLOW.search(text)
    return max(fit, Fit.LIKELY) if is_flow else Fit.OTHER_QUANTITY


def _words(text: str) -> list[str]:
    return words.plain(text).split()


def _bare(site: str) -> str:
    return bare_id(site).casefold().lstrip("0")


def _by_bare_number(sites: Collection[str]) -> dict[str, list[str]]:
    grouped: dict[str, list[str]] = {}
    for site in sites:
        grouped.setdefault(_bare(site), []).append(site)
    return grouped


def _phrases(stem: str) -> set[tuple[int, int]]:
    """Where each series of whole words starts and stops, and each long number within a word."""
    found = [word.span() for word in re.finditer(r"[^\W_]+", stem)]
    phrases = {(start, stop) for start, _ in found for _, stop in found if start < stop}
    return {(0, len(stem))} | phrases | {number.span() for number in re.finditer(r"\d{5,}", stem)}
