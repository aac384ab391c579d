"""Site ids as layers and files spell them."""

from __future__ import annotations

import math
import re
from typing import Any

from ...i18n import tr
from ..errors import BaseflowError

_USGS_PREFIX = re.compile(r"^USGS[-_: ]*(?=\d)", re.IGNORECASE)
# Downstream-order numbers start with a basin: 01 to 16, or 50 in the Caribbean.
_USGS_BASIN = re.compile(r"0|1[0-6]|50")


def site_text(value: Any) -> str | None:
    """A field value as an id; None if it is empty."""
    if isinstance(value, float):
        if not math.isfinite(value):
            return None
        value = int(value) if value.is_integer() else value
    text = "" if value is None else str(value).strip().lstrip("'")
    return re.sub(r"^(\d+)\.0+$", r"\1", text) or None


def bare_id(site: str) -> str:
    """Without a prefix such as USGS-."""
    return _USGS_PREFIX.sub("", site)


def is_same_site(one: str | None, other: str | None, loosely: bool = False) -> bool:
    """Whether two ids differ at most by a prefix, by case, or by a USGS number's lost zero.

    `loosely` allows any difference in leading zeros, though 011058837 and 11058837 both exist.
    """
    return plain_id(one, loosely) == plain_id(other, loosely)


def plain_id(site: str | None, loosely: bool = False) -> str:
    """The same text for ids that `is_same_site` takes for one."""
    number = bare_id(site or "").casefold()
    if loosely:
        return number.lstrip("0")
    return "0" + number if len(number) == 7 and number.isdecimal() else number


def usgs_site(site: str) -> str:
    """A USGS number with its leading zero, or another agency's id with its prefix."""
    number = bare_id(site)
    if re.fullmatch(r"[0-9]{7,15}", number):
        lost_zero = len(number) == 7 or (8 < len(number) < 15 and not _USGS_BASIN.match(number))
        return "0" + number if lost_zero else number
    if re.fullmatch(r"[A-Z][A-Z0-9]{2,4}-[0-9]{5,15}", number):
        return number
    raise BaseflowError(
        tr(
            "'{0}' is not a USGS site number (8 to 15 digits). Check the site field, or take the "
            "flows from files."
        ).format(site)
    )


def with_agency(site: str) -> str:
    return site if "-" in site else f"USGS-{site}"
