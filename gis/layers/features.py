"""Reads gauges off a layer, as plain values."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator
from typing import Any

from qgis.core import QgsFeature, QgsFeatureRequest, QgsFields, QgsVectorLayer, QgsWkbTypes

from ...core.daily.record import positive_number
from ...core.daily.units import KM2_PER_SQMI
from ...core.declare.fields import AGENCY, EXCLUDE, RESULT_SITE, RUN
from ...core.errors import BaseflowError
from ...core.run.batch import Gauge
from ...core.run.config import AREA_UNITS, RunConfig
from ...core.sources.catalogue import AGENCIES
from ...core.sources.download.agency import Agency
from ...core.sources.files import vocabulary as words
from ...core.sources.identity import agency_of, agency_word
from ...core.sources.site_ids import site_text
from ...core.topics.catalogue import FIELDS
from ...i18n import tr
from ..compat import python_value

_NUMBERS = {name: field.kind for name, field in FIELDS.items() if field.kind in (int, float)}
_USGS_NUMBER = re.compile(r"(USGS[-: ]?)?\d{7,15}")
_PLAINLY_USGS = re.compile(r"USGS[-: ]?\d{7,15}|0\d{7}")
_GAUGE_ID = re.compile(
    r"(usgs |grdc |nrfa )?(site|station|gauge|gage|stn|sta|monitoring location|grdc)"
    r" ?(no|nr|num|number|id|code)?|code station|code site|pegel|messstelle|estacion|bf run"
)
_SITE_WORD = re.compile("site|sta|gauge|gage|usgs|grdc|nwis")


def plain_request(fields: QgsFields, names: Iterable[str]) -> QgsFeatureRequest:
    """For some attributes and no geometry."""
    present = [name for name in names if name and fields.lookupField(name) >= 0]
    return (
        QgsFeatureRequest()
        .setFlags(QgsFeatureRequest.Flag.NoGeometry)
        .setSubsetOfAttributes(present, fields)
    )


def having(request: QgsFeatureRequest, name: str, is_edited: bool) -> QgsFeatureRequest:
    """Spares Python the rows without this field, which are most of a collection's.

    In an edit session it spares none, since QGIS's filter can miss rows with unsaved values.
    """
    return request if is_edited else request.setFilterExpression(f'"{name}" IS NOT NULL')


def count_features(layer: QgsVectorLayer) -> int:
    """`featureCount` may be unknown, or out of date on a filtered layer."""
    return len(layer.allFeatureIds())


def whole(features: Iterable[QgsFeature], expected: int) -> Iterator[QgsFeature]:
    """Raises BaseflowError if fewer than `expected` come.

    QGIS reports no error when a read breaks off, as one of a GeoPackage can if editing begins.
    """
    count = 0
    for feature in features:
        count += 1
        yield feature
    if count < expected:
        text = tr("Only {0:,} of the layer's {1:,} features could be read. Try again.")
        raise BaseflowError(text.format(count, expected))


def value_of(feature: QgsFeature, name: str | None) -> Any:
    """None where the value is NULL or the field absent."""
    index = feature.fieldNameIndex(name) if name else -1
    value = python_value(feature.attribute(index)) if index >= 0 else None
    if isinstance(value, str) and name in _NUMBERS:  # as releases up to 1.1 left them in SpatiaLite
        return as_number(value, _NUMBERS[name])
    if isinstance(value, dict) and name == RUN.name:  # GeoJSON takes its text for an object
        return json.dumps(value, separators=(",", ":"), sort_keys=True)
    return value


def as_number(value: Any, kind: type) -> Any:
    """A number that may be stored as text. None if it is no number."""
    try:
        return kind(float(python_value(value)))
    except (TypeError, ValueError, OverflowError):
        return None


def set_aside_for(feature: QgsFeature) -> str:
    """The reason in bf_exclude; empty for a gauge that is in use."""
    reason = value_of(feature, EXCLUDE.name)
    return "" if reason is None else str(reason).strip()


def guess_site_field(layer: QgsVectorLayer) -> str | None:
    """By name, and by whether the values look like USGS numbers."""
    some = _first_features(layer)

    def score(name: str) -> float:
        heading, sites = words.plain(name), _sites(some, name)
        by_name = 2 * bool(words.SITE.search(heading) and heading != "id") + bool(
            _SITE_WORD.search(heading)
        )
        by_value = 2 * (
            bool(sites) and all(map(_USGS_NUMBER.fullmatch, sites)) and "huc" not in heading
        )
        return by_name + by_value + (heading == "site no") + len(sites) / (len(some) + 1)

    names = (name for name in layer.fields().names() if name not in ("fid", RESULT_SITE.name))
    return max(names, key=score, default=None)


def looks_like_gauges(layer: QgsVectorLayer) -> bool:
    """Whether a field is plainly one of gauge ids, so that the panel may take the layer unasked."""
    if any(_GAUGE_ID.fullmatch(words.plain(name)) for name in layer.fields().names()):
        return True
    if layer.geometryType() != QgsWkbTypes.GeometryType.PointGeometry or not layer.isValid():
        return False
    name = guess_site_field(layer)
    sites = _sites(_first_features(layer), name) if name else set()
    return bool(sites) and all(map(_PLAINLY_USGS.fullmatch, sites))


def site_field_of(layer: QgsVectorLayer) -> str:
    """Empty unless the layer is plainly one of gauges."""
    return (guess_site_field(layer) or "") if looks_like_gauges(layer) else ""


def _first_features(layer: QgsVectorLayer) -> list[QgsFeature]:
    return list(
        layer.getFeatures(plain_request(layer.fields(), layer.fields().names()).setLimit(20))
    )


def _sites(features: list[QgsFeature], name: str) -> set[str]:
    return {site for feature in features if (site := site_text(value_of(feature, name)))}


def area_unit_named(name: str) -> str | None:
    """The unit that a field's name states, as Area_km2 and DRAIN_SQMI do."""
    spaced = words.plain(name)
    if re.search(r"km(2|sq|s?\b)|sqkm|kilomet", spaced):
        return "km2"
    # USGS gives drain_area_va and drainage_area in square miles.
    return "mi2" if re.search(r"mi(2|sq)|sqmi|\bmi\b|mile|drain area va", spaced) else None


def name_field(fields: QgsFields) -> str | None:
    return next((name for name in fields.names() if words.NAME.search(words.plain(name))), None)


def read_gauges(source: Any, fields: QgsFields, config: RunConfig) -> list[Gauge]:
    """One for each feature of a layer or a feature source."""
    check_fields(fields, config)
    request = plain_request(fields, fields_of_gauge(config))
    return [gauge_of(feature, config) for feature in source.getFeatures(request)]


def all_sites(layer: QgsVectorLayer, site_field: str) -> set[str]:
    """Those that a filter hides too."""
    index = layer.fields().lookupField(site_field)
    values = layer.uniqueValues(index) if index >= 0 else set()
    if index >= 0 and layer.subsetString():
        unfiltered = layer.clone()
        unfiltered.setSubsetString("")
        values = [*values, *unfiltered.uniqueValues(unfiltered.fields().lookupField(site_field))]
    return {site for value in values if (site := site_text(python_value(value)))}


def distinct_texts(layer: QgsVectorLayer, name: str) -> set[str]:
    """A field's values, with "" for NULL. Empty if there is no such field."""
    index = layer.fields().lookupField(name)
    values = layer.uniqueValues(index) if index >= 0 else ()
    return {str(python_value(value) or "") for value in values}


def agency_words(layer: QgsVectorLayer) -> set[str]:
    return set(map(agency_word, distinct_texts(layer, AGENCY.name)))


def agency_word_of(feature: QgsFeature) -> str:
    return agency_word(value_of(feature, AGENCY.name))


def agencies_of(layer: QgsVectorLayer, source: str = "") -> list[Agency]:
    """Whose gauges the layer holds. `source` is the run's, for those that name no agency."""
    return _in_order(agency_of(word, source) for word in agency_words(layer) or {""})


def agencies_among(gauges: Iterable[Gauge], source: str) -> list[Agency]:
    return _in_order(agency_of(gauge.agency, source) for gauge in gauges)


def _in_order(names: Iterable[str]) -> list[Agency]:
    present = set(names)
    return [agency for name, agency in AGENCIES.items() if name in present]


def fields_of_gauge(config: RunConfig) -> tuple[str, ...]:
    """All that `gauge_of` reads."""
    return config.site_field, config.area_field, AGENCY.name


def check_fields(fields: QgsFields, config: RunConfig) -> None:
    if not config.site_field:
        raise BaseflowError(tr("Choose the field that holds the site numbers."))
    for name in filter(None, (config.site_field, config.area_field)):
        if fields.lookupField(name) < 0:
            raise BaseflowError(tr("The layer has no field '{0}'. Choose another.").format(name))
    if config.area_field and config.area_unit not in AREA_UNITS:
        text = tr("Choose the unit of the area field '{0}', under Advanced.")
        raise BaseflowError(text.format(config.area_field))


def gauge_of(feature: QgsFeature, config: RunConfig) -> Gauge:
    area = positive_number(value_of(feature, config.area_field))
    if area and config.area_unit == "km2":
        area /= KM2_PER_SQMI
    return Gauge(site_text(value_of(feature, config.site_field)), area, agency_word_of(feature))
