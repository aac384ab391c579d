"""Reads gauges off a layer, as plain values."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

from qgis.core import QgsFeature, QgsFeatureRequest, QgsFields, QgsVectorLayer

from ...core.daily.record import positive_number
from ...core.daily.units import KM2_PER_SQMI
from ...core.errors import BaseflowError
from ...core.run.batch import Gauge
from ...core.run.config import RunConfig
from ...core.sources.files import words
from ...core.sources.site_ids import site_text
from ...i18n import tr
from ..compat import python_value

_USGS_NUMBER = re.compile(r"(USGS[-: ]?)?\d{7,15}")
_SITE_WORD = re.compile("site|sta|gauge|gage|usgs|grdc|nwis")


def plain_request(fields: QgsFields, names: Iterable[str]) -> QgsFeatureRequest:
    """For some attributes and no geometry."""
    present = [name for name in names if name and fields.lookupField(name) >= 0]
    return (
        QgsFeatureRequest()
        .setFlags(QgsFeatureRequest.Flag.NoGeometry)
        .setSubsetOfAttributes(present, fields)
    )


def value_of(feature: QgsFeature, name: str | None) -> Any:
    """None where the value is NULL or the field absent."""
    index = feature.fieldNameIndex(name) if name else -1
    return python_value(feature.attribute(index)) if index >= 0 else None


def guess_site_field(layer: QgsVectorLayer) -> str | None:
    """By name, and by whether the values look like USGS numbers."""
    some = list(
        layer.getFeatures(plain_request(layer.fields(), layer.fields().names()).setLimit(20))
    )

    def score(name: str) -> float:
        heading = words.plain(name)
        sites = {site for feature in some if (site := site_text(value_of(feature, name)))}
        by_name = 2 * bool(words.SITE.search(heading) and heading != "id") + bool(
            _SITE_WORD.search(heading)
        )
        by_value = 2 * (
            bool(sites) and all(map(_USGS_NUMBER.fullmatch, sites)) and "huc" not in heading
        )
        return by_name + by_value + (heading == "site no") + len(sites) / (len(some) + 1)

    return max((name for name in layer.fields().names() if name != "fid"), key=score, default=None)


def name_field(fields: QgsFields) -> str | None:
    return next((name for name in fields.names() if words.NAME.search(words.plain(name))), None)


def read_gauges(
    source: Any, fields: QgsFields, config: RunConfig, feature_ids: list[int] | None = None
) -> list[Gauge]:
    """From a layer or a feature source; every feature unless `feature_ids` is given."""
    check_fields(fields, config)
    request = plain_request(fields, (config.site_field, config.area_field))
    if feature_ids is not None:
        request.setFilterFids(feature_ids)
    return [gauge_of(feature, config) for feature in source.getFeatures(request)]


def check_fields(fields: QgsFields, config: RunConfig) -> None:
    if not config.site_field:
        raise BaseflowError(tr("Choose the field that holds the site numbers."))
    for name in filter(None, (config.site_field, config.area_field)):
        if fields.lookupField(name) < 0:
            raise BaseflowError(tr("The layer has no field '{0}'. Choose another.").format(name))


def gauge_of(feature: QgsFeature, config: RunConfig) -> Gauge:
    area = positive_number(value_of(feature, config.area_field))
    if area and config.area_unit == "km2":
        area /= KM2_PER_SQMI
    return Gauge(feature.id(), site_text(value_of(feature, config.site_field)), area)
