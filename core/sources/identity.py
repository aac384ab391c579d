"""Which gauge is meant. Ids repeat between agencies, so a gauge is its agency and its id."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from ..errors import BaseflowError
from .catalogue import AGENCIES, DEFAULT_AGENCY
from .site_ids import is_same_site, site_text

_BY_ANY_NAME = {name.casefold(): one.name for one in AGENCIES.values() for name in one.names}


def agency_word(value: Any) -> str:
    """A value of the field `agency` in lower case, or our own word if it names an agency."""
    word = str(value or "").strip().replace("’", "'").casefold()
    return _BY_ANY_NAME.get(word, word)


def agency_of(named: str, source: str = "") -> str:
    """From a gauge's field `agency`, which stands over its run's source. Empty if neither tells."""
    return next((name for name in (named, source) if name in AGENCIES), "")


def needs_naming(agency: str | None) -> bool:
    """Ids from USGS and from files have always gone without their agency."""
    return agency in AGENCIES and agency != DEFAULT_AGENCY.name


def gauge_key(site: str | None, agency: str) -> str:
    """Tells gauges apart, as uk:39001 from australia:39001. Compare two through `plain_id`."""
    if not (site and needs_naming(agency)):
        return site or ""
    with suppress(BaseflowError):
        site = AGENCIES[agency].service.site_key(site)
    return f"{agency}:{site}"


def split_key(key: str) -> tuple[str, str]:
    """Its agency, which may be empty, and its id."""
    agency, _, site = key.partition(":")
    return (agency_word(agency), site) if site and agency_word(agency) in AGENCIES else ("", key)


def joining_id(site_no: Any, analysed: str, agency: str = "") -> str:
    """A gauge's id in a table: as its layer's site_no spells it, so that the two can be joined."""
    spelt = site_no if isinstance(site_no, str) else site_text(site_no)
    keys = gauge_key(site_text(spelt), agency), gauge_key(analysed, agency)
    return spelt if spelt and is_same_site(*keys, loosely=True) else analysed
