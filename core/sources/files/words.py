"""What people call things in headings, in several languages."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """Lower case, no accents, blanks for punctuation: "Débit_m³/s" → "debit m3 s"."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text)
    letters = "".join(
        c for c in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(c)
    )
    return " ".join(re.findall(r"[^\W_]+", letters.lower()))


def _whole(names: str) -> re.Pattern[str]:
    return re.compile(rf"^(?:{names})$")


def _word(words: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{words})\b")


DATE = _word(
    "date|dates|datetime|time|timestamp|day|datum|fecha|data|dato|jour|tag|yyyy|yyyymmdd|日付|日期"
)
DATE_ONLY = _whole("date|datetime|time|timestamp|datum|fecha|data|yyyy mm dd")
STAMP = _whole("(last |date )?(modified|updated|created|prod|retrieved)( at| on| date)?")
YEAR = _whole("year|yr|yyyy|yy|y|annee|an|jahr|ano|anno")
MONTH = _whole("month|mon|mnth|mo|mm|m|mois|monat|mes|mese")
DAY = _whole("day|dy|dd|d|jour|tag|dia|giorno")
CLOCK = _whole("time|hour|hr|hh|hh mm|heure|uhrzeit|zeit|hora|minute")

SITE = _whole(
    "(usgs |grdc )?(site|station|gauge|gage|stn|location|monitoring location|basin|catchment)"
    " ?(no|nr|num|number|id|code)?|id|staid|code station|code site|grdc "
    "no|pegel|messstelle|estacion"
)
NAME = _whole("(site|station|gauge|gage|monitoring location) ?(name|nm)|name|river|libelle station")
LONGITUDE = _whole("x|lon|long|lng|(station )?longitude( dd)?|dec long va")
LATITUDE = _whole("y|lat|(station )?latitude( dd)?|dec lat va")
AREA = re.compile(r"^(catchment |drainage |basin )?area\b")
UNIT = _whole("units?|unit of measure|unite|einheit|ts unit(symbol|name)")
SERIES = _whole("time series id|ts id")
PARAMETER = _whole("parameter|variable|param|parametertype name")

FLOW = _word(
    r"flows?|discharge|streamflow|runoff|q|q ?(obs|mean|m3s|cfs|cms)|qm?n?j|debit|d bit|abfluss|"
    r"durchfluss|caudal|portata|vazao|debiet|afvoer|vannforing|cfs|cms|cumecs?|流量|расход"
)
VALUE = _word("values?|valeur|valor|wert|messwert|resultat|result|mean")
MEAN = _word("mean|avg|average|moyen|mittel|medio")
CODES = _word(
    "flags?|codes?|cd|qcode|quality|qualifiers?|qualification|sym|symbol|symbole|status|statut|approval"
    "|grade|remarks?|comments?|notes?|type|index|unnamed|fid|objectid|doy|count|statistic"
)
NOT_FLOW = _word(
    "max|maximum|min|minimum|peak|temp|temperature|temperatur|stage|level|height|hauteur|niveau|wasserstand"
    "|depth|elevation|precip|precipitation|prcp|rain|rainfall|conductance|ph|baseflow|base|quickflow"
    "|^(water )?year$|^month$|^day( of year)?$|^week$"
)

# In a file's name, beside a site id: words that name no other gauge, and other quantities.
FILLER = _whole(
    "usgs|grdc|nrfa|nwis|wsc|bom|camels|site|station|stn|gauge|gage|pegel|river|daily|day|dv|gdf|"
    "mean|data|export|obs|observed|qc|cmd|m3s?|ft3s?|ls|mld|s|to|00060|00003|"
    r"(1[789]|2[01])\d\d(\d\d|\d{4})?"
)
PART = _whole(r"\d{1,3}|part\d*|recent|historic|historical|early|late|update|continued")
OTHER_RIVER = _whole(
    "upper|lower|middle|little|big|great|(north|south)?(east|west)|north|south|fork|branch|"
    "trib|tributary|upstream|downstream|above|below"
)
QUANTITY_CODE = _whole("sc|ec|do|ph|pet|et|wt|wl|tss")  # only where a name says nothing else
OTHER_QUANTITY = _word(
    "conduct[a-z]*|spcond|evap[a-z]*|salinity|tds|stage|levels?|height|hauteur|niveau|wasserstand|temp|"
    "temperature?|precip|precipitation|prcp|rain|rainfall|forcing|turbidity|nitrate|sediment|"
    r"oxygen|wq|baseflow|quickflow|peaks?|(?!00060|00003)00\d{3}"
)

MONTH_NAMES = (
    "jan|ene|gen",
    "feb|fev",
    "mar|mrz|mrt|maer",
    "apr|avr|abr",
    "may|mai|mei|mag",
    "jun|juin|giu",
    "jul|juil|lug",
    "aug|aou|ago",
    "sep|set",
    "oct|okt|out|ott",
    "nov",
    "dec|dez|dic",
)
