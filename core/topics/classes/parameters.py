"""The settings of the three ways to class days."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ....i18n import tr
from ...declare.parameters import Parameter
from ...errors import SettingsError


@dataclass(frozen=True)
class Scheme:
    label: str
    parameters: tuple[Parameter, ...]
    citation: str


def _as_flow(name: str, label: str, unset: str) -> Parameter:
    text = tr("A flow in the reporting unit. When set, it replaces the setting above.")
    return Parameter(
        f"{name}_flow",
        tr("{0} as a flow").format(label),
        float,
        None,
        text,
        unset=unset,
        is_flow=True,
    )


def _threshold(name: str, label: str, default: float, text: str) -> tuple[Parameter, ...]:
    return (
        Parameter(
            f"{name}_percentile", tr("{0} percentile").format(label), float, default, text, 0, 100
        ),
        _as_flow(name, label, tr("by percentile")),
    )


def _flood(name: str, label: str, default: float) -> tuple[Parameter, ...]:
    text = tr("Return period, from the largest daily flow of each water year.")
    return (
        Parameter(f"{name}_years", tr("{0} (years)").format(label), float, default, text, 1, 1000),
        _as_flow(name, label, tr("by return period")),
    )


_UPPER = _threshold("upper", tr("Upper"), 75.0, tr("Every day above this is a high flow."))
_LOWER_HELP = tr("Every day below this is a low flow.")
_IHA = (
    "The Nature Conservancy (2009). Indicators of Hydrologic Alteration, version 7.1: "
    "user's manual."
)
HEFR_CITATION = (
    "Senate Bill 3 Science Advisory Committee for Environmental Flows (2011). Use of hydrologic "
    "data in the development of instream flow recommendations for the environmental flows "
    "allocation process and the Hydrology-Based Environmental Flow Regime (HEFR) methodology, "
    "third edition. Report SAC-2011-01."
)

SCHEMES = {
    "iha": Scheme(
        tr("IHA-EFC"),
        (
            *_UPPER,
            *_threshold("lower", tr("Lower"), 50.0, _LOWER_HELP),
            Parameter(
                "rise_rate",
                tr("Rise rate"),
                float,
                0.25,
                tr("A faster daily rise starts a high flow."),
                0,
                100,
            ),
            Parameter(
                "fall_rate",
                tr("Fall rate"),
                float,
                0.10,
                tr("A slower daily fall ends a high flow."),
                0,
                1,
            ),
        ),
        _IHA,
    ),
    "mbfit": Scheme(
        tr("MBFIT"),
        (
            *_UPPER,
            *_threshold("lower", tr("Lower"), 25.0, _LOWER_HELP),
            Parameter("window", tr("Window (days)"), int, 5, tr("An odd number of days."), 1, 365),
            Parameter(
                "factor",
                tr("Turning factor"),
                float,
                0.9,
                tr(
                    "A day is a turning point if this share of its minimum is below its neighbours."
                ),
                0.01,
                1,
            ),
            Parameter(
                "runoff_fraction",
                tr("Runoff fraction"),
                float,
                0.2,
                tr("A day this far above its window's minimum is a high flow."),
                0,
                100,
            ),
            Parameter(
                "pure", tr("Pure"), bool, False, tr("Ignores the upper and lower thresholds.")
            ),
        ),
        HEFR_CITATION,
    ),
    "single": Scheme(tr("Single threshold"), _UPPER, _IHA),
}

CLASS_METHOD = Parameter(
    "class_method",
    tr("Flow classes by"),
    str,
    "iha",
    tr("How days are divided into low and high flows."),
    choices={name: scheme.label for name, scheme in SCHEMES.items()},
)

SHARED = (
    *_threshold("extreme", tr("Extreme low"), 10.0, tr("Low days at or below this are extreme.")),
    Parameter(
        "extreme_rule",
        tr("Extreme low among"),
        str,
        "all_days",
        tr("IHA 7.1 takes the percentile of all days."),
        choices={"all_days": tr("All days"), "low_days": tr("Low-flow days")},
    ),
    *_flood("small_flood", tr("Small flood"), 2.0),
    *_flood("large_flood", tr("Large flood"), 10.0),
)


def check_order(values: dict[str, Any]) -> None:
    """Refuses contradictions that show without a record."""
    if values.get("window", 1) % 2 == 0:
        raise SettingsError(
            tr("The MBFIT window (window) must be an odd number of days, not {0}.").format(
                values["window"]
            )
        )
    for low, high, measure in (
        ("lower", "upper", "percentile"),
        ("small_flood", "large_flood", "years"),
    ):
        given = [values.get(f"{name}_flow") is not None for name in (low, high)]
        if f"{low}_flow" not in values or values.get("pure") or given[0] != given[1]:
            continue
        first, second = (f"{name}_{'flow' if given[0] else measure}" for name in (low, high))
        if values[first] > values[second]:
            raise SettingsError(
                tr("{0} ({1:g}) is above {2} ({3:g}). Lower the one or raise the other.").format(
                    first, values[first], second, values[second]
                )
            )
