"""How an attribute, or a column of a table, is declared."""

from __future__ import annotations

import datetime
from dataclasses import dataclass

from ...i18n import tr
from ..daily.units import FLOW_UNITS

# Stand-ins for units that follow the settings.
FLOW = "flow"
FLOW_PER_DAY = "flow/day"
VOLUME = "volume"
_VOLUME_UNITS = {"ft3/s": "ft³", "m3/s": "m³", "L/s": "L", "ML/day": "ML"}

DAYS = tr("days")

OK = "ok"  # the status of a gauge that has a BFI


@dataclass(frozen=True)
class Field:
    """An attribute of a layer, or a column of a table. Its name has at most ten characters."""

    name: str
    kind: type
    label: str
    meaning: str
    unit: str = ""

    def unit_in(self, flow_unit: str | None) -> str:
        """The field's unit when flows are in `flow_unit`; empty if it has none or is unknown."""
        if self.unit not in (FLOW, FLOW_PER_DAY, VOLUME):
            return self.unit
        if flow_unit is None:
            return ""
        return {
            FLOW: FLOW_UNITS[flow_unit],
            FLOW_PER_DAY: tr("{0} per day").format(FLOW_UNITS[flow_unit]),
            VOLUME: _VOLUME_UNITS[flow_unit],
        }[self.unit]

    def alias(self, flow_unit: str | None) -> str:
        unit = self.unit_in(flow_unit)
        return f"{self.label} ({unit})" if unit else self.label


# The fields that several topics use, or that a run fills in itself.
SITE_NO = Field("site_no", str, tr("Site number"), tr("The gauge's id, as text."))
AGENCY = Field(
    "agency",
    str,
    tr("Agency"),
    tr("Whose gauge this is: usgs, canada, france, uk or australia. Ids can repeat between them."),
)
RUN = Field(
    "bf_run", str, tr("Run settings"), tr("Plugin version, source and changed settings, as JSON.")
)
RESULT_SITE = Field(
    "bf_site",
    str,
    tr("Site analysed"),
    tr("What the site field held when this result was made. It shows if the id has changed since."),
)
# The user's own. A run adds it to a layer that lacks it, and never writes to it.
EXCLUDE = Field(
    "bf_exclude",
    str,
    tr("Set aside because"),
    tr("Why this gauge is set aside. NULL while it is in use."),
)
STATUS = Field("bf_status", str, tr("Status"), tr("'ok', or why there is no BFI."))
NOTES = Field("bf_notes", str, tr("Notes"), tr("Warnings, and why any other field is NULL."))
FLOW_UNIT = Field("flow_unit", str, tr("Flow unit"), tr("The unit of this row's flows."))
N_DAYS = Field("n_days", int, tr("Days with a flow"), tr("Filled days included."))
Q_MEAN = Field("q_mean", float, tr("Mean flow"), tr("Over all days with a flow."), FLOW)
DATE = Field("date", datetime.date, tr("Date"), tr("The local calendar day."))
DAILY_FLOW = Field("flow", float, tr("Flow"), tr("Daily mean."), FLOW)
WATER_YEAR = Field("water_year", int, tr("Water year"), tr("Named for the year in which it ends."))
