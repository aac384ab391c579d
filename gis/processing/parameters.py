"""Processing parameters made from our declarations. A setting's id is its key in capitals."""

from __future__ import annotations

import datetime
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
)

from ...core.declare.parameters import MONTHS, WATER_YEAR_START, Parameter
from ...i18n import tr
from ..compat import python_value


def _is_month_number(parameter: Parameter) -> bool:
    """As a position from 0, 11 would be December. Release 1.0 took the water year's start so."""
    return parameter.choices is MONTHS and parameter is not WATER_YEAR_START


def definition(
    name: str, parameter: Parameter, label: str, advanced: bool
) -> QgsProcessingParameterDefinition:
    default = parameter.default
    if _is_month_number(parameter):
        whole = QgsProcessingParameterNumber.Type.Integer
        made = QgsProcessingParameterNumber(
            name, tr("{0} (1 to 12)").format(label), whole, default, True, 1, 12
        )
    elif parameter.choices:
        position = None if default is None else list(parameter.choices).index(default)
        made = QgsProcessingParameterEnum(
            name, label, list(parameter.choices.values()), False, position, True
        )
    elif parameter.kind is bool:
        made = QgsProcessingParameterBoolean(name, label, default, True)
    elif parameter.kind in (int, float):
        kinds = QgsProcessingParameterNumber.Type
        kind = kinds.Integer if parameter.kind is int else kinds.Double
        made = QgsProcessingParameterNumber(
            name, label, kind, default, True, parameter.minimum, parameter.maximum
        )
    else:
        hint = " " + tr("(YYYY-MM-DD)") if parameter.kind is datetime.date else ""
        made = QgsProcessingParameterString(name, label + hint, default, False, True)
    made.setHelp(parameter.help)
    if advanced:
        made.setFlags(made.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return made


def value(
    algorithm: QgsProcessingAlgorithm,
    values: dict[str, Any],
    name: str,
    parameter: Parameter,
    context: QgsProcessingContext,
) -> Any:
    given = python_value(values.get(name))
    if given is None or given == "":
        return parameter.default
    if _is_month_number(parameter):
        return algorithm.parameterAsInt(values, name, context)
    if parameter.choices:
        return list(parameter.choices)[algorithm.parameterAsEnum(values, name, context)]
    if parameter.kind is bool:
        return algorithm.parameterAsBoolean(values, name, context)
    if parameter.kind in (int, float):
        return algorithm.parameterAsDouble(values, name, context)
    return (
        algorithm.parameterAsString(
            {name: str(given)} if isinstance(given, datetime.date | str) else values, name, context
        )
        or parameter.default
    )
