"""The settings with which a new study starts, by where it lies. Defaults never change."""

from __future__ import annotations

from typing import Any

from ..topics.catalogue import PARAMETERS
from .settings import Settings, in_unit

METRIC = "m3/s"
# Australia's own water year; the low-flow year half a year on; and winter still the first season.
SOUTHERN_YEARS: dict[str, Any] = {
    "water_year_start": 7,
    "low_flows_year_start": 10,
    "seasons": "Jun-Aug, Sep-Nov, Dec-Feb, Mar-May",
}
NORTHERN_YEARS = {key: PARAMETERS[key].default for key in SOUTHERN_YEARS}


def reported_in(settings: Settings, unit: str) -> Settings:
    """A threshold stays the same flow."""
    return Settings(**in_unit(settings.changes(), settings["unit"], unit) | {"unit": unit})


def has_years(settings: Settings, years: dict[str, Any]) -> bool:
    return all(settings[key] == value for key, value in years.items())
