"""The settings of the low-flow statistics."""

from __future__ import annotations

from typing import Any

from ....i18n import tr
from ...declare.parameters import MONTHS, Parameter
from ...errors import SettingsError
from .minima import Season, parse_season

DAYS = Parameter(
    "days",
    tr("Days (n)"),
    int,
    7,
    tr("For q_nt, the view and the tables: the flow is a mean over this many days."),
    1,
    365,
)
YEARS = Parameter(
    "years",
    tr("Return period (T)"),
    float,
    10.0,
    tr("For q_nt: a year's lowest falls below it once in this many years."),
    1,
    1000,
    exclusive=True,
)
YEAR_START = Parameter(
    "year_start",
    tr("Climatic year starts in"),
    int,
    4,
    tr("It should turn in the wet season. It is named for the year in which it ends."),
    choices=MONTHS,
)
SEASON = Parameter(
    "season",
    tr("Season"),
    str,
    None,
    tr("Such as 'Jun-Sep' or '15 Jun - 15 Sep'. It replaces the climatic year for all minima."),
    unset=tr("whole year"),
)
MAM_RULE = Parameter(
    "mam_rule",
    tr("Mean minimum over"),
    str,
    "complete",
    tr("lfstat centres its windows and counts part-years too, which biases the mean."),
    choices={"complete": tr("Complete years"), "lfstat": tr("All years, as lfstat")},
)
SERIAL = Parameter(
    "serial",
    tr("Allow for runs of dry years"),
    bool,
    False,
    tr("Widens the 95% intervals where dry years follow each other. The Toolbox does not."),
)


def season_of(values: dict[str, Any]) -> Season:
    return (
        parse_season(values["season"])
        if values["season"]
        else Season.whole_year(values["year_start"])
    )


def check_season(values: dict[str, Any]) -> None:
    if values["days"] > (length := season_of(values).fewest_days):
        text = tr(
            "The low-flow season has {0} days, too few for a mean over {1}. Lengthen it, or take "
            "fewer days."
        )
        raise SettingsError(text.format(length, values["days"]))
    if values["season"] and values.get("mam_rule") == "lfstat":
        raise SettingsError(
            tr(
                "lfstat's mean minimum is of whole years. Clear the low-flow season, or take "
                "complete years."
            )
        )
