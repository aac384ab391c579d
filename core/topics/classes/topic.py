"""The flow classes topic."""

from __future__ import annotations

from ....i18n import tr
from ...analysis.settings import SettingValues
from ...declare.parameters import Group, in_brackets
from ...declare.topic import Topic
from . import attributes, tables
from .parameters import CLASS_METHOD, HEFR_CITATION, SCHEMES, SHARED, check_order

_GROUPS = {
    "classes": Group(tr("Flow classes"), "", (CLASS_METHOD, *SHARED), check_order),
    **{
        name: Group(
            tr("Flow classes: {0}").format(scheme.label), f"{name}_", scheme.parameters, check_order
        )
        for name, scheme in SCHEMES.items()
    },
}


def _is_in_force(key: str, settings: SettingValues) -> bool:
    """A threshold is set either as a flow, or by a percentile or return period."""
    threshold, _, measure = key.rpartition("_")
    if measure in ("percentile", "years"):
        return settings[f"{threshold}_flow"] is None
    return settings[key] is not None


def _sentences(settings: SettingValues) -> list[str]:
    scheme = settings["class_method"]
    used = {
        key: parameter
        for key, parameter in (_GROUPS[scheme].keyed | _GROUPS["classes"].keyed).items()
        if parameter is not CLASS_METHOD and _is_in_force(key, settings)
    }
    text = tr("Days were classed by the method {0}{1}.")
    return [text.format(SCHEMES[scheme].label, in_brackets(used, settings))]


TOPIC = Topic(
    label=tr("Flow classes"),
    groups=_GROUPS,
    fields=attributes.FIELDS,
    statistics=(attributes.shares_and_events, attributes.base_flows),
    tables=tables.TABLES,
    extra_columns={"daily": tables.DAILY_COLUMNS},
    sentences=_sentences,
    citations=lambda settings: [SCHEMES[settings["class_method"]].citation, HEFR_CITATION],
)
