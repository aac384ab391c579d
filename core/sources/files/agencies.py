"""What each agency's table leaves unsaid. A new format is one more row of AGENCIES."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from ...daily.record import Flag
from ..usgs_codes import usgs_flags
from . import words
from .grid import sample
from .table import FileTable


@dataclass(frozen=True)
class Agency:
    label: str
    recognises: Callable[[FileTable], bool]
    unit: str | None = None
    headings: tuple[str, ...] = ()  # for a table that has none
    # By heading, the values of the rows that hold daily mean discharge.
    wanted: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    flow_headings: tuple[str, ...] = ()  # the first that has a value on a day gives its flow
    flags: Callable[[str], int] = usgs_flags


def _has(*headings: str) -> Callable[[FileTable], bool]:
    return lambda table: set(headings) <= set(map(words.plain, table.header))


def _says(text: str) -> Callable[[FileTable], bool]:
    return lambda table: any(text in cell for row in table.preamble for cell in row)


def _is_camels(table: FileTable) -> bool:
    return (
        not any(table.header)
        and table.date_columns == (1, 2, 3)
        and len(table.header) == 6
        and all(
            re.fullmatch(r"\d{7,8} [AMP]\S*", f"{row[0]} {row[5]}") for row in sample(table.rows)
        )
    )


def _codes(**flags: Flag) -> Callable[[str], int]:
    return lambda text: sum({flags[word].value for word in text.split() if word in flags})


_CANADIAN = _codes(B=Flag.ICE, Ice=Flag.ICE, E=Flag.ESTIMATED, Estimated=Flag.ESTIMATED)

AGENCIES = (
    Agency("USGS RDB", _has("agency cd", "site no"), "ft3/s"),
    Agency(
        "USGS",
        _has("parameter code"),
        wanted={
            "parameter code": ("00060", "60"),
            "statistic id": ("00003", "3", "00011", "11", "00000", ""),
        },
    ),
    Agency(
        "CAMELS", _is_camels, "ft3/s", headings=("site", "year", "month", "day", "flow", "flag")
    ),
    Agency(
        "GRDC",
        _says("GRDC"),
        "m3/s",
        flow_headings=("calculated", "original", "value"),
        flags=_codes(),
    ),
    Agency("NRFA", _says("gridReference"), flags=_codes(E=Flag.ESTIMATED)),
    Agency(
        "Water Survey of Canada",
        _has("id", "param"),
        "m3/s",
        wanted={"param": ("1",)},
        flags=_CANADIAN,
    ),
    Agency(
        "Water Survey of Canada",
        _has("station number", "discharge symbol en"),
        "m3/s",
        flags=_CANADIAN,
    ),
    Agency("BoM", _has("bureau qcode"), flags=_codes(G=Flag.ESTIMATED)),
    Agency("BoM", _says("ts_unitsymbol"), flags=_codes()),
    Agency(
        "Hub'Eau",
        _has("resultat obs elab"),
        "L/s",
        wanted={"grandeur hydro elab": ("QmnJ", "QmJ")},
        flow_headings=("resultat obs elab",),
        flags=_codes(
            brute=Flag.PROVISIONAL, corrigée=Flag.PROVISIONAL, **{"pré-validée": Flag.PROVISIONAL}
        ),
    ),
    Agency("", lambda table: True),
)


def recognise(table: FileTable) -> Agency:
    return next(agency for agency in AGENCIES if agency.recognises(table))
