"""The settings with which a new study starts, by where it lies. Defaults never change."""

from __future__ import annotations

from typing import Any

from ..daily.units import CFS
from ..topics.catalogue import PARAMETERS
from .settings import Settings, in_unit

# Australia's own water year; the low-flow year half a year on; and winter still the first season.
SOUTHERN_YEARS: dict[str, Any] = {
    "water_year_start": 7,
    "low_flows_year_start": 10,
    "seasons": "Jun-Aug, Sep-Nov, Dec-Feb, Mar-May",
}
NORTHERN_YEARS = {key: PARAMETERS[key].default for key in SOUTHERN_YEARS}


def in_metric(settings: Settings) -> Settings:
    """A metric unit that was chosen already stays."""
    if settings["unit"] != CFS:
        return settings
    return Settings(**in_unit(settings.changes(), CFS, "m3/s") | {"unit": "m3/s"})


def has_years(settings: Settings, years: dict[str, Any]) -> bool:
    return all(settings[key] == value for key, value in years.items())
