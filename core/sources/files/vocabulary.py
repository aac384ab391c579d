"""What people call things, in any layout and language. Patterns match text made `plain`."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

_UNACCENTED = str.maketrans({"ø": "o", "ł": "l", "ß": "ss", "æ": "ae"})


@lru_cache(maxsize=16_384)
def plain(text: str) -> str:
    """Lower case, no accents, blanks for punctuation: "Débit_m³/s" → "debit m3 s"."""
    letters = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text).lower()
    if not letters.isascii():
        decomposed = unicodedata.normalize("NFKD", letters.translate(_UNACCENTED))
        letters = "".join(c for c in decomposed if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", letters))


def _whole(*names: str) -> re.Pattern[str]:
    return re.compile(rf"^(?:{'|'.join(names)})$")


def _word(*words: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{'|'.join(words)})\b")


# Time.
DATE = _word(
    "date|dates|datenum|datetime|time|timestamp|day|datum|fecha|data|dato|jour|tag|zeitstempel",
    "yyyy|yyyymmdd|aaaa|jjjj|日付|日期|дата",
)
DATE_ONLY = _whole(
    "date|datetime|date time|time|timestamp|datum|fecha|data|yyyy mm dd",
    "(matlab |serial )?(date|time|day) ?num(ber)?|(matlab|serial) ?(date|time|day)",
)
STAMP = _whole("(last |date )?(modified|updated|created|prod|retrieved)( at| on| date)?")
YEAR = _whole("year|yr|yyyy|yy|y|annee|an|jahr|ano|anno|agno|anio|jaar|rok|ar|年")
WATER_YEAR = _whole(
    "(water|hydro|hydrologic|hydrological|hyd) ?(year|yr)|wy|wyear|hyy|hyear",
    "abflussjahr|hydrologisches jahr|annee hydrologique|ano hidrologico|rok hydrologiczny",
)
MONTH = _whole("month|mon|mnth|mo|mm|m|mois|monat|mes|mese|maand|miesiac|月")
DAY = _whole("day|dy|dd|d|jour|tag|dia|giorno|dag|dzien|日")
CLOCK = _whole(
    "(sample |local )?time( (utc|gmt|[a-z]{1,2}[sde]t|local|of day))?|timeof day|hours?|hr|hh",
    "hh ?mm|heure|uhrzeit|zeit|hora|stunde|minutes?|tid|tijd|ora|godzina|klokkeslett",
)
MINUTE = _whole("minutes?")
UTC = _word("utc|gmt|tu")
COUNTER = _whole(
    "index|unnamed( \\d+)?|fid|objectid|row|doy|jday|julian( day)?|day of year|week|season",
    "year|month|day|(water|hydro) year|wy|dec year|month seq|idhyy",
)
DAILY = _word("daily|tages[a-z]*|journali[a-z]*|diari[a-z]*")
YEAR_TITLE = _word("year|jahr|annee|ano|anno|jaar")
# A year beside these is not that of the flows.
OTHER_TIME = _word(
    "printed|revised|published|created|retrieved|exported|updated|modified|copyright|report",
    "since|began|opened|established|records?|extremes?|altitude|seit|depuis|desde",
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

# The gauge.
_GAUGE = (
    "(?:sites?|stations?|gauge|gage|stn|(?:monitoring )?location|messstellen?|pegel|estacion"
    "|estacao|posto|stazione|stasjon)"
)
_NUMBER = "(?:no|nr|num|number|nummer|numero)"
_CODE = "(?:id|code|codigo|codice|kod|ref|reference)"
_OF = "(?:d[aeiu] (?:la )?)?"
SITE_NUMBER = _whole(
    f"(usgs |grdc )?{_GAUGE} ?{_NUMBER}|{_NUMBER} {_OF}{_GAUGE}|(grdc|hzb) {_NUMBER}|観測所記号"
)
SITE_CODE = _whole(
    f"(usgs |grdc )?{_GAUGE} ?{_CODE}|{_CODE} {_OF}{_GAUGE}|(basin|catchment) ?({_NUMBER}|{_CODE})",
    "staid|indroea|codice|(robin|nrfa|wsc|hydat|camels|usgs|grdc|gsim|awrc) ?id",
)
GAUGE = _whole(f"(usgs |grdc )?{_GAUGE}")
SITE = _whole(SITE_NUMBER.pattern, SITE_CODE.pattern, GAUGE.pattern, "id|basin|catchment")
NAME = _whole(
    f"{_GAUGE} ?(long )?(name|nm|namn|navn)|(nom|nombre|nome|libelle) {_OF}{_GAUGE}",
    "name|river|観測所名",
)
RIVER = _whole("river|gewasser|riviere|cours d eau|rio|fiume|河川名")
_WATERS = "river|creek|brook|stream|fork|run|canal|lake|rio|riviere|bach|fluss|burn|beck"
WATERCOURSE = _word(_WATERS)
RIVER_NAME = _word(f"\\w+ (?:{_WATERS})")  # "Rain River" names no quantity
_OF_THE_GAUGE = "(?:(?:station|stationens|gauge|site) (?:location )?)?"
_DEGREES = "(?: (?:dd|dec?|deg|degrees|decimal|wgs ?84|[nesw]))*"
LONGITUDE = _whole(f"x|{_OF_THE_GAUGE}(lon|long|lng|longitude?){_DEGREES}|dec long va")
LATITUDE = _whole(f"y|{_OF_THE_GAUGE}(lat|latitude?){_DEGREES}|dec lat va")
AREA = re.compile(
    r"^(catchment |drainage |basin |watershed )?area|einzugsgebiet|^bassin versant|^superficie"
)
SERIES = _whole("time series id|ts id")

# The values.
_OF_THE_VALUES = (
    "(?:(?:values?|data|meas|measure(?:d|ment)?|obs|observed|observation|result|series|parameter"
    "|param|variable|var|flow|discharge|q) ?)?"
)
UNIT = _whole(
    f"{_OF_THE_VALUES}(units?|uom)( ?(name|code|cd|symbol|abbreviation|of ?measure(ment)?))?",
    "unite( de mesure)?|(parameter|mass|mess)?einheit|unidad(e|es)?( de medida)?",
    "unita( di misura)?|enhet|eenheid",
    "ts unit(symbol|name)|result measure measure unit code",
)
PARAMETER = _whole(
    "parameter( type)?( name| namn)?|parametertype name|stationparameter name|parameternamn",
    f"{_OF_THE_VALUES}(parameter|variable|quantity|property)( name)?|(mess)?grosse|grootheid",
    "variable|param|parametro|parametre|grandeur|quantity|measure|exportzeitreihe",
)
STATISTIC = _whole("ts (short)?name|time ?series name|zeitreihe|statistic|measurement type")
FLOW = _word(
    "flows?|discharge|streamflow|runoff|q|q ?(obs|mean|m3s|cfs|cms|mm|ls)|qm?n?j|avg f r",
    "debits?|d bit|abfluss|durchfluss|caudal(es)?|portata|vazao|vazoes|debiet|afvoer",
    "vannforing|vattenforing|vandforing|virtaama|przeplyw|prutok|pretok|protok|vizhozam",
    "cfs|cms|cumecs?|\\w*流量\\w*|расход",
)
VALUE = _word("values?|valeur|valore?|wert|messwert|resultat|result|medicion")
MEAN = _word("mean|avg|average|moyen(ne)?|(tages)?mittel(wert)?|medi[oa]")
CODES = _word(
    "flags?|codes?|cd|qcode|qc|qa|qf|qual|quality|qualifiers?|qualification|sym|symbole?|grade",
    "status|statut|approval|remarks?|remarque|comments?|notes?|type|index|unnamed|fid|objectid",
    "doy|count|statistic|qualitat|qualite|kvalitet|calidad|calificador|(pruf|freigabe)status",
    "methode|continuite|completeness|correction|tipo",
)
FREE_TEXT = _word("remarks?|comments?|notes?|level|agency")
EXTREME = _word(
    "(daily)?(max|min)|(tages)?(maximum|minimum)|maxim[ao]|minim[ao]|peak",
)
# These are never flow, whatever stands beside them.
QUANTITY = _word(
    "temp|temperature?|temperatura|wassertemperatur|stage|levels?|height|hauteur|niveau|nivel",
    "livello|wasserstand|vannstand|vattenstand|vodostaj|altura|cotas?|depth|elevation|\\w*水位\\w*",
    "precip[a-z]*|prcp|rain|rainfall|niederschlag|pluie|lluvia|chuvas?|pioggia|\\w*雨量\\w*",
    "evap[a-z]*|verdunstung|conduct[a-z]*|ph|turbidity|salinity|humidity|velocity",
    "[a-z]*temperat[uo]+r[a-z]*|niederschlag[a-z]*|(pegel|wasser)stand[a-z]*|water(stand|level)",
    "neerslag|nedbor|nederbord|sademaara|opady?|srazky|teplota|pluvio[a-z]*|pluies|lluvias",
    "baseflow|base|quickflow|sediment|load|cumulative|log|log10|ln|percentile|anomaly|exceedance",
)
# These are other quantities unless flow or a river is named too, as in "Wind River".
LIKELY_QUANTITY = _word(
    "^[ptehw]( (mean|obs|avg|mm|cm|m|c))?$|t(mean|avg|max|min|air|water|moy)|prec|ppt|ptot",
    "peti?|etp?|et0|eto|aet|swe|snow(fall|melt)?|wind(speed)?|radiation|pressure|moisture|storage",
    "oxygen|nitrate|tds|tss|spcond|gh|wl|rh|battery|concentration",
    "regen(menge|hohe)?|regn|schnee[a-z]*|neige|nieve|sneeuw|wetter|weather|meteo|klima|climate",
    "sunshine|sonnenschein[a-z]*|tair",
)
# Flows, but perhaps not the gauged daily ones.
DERIVED = _word(
    "q? ?sim[a-z]*|model[a-z]*|predicted|forecast|naturali[sz]ed|total|sum|long term|normal",
    r"\d+ ?(day|d)|moving|rolling|smoothed|median|climatolog[a-z]*|monthly|annual|historic(al)?",
)
SUMMARY = _whole(
    "((grand|sub|annual|period) )?(totals?|sum|mean|average|max(imum)?|min(imum)?)( (for|of) .*)?",
    "(jahres)?(summe|gesamt|mittel(wert)?)|somme|cumul|moyenne|suma|soma|promedio|totale|totaal",
)
# What a gauge records instead of flow. Above a table that names no flow, they say what it holds.
RECORDED_INSTEAD = _word(
    "stage|water ?levels?|river levels?|gau?ge height|[a-z]*temperat[uo]+r[a-z]*|rain(fall)?",
    "precip[a-z]*|(wasser|pegel|water)stand[a-z]*|niederschlag[a-z]*|hauteurs?|niveau d eau",
    "pluies?|pluvio[a-z]*|lluvia|nivel|cotas?|chuvas?|pioggia|livello|neerslag|vannstand|nedbor",
    "^level$|groundwater levels?|turbidity|conductivity|salinity",
)
# After a quantity's word, these make it the name of a place: "Stage Road", "Rain am Lech".
PLACE_NAME = _word(r"(stage|rain) (road|rd|lane|street|hill|bridge|am|an|im)")
ABOUT_THE_GAUGE = _word(
    "datum|zero|above|elevation|altitude|remarks?|notes?|comments?|rating|derived"
)
CHECKED = _word("qc|qa")  # a quality code, or flows that were checked
SPECIFIC = _word("spec|specific|qmm")  # a flow for each unit of area
PROVISIONAL = _word("provisoire|provisorisch[a-z]*|vorlae?ufig|rohdaten|ungeprue?ft|unchecked")
ESTIMATED = _word("estimee?|estimad[oa]|geschae?tzt")

# In a file's name, beside a site id: words that name no other gauge, and other quantities.
FILLER = _whole(
    "usgs|grdc|nrfa|nwis|wsc|bom|camels|site|station|stn|gauge|gage|pegel|river|daily|day|dv|gdf",
    "mean|data|export|obs|observed|qc|cmd|m3s?|ft3s?|ls|mld|s|to|00060|00003",
    r"(1[789]|2[01])\d\d(\d\d|\d{4})?",
)
PART = _whole(r"\d{1,3}|part\d*|recent|historic|historical|early|late|update|continued")
OTHER_RIVER = _whole(
    "upper|lower|middle|little|big|great|(north|south)?(east|west)|north|south|fork|branch",
    "trib|tributary|upstream|downstream|above|below",
)
QUANTITY_CODE = _whole("sc|ec|do|ph|pet|et|wt|wl|tss")  # only where a name says nothing else
OTHER_QUANTITY = _word(
    "conduct[a-z]*|spcond|evap[a-z]*|salinity|tds|stage|levels?|height|hauteur|niveau|wasserstand",
    "temp|temperature?|precip|precipitation|prcp|rain|rainfall|forcing|turbidity|nitrate|sediment",
    r"oxygen|wq|baseflow|quickflow|peaks?|(?!00060|00003)00\d{3}",
)
