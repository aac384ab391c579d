"""Write docs/fields.md and docs/settings.md from the declarations."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from types import ModuleType

from baseflow_mapper.core.declare.fields import EXCLUDE, Field
from baseflow_mapper.core.declare.parameters import Parameter
from baseflow_mapper.core.regional import fields as regional
from baseflow_mapper.core.regional.flow_fields import ADJUSTMENT_FIELDS, FLOW_ESTIMATE_FIELDS
from baseflow_mapper.core.regional.periods import COMPARISON_FIELDS
from baseflow_mapper.core.regional.streamcat import STREAMCAT_FIELDS
from baseflow_mapper.core.regional.summary import SUMMARY_FIELDS
from baseflow_mapper.core.sources.files.options import OPTIONS
from baseflow_mapper.core.sources.gauge import COLLECTION_FIELDS, GAUGE_FIELDS
from baseflow_mapper.core.topics import catalogue

from .package import ROOT

_TYPES = {"str": "text", "int": "integer", "float": "real", "date": "date", "bool": "true or false"}
REGIONAL_FIELDS = {
    "Summary by polygons": SUMMARY_FIELDS,
    "Two periods": COMPARISON_FIELDS,
    "Estimates": regional.ESTIMATE_FIELDS,
    "Estimates: flows": FLOW_ESTIMATE_FIELDS,
    "Estimates: each gauge, left out": regional.CHECK_FIELDS,
    "Estimates: effects": regional.EFFECT_FIELDS,
    "Catchments": regional.CATCHMENT_FIELDS,
    "Descriptors": (*STREAMCAT_FIELDS, regional.STREAMCAT_AREA, regional.DESCRIPTOR_NOTE),
    "Adjusted short records": ADJUSTMENT_FIELDS,
}
_ORIGIN = "`scripts/reference` writes this page from the declarations in the code."


def _section(title: str, header: str, rows: Iterable[Iterable[str]]) -> str:
    lines = [header, " | ".join(["---"] * (header.count("|") + 1)), *map(" | ".join, rows)]
    return f"\n## {title}\n\n" + "".join(f"| {line} |\n" for line in lines)


def _fields(title: str, fields: Iterable[Field]) -> str:
    rows = ((f"`{f.name}`", _TYPES[f.kind.__name__], f.label, f.unit, f.meaning) for f in fields)
    return _section(title, "Field | Type | Alias | Unit | Meaning", rows)


def _allowed(parameter: Parameter) -> str:
    if parameter.choices:
        return ", ".join(f"`{choice}`" for choice in parameter.choices)
    return parameter.bounds if parameter.kind in (int, float) else _TYPES[parameter.kind.__name__]


def _parameters(title: str, parameters: Mapping[str, Parameter]) -> str:
    rows = (
        (
            f"`{key}`",
            p.label,
            f"*{p.unset}*" if p.default is None else f"`{p.default}`",
            _allowed(p),
            p.help,
        )
        for key, p in parameters.items()
    )
    return _section(title, "Key | Label | Default | Allowed | Meaning", rows)


def pages(declared: ModuleType = catalogue) -> dict[str, str]:
    fields = [
        f"# Fields\n\n{_ORIGIN}\n\n"
        "A value that cannot be computed is NULL, and `bf_status` or `bf_notes` says why. So is "
        "one that\nthe settings do not ask for, such as a fourth season of two. The "
        "units *flow* and *volume* follow the reporting unit. Exported tables also carry "
        "`site_no` and\n`flow_unit`.\n",
        _fields("Results", [*declared.fields_of(declared.topics_on()).values(), EXCLUDE]),
        *(
            _fields(f"Results with `{topic.switch.name}` on", topic.fields)
            for topic in declared.TOPICS.values()
            if topic.switch and topic.fields
        ),
        _fields("Gauge layers that the plugin makes", GAUGE_FIELDS),
        _fields("Layers from a collection, before its descriptors", COLLECTION_FIELDS),
        *(_fields(title, fields) for title, fields in REGIONAL_FIELDS.items()),
        *(
            _fields(f"Table `{name}`: {table.label}", table.fields)
            for name, table in declared.TABLES.items()
        ),
    ]
    settings = [
        f"# Settings\n\n{_ORIGIN}\n\n"
        "The keys serve `core.Settings` and settings files. In Processing they are in capitals, "
        "and a\n"
        "choice is given by its position in the list, from 0. A month is its number, from 1, "
        "except in\n`WATER_YEAR_START`, where January is 0.\n",
        *(_parameters(group.label, group.keyed) for group in declared.GROUPS.values()),
        _parameters("File options", OPTIONS),
        "\nFile options are arguments of `core.read_flows`. In Processing they start with "
        "`FILE_`.\n",
    ]
    return {"fields.md": "".join(fields), "settings.md": "".join(settings)}


if __name__ == "__main__":
    for name, text in pages().items():
        (ROOT / "docs" / name).write_text(text, encoding="utf-8")
