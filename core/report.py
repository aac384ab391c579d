"""The methods paragraph, citations and settings that travel with an export."""

from __future__ import annotations

from pathlib import PureWindowsPath

from ..i18n import tr
from .classes.parameters import SCHEMES
from .parameters import MONTHS
from .run import DEMO, FILES, USGS, Run
from .separation.methods import HEADLINE, METHODS
from .settings import GROUPS, PARAMETERS, Settings
from .uncertainty import LEFT_OUT
from .units import FLOW_UNITS

_USGS_CITATION = "U.S. Geological Survey. USGS Water Data for the Nation. doi:10.5066/F7P55KJN."


def about_run(run: Run, retrieved: str) -> list[tuple[str, str]]:
    """Rows of item and value. `retrieved` is a date or a range of dates."""
    settings = run.settings
    methods = [METHODS[settings["method"]], *HEADLINE.values()]
    citations = [method.citation for method in methods] + [
        SCHEMES[settings["class_method"]].citation
    ]
    if run.source in (USGS, DEMO):
        citations.append(_USGS_CITATION)
    return [
        ("methods", _methods_paragraph(run, retrieved)),
        *(("citation", citation) for citation in dict.fromkeys(citations)),
        ("plugin_version", run.version),
        ("source", f"{run.source} {run.path}".strip()),
        ("retrieved", retrieved),
        ("bf_run", run.to_json()),
        *((key, "" if settings[key] is None else str(settings[key])) for key in PARAMETERS),
    ]


def _methods_paragraph(run: Run, retrieved: str) -> str:
    settings = run.settings
    method, scheme = settings["method"], settings["class_method"]
    origin = {
        USGS: tr("the USGS Water Data service"),
        DEMO: tr("the USGS records in the plugin's demo"),
        FILES: PureWindowsPath(run.path).name,  # it splits at either kind of slash
    }.get(run.source, tr("a table of the project"))
    sentences = [
        tr(
            "Daily mean flows from {origin}{when} were analysed from {start} to {end} with "
            "Baseflow Mapper {version}."
        ).format(
            origin=origin,
            when=" " + tr("(retrieved {0})").format(retrieved) if retrieved else "",
            start=settings["start"] or tr("the start of each record"),
            end=settings["end"] or tr("the end of each record"),
            version=run.version,
        ),
        tr("Baseflow was separated by the method {0}{1}.").format(
            METHODS[method].label, _listed(settings, method)
        ),
        tr(
            "The baseflow index is the sum of baseflow over the sum of flow, on the days that have "
            "both."
        ),
        tr("Gaps of up to {0} days were filled linearly.").format(settings["fill_gap_days"])
        if settings["fill_gap_days"]
        else tr("Gaps were not filled."),
        tr("Provisional days were left out.")
        if settings["approved_only"]
        else tr("Provisional days were included."),
        tr("Days were classed by the method {0}{1}.").format(
            SCHEMES[scheme].label, _listed(settings, scheme, "classes")
        ),
        tr("Water years start in {0}, seasons are {1}, and flows are given in {2}.").format(
            MONTHS[settings["water_year_start"]], settings["seasons"], FLOW_UNITS[settings["unit"]]
        ),
        tr(
            "Trends in annual BFI are Sen's slope over complete water years, with a Mann-Kendall "
            "test."
        ),
    ]
    if settings["uncertainty"]:
        sentences += [
            tr(
                "The uncertainty of Eckhardt baseflow comes from a bootstrap of the median "
                "recession constant{0}."
            ).format(_listed(settings, "uncertainty")),
            LEFT_OUT,
        ]
    return " ".join(sentences)


def _listed(settings: Settings, *groups: str) -> str:
    keyed = {key: p for name in groups if name in GROUPS for key, p in GROUPS[name].keyed.items()}
    parts = []
    for key, parameter in keyed.items():
        stem, _, kind = key.rpartition("_")
        is_replaced = kind in ("percentile", "years") and settings[f"{stem}_flow"] is not None
        if not (is_replaced or key == "class_method" or (kind == "flow" and settings[key] is None)):
            parts.append(f"{parameter.label}: {parameter.describe(settings[key])}")
    return f" ({'; '.join(parts)})" if parts else ""
