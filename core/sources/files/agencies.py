"""Step 5: what each agency's files leave unsaid, or say in a way of their own."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from ...daily.record import Flag
from ..replies import CANADIAN_CODES, NRFA_CODES, flags_by
from ..usgs_codes import usgs_flags
from . import vocabulary as words


@dataclass(frozen=True)
class FileAgency:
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
            return flags_by(self.codes, text)
        name = words.plain(text)
        return (
            usgs_flags(text)
            | Flag.PROVISIONAL * bool(words.PROVISIONAL.search(name))
            | Flag.ESTIMATED * bool(words.ESTIMATED.search(name))
        )


_PROVISIONAL, _ESTIMATED, _NO_FLOW = Flag.PROVISIONAL, Flag.ESTIMATED, Flag.INVALID
_CANADA = "Water Survey of Canada"

PLAIN_TABLE = FileAgency("")
AGENCIES = (
    FileAgency("USGS RDB", has="agency cd,site no", unit="ft3/s"),
    FileAgency(
        "USGS",
        has="parameter code",
        wanted={
            "parameter code": ("00060", "60"),
            "statistic id": ("00003", "3", "00011", "11", "00000", "0", ""),
        },
    ),
    FileAgency(
        "CAMELS",
        row=r"\d{7,8}\s+\d{4}\s+\d\d?\s+\d\d?\s+\S+\s+[AMP]\S*",
        headings=("site", "year", "month", "day", "flow", "flag"),
        unit="ft3/s",
    ),
    FileAgency(
        "CAMELS-GB",
        has="discharge vol,discharge spec",
        unit="m3/s",
        flow_headings=("discharge vol",),
    ),
    FileAgency(
        "CAMELS-DE", has="discharge vol obs", unit="m3/s", flow_headings=("discharge vol obs",)
    ),
    FileAgency("CAMELS-FR", has="tsd q l", unit="L/s", flow_headings=("tsd q l",), codes={}),
    FileAgency("CAMELS-CH", has="discharge vol m3 s", flow_headings=("discharge vol m3 s",)),
    FileAgency(
        "GRDC",
        says="GRDC",
        unit="m3/s",
        flow_headings=("calculated", "original", "value"),
        codes={},
    ),
    FileAgency("NRFA", says="gridReference", codes=NRFA_CODES),
    FileAgency("NRFA", has="nrfa id,parameter", codes=NRFA_CODES),
    FileAgency("Environment Agency", has="measure,date time,value"),
    FileAgency(
        _CANADA, has="id,param", unit="m3/s", wanted={"param": ("1",)}, codes=CANADIAN_CODES
    ),
    FileAgency(
        _CANADA, has="station number,discharge symbol en", unit="m3/s", codes=CANADIAN_CODES
    ),
    FileAgency(
        "tidyhydat", has="station number,parameter,value,symbol", unit="m3/s", codes=CANADIAN_CODES
    ),
    FileAgency(
        "HYDAT",
        has="station number,flow",
        says="FLOW_SYMBOL1|NO_DAYS",
        unit="m3/s",
        codes=CANADIAN_CODES,
    ),
    FileAgency(
        "CEHQ",
        says=r"(?m)^Bassin versant:(?s:.*)^Lexique",
        states=(r"Coordonn\w+:\s*(?:\(\w+\))?(?P<lat>[^/\n]+)//(?P<lon>.+)",),
        codes={"E": _ESTIMATED, "P": _PROVISIONAL, "P*": _PROVISIONAL},
    ),
    FileAgency("BoM", has="bureau qcode", codes={"G": _ESTIMATED}),
    FileAgency("BoM", says="ts_unitsymbol|Timeseries Name", codes={}),
    FileAgency("Hydstra", has="time,and,date,qual", codes={"255": _NO_FLOW}),
    FileAgency(
        "Hub'Eau",
        has="resultat obs elab",
        unit="L/s",
        wanted={"grandeur hydro elab": ("QmnJ", "QmJ")},
        flow_headings=("resultat obs elab",),
        codes=dict.fromkeys(("brute", "corrigée", "pré-validée"), _PROVISIONAL),
    ),
    FileAgency(
        "ANA",
        has="estacao codigo,nivel consistencia,vazao",
        unit="m3/s",
        preferred=("nivel consistencia", "2"),
        codes={"2": _ESTIMATED},
    ),
    FileAgency(
        "eHYD",
        says="HZB-Nummer",
        states=(r"(?s).*\d{4}\s*;(?P<lon>\d+ \d\d \d\d)\s*;(?P<lat>\d+ \d\d \d\d)",),
        position_crs="EPSG:4312",
    ),
    FileAgency(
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
    FileAgency(
        "DWS",
        says="Daily avg flow rate",
        unit="m3/s",
        states=(r"(?m)^(?P<site>[A-Z]\d[A-Z]\d{3})\s*$",),
        codes={},
    ),
)


def recognise(preamble: str, headings: Collection[str] = (), first_row: str = "") -> FileAgency:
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
