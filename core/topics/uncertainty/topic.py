"""The uncertainty topic.

Release 1.0 gave every layer its fields, NULL unless asked for. So it is not declared optional:
`uncertainty` is an ordinary setting.
"""

from __future__ import annotations

from typing import Any

from ....i18n import tr
from ...analysis.analysis import Analysis
from ...analysis.settings import SettingValues
from ...declare.fields import FLOW, Field
from ...declare.parameters import Group, Parameter, in_brackets
from ...declare.tables import Columns, ExtraColumns
from ...declare.topic import Draft, Topic, Values
from ...monitor import Checkpoint
from ..baseflow.index import recessions_of
from . import bootstrap

_TICK = Parameter(
    "uncertainty",
    tr("Eckhardt uncertainty"),
    bool,
    False,
    tr("Adds a 95% interval for Eckhardt's BFI. Makes a run several times slower."),
)
PARAMETERS = (
    Parameter(
        "draws",
        tr("Random draws"),
        int,
        None,
        tr("Unset, the bootstrap uses exact weights. The published method drew 10,000 times."),
        100,
        1_000_000,
        unset=tr("exact weights"),
    ),
    Parameter("seed", tr("Seed"), int, 0, tr("Makes the random draws repeatable."), 0, 2**31 - 1),
    Parameter(
        "gauge_error",
        tr("Gauge error (σ)"),
        float,
        0.0,
        tr("Relative standard deviation of each day's flow: about 0.05 for a good record."),
        0,
        1,
    ),
    Parameter(
        "gauge_correlation",
        tr("Error correlation (ρ)"),
        float,
        0.8,
        tr("Between one day's error and the next: 0 is independent, 1 a constant rating bias."),
        0,
        1,
    ),
)
_GROUP = Group(tr("Uncertainty"), "uncertainty_", PARAMETERS)
_INTERVAL = tr(
    "Covers sampling error in the recession constant only. Needs the uncertainty option."
)
_BAND = tr("Of Eckhardt baseflow. Needs the uncertainty option.")
_DAILY_NAMES = {
    "eck_sd": "sd",
    "eck_lower": "lower",
    "eck_upper": "upper",
    "eck_delta": "delta_sd",
    "eck_spread": "between_recessions_sd",
}


def band_of(analysis: Analysis, checkpoint: Checkpoint) -> bootstrap.Uncertainty:
    """Eckhardt baseflow with its daily band."""
    return bootstrap.estimate(analysis.index, analysis.flow, _parameters(analysis), checkpoint)


def _parameters(analysis: Analysis) -> dict[str, Any]:
    return analysis.settings.group("eckhardt") | analysis.settings.group("uncertainty")


def _interval(analysis: Analysis, draft: Draft) -> Values:
    if not analysis.settings["uncertainty"] or draft.values["bfi_eck"] is None:
        return {}
    parameters = _parameters(analysis)
    draft.notes.extend(bootstrap.caveats(parameters))
    if parameters["alpha"] is not None:
        return {}
    low, high = bootstrap.bfi_interval(
        analysis.flow, recessions_of(analysis), parameters, draft.checkpoint
    )
    return {"eck_lo": low, "eck_hi": high}


def _daily_columns(analysis: Analysis, checkpoint: Checkpoint) -> Columns:
    if not analysis.settings["uncertainty"]:
        return {}
    daily = band_of(analysis, checkpoint).daily
    return {name: daily[column].to_numpy() for name, column in _DAILY_NAMES.items()}


_CHESAPEAKE = (
    "Quantification of Variabilities of Baseflow of Watersheds. Technical report, University of "
    "Maryland, Baltimore County."
)


def _sentences(settings: SettingValues) -> list[str]:
    text = tr(
        "The uncertainty of Eckhardt baseflow comes from a bootstrap of the median "
        "recession constant{0}."
    )
    sentences = [
        text.format(in_brackets(_GROUP.keyed, settings)),
        bootstrap.LEFT_OUT,
        tr("The daily table adds the Delta method's deviation as a cross-check."),
    ]
    return sentences if settings["uncertainty"] else []


TOPIC = Topic(
    label=tr("Uncertainty"),
    headline=("eck_lo", "eck_hi"),
    main_settings=(_TICK,),
    groups={"uncertainty": _GROUP},
    fields=(
        Field("eck_lo", float, tr("Eckhardt BFI, lower 95%"), _INTERVAL),
        Field("eck_hi", float, tr("Eckhardt BFI, upper 95%"), _INTERVAL),
    ),
    statistics=(_interval,),
    extra_columns={
        "daily": ExtraColumns(
            (
                Field("eck_sd", float, tr("Standard deviation"), _BAND, FLOW),
                Field("eck_lower", float, tr("Lower 95%"), _BAND, FLOW),
                Field("eck_upper", float, tr("Upper 95%"), _BAND, FLOW),
                Field(
                    "eck_delta",
                    float,
                    tr("Delta-method deviation"),
                    tr("A cross-check of eck_sd, without gauge error.") + " " + _BAND,
                    FLOW,
                ),
                Field(
                    "eck_spread",
                    float,
                    tr("Variation between recessions"),
                    tr("The Delta method as the report has it.") + " " + _BAND,
                    FLOW,
                ),
            ),
            _daily_columns,
        )
    },
    sentences=_sentences,
    citations=lambda settings: [_CHESAPEAKE] if settings["uncertainty"] else [],
)
