"""Where in the world a layer's gauges lie."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from statistics import median, mode

from qgis.core import QgsCoordinateTransform, QgsCsException, QgsFeatureRequest, QgsVectorLayer

from ...core.declare.fields import AGENCY
from ...core.run.config import RunConfig
from ...core.sources.catalogue import AGENCIES, DEFAULT_AGENCY
from ...core.sources.download.agency import Agency
from ...core.sources.download.search import Box
from ...core.sources.identity import agency_of, needs_naming
from ...i18n import tr
from .features import agency_word_of, agency_words
from .new_layers import wgs84

_SAMPLE = 200


@dataclass(frozen=True)
class Whereabouts:
    is_abroad: bool = False  # outside the United States
    is_southern: bool = False


def whereabouts(layer: QgsVectorLayer, source: str) -> Whereabouts:
    """Of most of its gauges. `source` is the run's."""
    abroad, latitudes = [], []
    for word, place in _sample(layer):
        agency = agency_of(word, source)
        if place or agency:
            latitudes.append((place or AGENCIES[agency].first_view)[1])
        is_far = not agency and place is not None and not DEFAULT_AGENCY.reaches(place)
        abroad.append(needs_naming(agency) or is_far)
    return Whereabouts(2 * sum(abroad) > len(abroad), median(latitudes or [0]) < 0)


def likely_agency(layer: QgsVectorLayer) -> Agency:
    """For the form: the one that the layer names, or the only one that reaches all its gauges."""
    sample = _sample(layer)
    if named := [word for word, _ in sample if word in AGENCIES]:
        return AGENCIES[mode(named)]
    places = [place for _, place in sample if place]
    near = [agency for agency in AGENCIES.values() if all(map(agency.reaches, places))]
    return near[0] if len(near) == 1 else DEFAULT_AGENCY


def misplaced(layer: QgsVectorLayer, config: RunConfig) -> list[str]:
    """A warning, if gauges that take the form's agency lie where only another one reaches."""
    chosen = AGENCIES.get(config.source)
    if chosen is None or (agency_words(layer) or {""}) <= AGENCIES.keys():
        return []
    places = [place for word, place in _sample(layer) if place and word not in AGENCIES]
    far = [place for place in places if not chosen.reaches(place)]
    others = [agency.label for agency in AGENCIES.values() if any(map(agency.reaches, far))]
    text = tr(
        "Some gauges lie in the land of {0}, but {1} is asked for them, and may have other rivers "
        "under those ids. Choose their agency, or name it in the field 'agency'."
    )
    return [text.format(", ".join(others), chosen.label)] if others else []


def _sample(layer: QgsVectorLayer) -> list[tuple[str, Box | None]]:
    """Some gauges' words for their agency, and their places in degrees."""
    ids = sorted(layer.allFeatureIds())
    request = QgsFeatureRequest().setFilterFids(ids[:: len(ids) // _SAMPLE + 1])
    request.setSubsetOfAttributes([AGENCY.name], layer.fields())
    to_degrees = QgsCoordinateTransform(layer.crs(), wgs84(), layer.transformContext())
    sample = []
    for feature in layer.getFeatures(request):
        place = None
        if feature.hasGeometry() and layer.crs().isValid():
            with suppress(QgsCsException):
                point = to_degrees.transform(feature.geometry().boundingBox().center())
                place = point.x(), point.y(), point.x(), point.y()
        sample.append((agency_word_of(feature), place))
    return sample
