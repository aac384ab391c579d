"""The readable names of our fields, with the unit of the flows that the layer stores."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import QgsVectorLayer

from ...core.daily.units import FLOW_UNITS
from ...core.declare.fields import EXCLUDE
from ...core.run.config import RunConfig
from ...core.sources.gauge import GAUGE_FIELDS
from ...core.topics.catalogue import FIELDS
from .ownership import our_fields


def shared_unit(configs: Sequence[RunConfig]) -> str | None:
    """None if they report in different units."""
    units = {config.settings["unit"] for config in configs}
    return units.pop() if len(units) == 1 else None


def label_fields(layer: QgsVectorLayer, configs: Sequence[RunConfig]) -> None:
    """Gives our fields their aliases, unless the user has chosen others."""
    unit, fields = shared_unit(configs), layer.fields()
    ours = [FIELDS[name] for name in our_fields(layer)]
    for field in [*ours, EXCLUDE] if fields.lookupField(EXCLUDE.name) >= 0 else ours:
        index = fields.lookupField(field.name)
        alias = fields.at(index).alias()
        is_ours = alias in ("", field.alias(None), *map(field.alias, FLOW_UNITS))
        if is_ours and alias != field.alias(unit):
            layer.setFieldAlias(index, field.alias(unit))


def label_gauge_fields(layer: QgsVectorLayer) -> None:
    for field in GAUGE_FIELDS:
        if (index := layer.fields().lookupField(field.name)) >= 0:
            layer.setFieldAlias(index, field.alias(None))
