"""The quality topic, which is always on."""

from __future__ import annotations

import numpy as np

from ....i18n import tr
from ...analysis.analysis import Analysis
from ...analysis.coverage import days_asked_for
from ...analysis.settings import SettingValues
from ...declare.fields import DAYS, Field
from ...declare.parameters import Group, Parameter, in_brackets
from ...declare.tables import ExtraColumns
from ...declare.topic import Draft, Topic, Values
from ..baseflow.index import baseflow_of
from .damage import suspect_days
from .rules import FAIR, GOOD, POOR, doubts

REGULATION_LIMITS = tr(
    "USGS's mark is about annual floods: a river without it may still be regulated or diverted at "
    "low flow."
)
_REGULATION = Parameter(
    "regulation",
    tr("Ask the agency about regulation"),
    bool,
    False,
    tr(
        "Flags gauges that France or the UK states to be regulated, and those whose annual peaks "
        "in the period USGS marks so."
    )
    + " "
    + REGULATION_LIMITS,
)
_LIMITS = Group(
    tr("Quality"),
    "quality_",
    (
        _REGULATION,
        Parameter(
            "fewest_years",
            tr("Fewest years"),
            float,
            3.0,
            tr("A record with fewer years of flow is flagged short."),
            0,
            100,
        ),
        Parameter(
            "least_cover",
            tr("Least coverage (%)"),
            float,
            75.0,
            tr("Below it a record is flagged gaps, and below two thirds of it poor."),
            0,
            100,
        ),
        Parameter(
            "spike_factor",
            tr("Spike factor"),
            float,
            4.0,
            tr(
                "A few days this many times above every other day are flagged spike, unless they "
                "recede as the river's floods do."
            ),
            1.5,
            1000,
        ),
        Parameter(
            "flat_days",
            tr("Longest flat spell (days)"),
            int,
            45,
            tr(
                "A flow that stays on a straight line for longer is flagged flat, unless that is "
                "the river's habit."
            ),
            3,
            100_000,
        ),
        Parameter(
            "most_dry",
            tr("Most dry days (%)"),
            float,
            10.0,
            tr("A river that is dry more often is flagged dry."),
            0,
            100,
        ),
        Parameter(
            "most_apart",
            tr("Largest disagreement"),
            float,
            0.3,
            tr(
                "A gauge is flagged disagree if the chosen method's BFI lies further from the "
                "median of the others."
            ),
            0,
            1,
        ),
    ),
)

_FIELDS = (
    Field(
        "bf_quality",
        str,
        tr("Quality"),
        tr("'good' without flags, 'poor' with a grave one, else 'fair'. NULL without a BFI."),
    ),
    Field(
        "bf_flags",
        str,
        tr("Quality flags"),
        tr("Codes, separated by commas, that bf_notes explains. NULL if there are none."),
    ),
    Field(
        "pct_cover",
        float,
        tr("Coverage"),
        tr("Days with a flow, of the period asked for. An open end is the record's own."),
        "%",
    ),
    Field(
        "n_bf_days",
        int,
        tr("Days behind the BFI"),
        tr("Days with both a flow and a baseflow."),
        DAYS,
    ),
    Field(
        "pct_dry",
        float,
        tr("Dry days"),
        tr("Of the days with a flow, those on which it is 0."),
        "%",
    ),
)


def _cover(analysis: Analysis, draft: Draft) -> Values:
    days = draft.values["n_days"]
    return {"pct_cover": 100 * days / max(days_asked_for(analysis), days, 1)}


def _counts(analysis: Analysis, draft: Draft) -> Values:
    values: Values = {
        "pct_dry": 100 * np.count_nonzero(analysis.flow == 0) / draft.values["n_days"]
    }
    if draft.values["bfi"] is not None:
        values["n_bf_days"] = np.count_nonzero(~np.isnan(baseflow_of(analysis) + analysis.flow))
    return values


def _grade(analysis: Analysis, draft: Draft) -> Values:
    found = doubts(analysis, draft.values)
    draft.doubts[:0] = [doubt.note for doubt in found if doubt.code]
    draft.notes[:0] = [doubt.note for doubt in found if not doubt.code]
    codes = dict.fromkeys(doubt.code for doubt in found if doubt.code)
    quality = POOR if any(doubt.is_grave for doubt in found) else FAIR if codes else GOOD
    return {
        "bf_quality": None if draft.values["bfi"] is None else quality,
        "bf_flags": ",".join(codes) or None,
    }


def _sentences(settings: SettingValues) -> list[str]:
    text = tr(
        "Records were screened for length, gaps, spikes, flat spells, shifts of level, dry days "
        "and disagreement between methods{0}; no flow was altered."
    )
    limits = {key: limit for key, limit in _LIMITS.keyed.items() if limit is not _REGULATION}
    sentences = [text.format(in_brackets(limits, settings))]
    if settings["quality_regulation"]:
        marked = tr(
            "Gauges were flagged as regulated if their agency states that they are, or if USGS "
            "marks an annual peak in the period so; bf_notes names those that could not be checked."
        )
        sentences += [marked, REGULATION_LIMITS]
    return sentences


TOPIC = Topic(
    label=tr("Quality"),
    headline=("pct_cover",),
    groups={"quality": _LIMITS},
    fields=_FIELDS,
    even_without_flow=(_cover,),
    statistics=(_counts, _grade),
    extra_columns={
        "daily": ExtraColumns(
            (
                Field(
                    "suspect",
                    int,
                    tr("Suspect"),
                    tr("1 if a quality flag points to this day, else 0."),
                ),
            ),
            lambda analysis, checkpoint: {"suspect": suspect_days(analysis).astype(int)},
        )
    },
    sentences=_sentences,
)
