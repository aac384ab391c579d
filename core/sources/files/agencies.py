"""Step 5: what each agency's files leave unsaid, or say in a way of their own."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from ...daily.record import Flag
from ..usgs_codes import usgs_flags
from . import vocabulary as words


@dataclass(frozen=True)
class Agency:
    """It is recognised by all that is given of `has`, `says` and `row`."""

    label: str
    has: str = ""  # plain headings, separated by commas
    says: str = ""  # a pattern in the preamble
    row: str = ""  # a pattern for the rows of a table without headings
    headings: tuple[str, ...] = ()  # for such a table
    unit: str | None = None
    # Patterns for the preamble, with groups named site, name, unit, parameter, lon, lat or missing.
    states: tuple[str, ...] = ()
    position_crs: str = "EPSG:4326"
    # By heading, the values of the rows that hold daily mean discharge.
    wanted: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    flow_headings: tuple[str, ...] = ()  # the first that has a value on a day gives its flow
    preferred: tuple[str, str] | None = (
        None  # a heading, and the value whose rows stand over others
    )
    codes: Mapping[str, int] | None = None  # None for the usual ones

    def flags(self, text: str) -> int:
        if self.codes is not None:
            return sum({int(self.codes.get(word, 0)) for word in text.split()})
        name = words.plain(text)
        return (
            usgs_flags(text)
            | Flag.PROVISIONAL * bool(words.PROVISIONAL.search(name))
            | Flag.ESTIMATED * bool(words.ESTIMATED.search(name))
        )


_PROVISIONAL, _ESTIMATED, _ICE, _NO_FLOW = Flag.PROVISIONAL, Flag.ESTIMATED, Flag.ICE, Flag.INVALID
_CANADIAN = {"B": _ICE, "Ice": _ICE, "E": _ESTIMATED, "Estimated": _ESTIMATED}
_CANADA = "Water Survey of Canada"

PLAIN_TABLE = Agency("")
AGENCIES = (
    Agency("USGS RDB", has="agency cd,site no", unit="ft3/s"),
    Agency(
        "USGS",
        has="parameter code",
        wanted={
            "parameter code": ("00060", "60"),
            "statistic id": ("00003", "3", "00011", "11", "00000", "0", ""),
        },
    ),
    Agency(
        "CAMELS",
        row=r"\d{7,8}\s+\d{4}\s+\d\d?\s+\d\d?\s+\S+\s+[AMP]\S*",
        headings=("site", "year", "month", "day", "flow", "flag"),
        unit="ft3/s",
    ),
    Agency(
        "CAMELS-GB",
        has="discharge vol,discharge spec",
        unit="m3/s",
        flow_headings=("discharge vol",),
    ),
    Agency("CAMELS-DE", has="discharge vol obs", unit="m3/s", flow_headings=("discharge vol obs",)),
    Agency("CAMELS-FR", has="tsd q l", unit="L/s", flow_headings=("tsd q l",), codes={}),
    Agency("CAMELS-CH", has="discharge vol m3 s", flow_headings=("discharge vol m3 s",)),
    Agency(
        "GRDC",
        says="GRDC",
        unit="m3/s",
        flow_headings=("calculated", "original", "value"),
        codes={},
    ),
    Agency("NRFA", says="gridReference", codes={"E": _ESTIMATED}),
    Agency("NRFA", has="nrfa id,parameter", codes={"E": _ESTIMATED}),
    Agency("Environment Agency", has="measure,date time,value"),
    Agency(_CANADA, has="id,param", unit="m3/s", wanted={"param": ("1",)}, codes=_CANADIAN),
    Agency(_CANADA, has="station number,discharge symbol en", unit="m3/s", codes=_CANADIAN),
    Agency("tidyhydat", has="station number,parameter,value,symbol", unit="m3/s", codes=_CANADIAN),
    Agency(
        "HYDAT",
        has="station number,flow",
        says="FLOW_SYMBOL1|NO_DAYS",
        unit="m3/s",
        codes=_CANADIAN,
    ),
    Agency(
        "CEHQ",
        says=r"(?m)^Bassin versant:(?s:.*)^Lexique",
        states=(r"Coordonn\w+:\s*(?:\(\w+\))?(?P<lat>[^/\n]+)//(?P<lon>.+)",),
        codes={"E": _ESTIMATED, "P": _PROVISIONAL, "P*": _PROVISIONAL},
    ),
    Agency("BoM", has="bureau qcode", codes={"G": _ESTIMATED}),
    Agency("BoM", says="ts_unitsymbol|Timeseries Name", codes={}),
    Agency("Hydstra", has="time,and,date,qual", codes={"255": _NO_FLOW}),
    Agency(
        "Hub'Eau",
        has="resultat obs elab",
        unit="L/s",
        wanted={"grandeur hydro elab": ("QmnJ", "QmJ")},
        flow_headings=("resultat obs elab",),
        codes=dict.fromkeys(("brute", "corrigée", "pré-validée"), _PROVISIONAL),
    ),
    Agency(
        "ANA",
        has="estacao codigo,nivel consistencia,vazao",
        unit="m3/s",
        preferred=("nivel consistencia", "2"),
        codes={"2": _ESTIMATED},
    ),
    Agency(
        "eHYD",
        says="HZB-Nummer",
        states=(r"(?s).*\d{4}\s*;(?P<lon>\d+ \d\d \d\d)\s*;(?P<lat>\d+ \d\d \d\d)",),
        position_crs="EPSG:4312",
    ),
    Agency(
        "ZRXP",
        says=r"\|\*\||;\*;",
        states=tuple(
            rf"{key}(?P<{fact}>[^|;*\n]+)"
            for key, fact in (
                ("SANR", "site"),
                ("SNAME", "name"),
                ("CUNIT", "unit"),
                ("RINVAL", "missing"),
            )
        ),
    ),
    Agency(
        "DWS",
        says="Daily avg flow rate",
        unit="m3/s",
        states=(r"(?m)^(?P<site>[A-Z]\d[A-Z]\d{3})\s*$",),
        codes={},
    ),
)


def recognise(preamble: str, headings: Collection[str] = (), first_row: str = "") -> Agency:
    for agency in AGENCIES:
        if (
            all(name in headings for name in filter(None, agency.has.split(",")))
            and re.search(agency.says, preamble)
            and (
                not agency.row
                or (not any(headings) and re.fullmatch(agency.row, first_row.strip()))
            )
        ):
            return agency
    return PLAIN_TABLE
