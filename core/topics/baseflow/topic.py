"""The baseflow topic."""

from __future__ import annotations

from ....i18n import tr
from ...analysis.settings import SettingValues
from ...declare.parameters import Group, in_brackets
from ...declare.topic import Topic
from . import attributes, tables
from .methods import HEADLINE, METHOD, METHODS

_GROUPS = {
    name: Group(method.label, f"{name}_", method.parameters, method.check)
    for name, method in METHODS.items()
    if method.parameters
}


def _sentences(settings: SettingValues) -> list[str]:
    method = settings["method"]
    return [
        tr("Baseflow was separated by the method {0}{1}.").format(
            METHODS[method].label,
            in_brackets(_GROUPS[method].keyed, settings) if method in _GROUPS else "",
        ),
        tr(
            "The baseflow index is the sum of baseflow over the sum of flow, on the days that have "
            "both."
        ),
        tr(
            "Where it has a 95% interval, that comes from leaving out each complete water year in "
            "turn (the jackknife), and covers only the choice of years."
        ),
        tr(
            "Trends in annual BFI are Sen's slope over complete water years, with a Mann-Kendall "
            "test."
        ),
        tr("A complete year could lack up to {0} days.").format(settings["year_missing_days"])
        if settings["year_missing_days"]
        else tr("A complete year lacks no day."),
    ]


_TREND_CITATIONS = (
    "Mann, H.B. (1945). Nonparametric tests against trend. Econometrica 13(3), 245–259.",
    "Sen, P.K. (1968). Estimates of the regression coefficient based on Kendall's tau. Journal of "
    "the American Statistical Association 63(324), 1379–1389.",
)


def _citations(settings: SettingValues) -> list[str]:
    methods = METHODS[settings["method"]], *HEADLINE.values()
    return [*(method.citation for method in methods), *_TREND_CITATIONS]


TOPIC = Topic(
    label=tr("Baseflow"),
    headline=("bf_mm_yr", "bfi_spread", "bfi_trend"),
    main_settings=(METHOD,),
    groups=_GROUPS,
    fields=attributes.FIELDS,
    even_without_flow=(attributes.chosen_index,),
    statistics=(
        attributes.headline_indices,
        attributes.eckhardt_parameters,
        attributes.means_and_seasons,
        attributes.change_between_years,
    ),
    tables=tables.TABLES,
    extra_columns={"daily": tables.DAILY_COLUMNS},
    sentences=_sentences,
    citations=_citations,
)
