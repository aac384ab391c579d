"""One gauge in two periods."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass

from ...i18n import tr
from ..analysis.analysis import Analysis
from ..analysis.settings import Same, SettingValues
from ..daily.record import FlowRecord
from ..daily.spells import Array
from ..daily.statistics import index_by_group
from ..daily.yearly import Yearly
from ..declare.fields import AGENCY, FLOW, FLOW_UNIT, SITE_NO, Field
from ..declare.topic import Values
from ..errors import NotComputableError, SettingsError
from ..run.result import attributes_of
from ..run.settings import Settings, period_text
from ..topics.baseflow.eckhardt import run_filter
from ..topics.baseflow.index import annual_index, eckhardt_fit
from ..topics.catalogue import FIELDS, PARAMETERS, TOPICS
from ..topics.classes.codes import CLASS_KEYS, class_days, classes_of
from ..topics.quality.rules import QUALITIES, flags_in_words
from .chance import SIGNIFICANCE
from .rank_test import rank_test

FEWEST_RANKED_YEARS = 5
RISE, FALL, UNCLEAR = "rise", "fall", "unclear"

# The stem of each pair of fields, and the result that it holds.
_COMPARED = {name: name for name in ("bfi", "q_mean", "bf_mean", "q95")} | {
    key: f"pct_{key}" for key in CLASS_KEYS
}
_EVIDENCE = {"cover": "pct_cover", "years": "n_years", "quality": "bf_quality", "flags": "bf_flags"}
_FLOWS = ("q_mean", "bf_mean", "q95")
_THRESHOLD_SETTINGS = {
    "upper": "upper_flow",
    "lower": "lower_flow",
    "xlow": "extreme_flow",
    "sflood": "small_flood_flow",
    "lflood": "large_flood_flow",
}
_LEAST_COVER = 80  # per cent


@dataclass(frozen=True)
class TwoPeriods:
    """ISO dates. The first period ends before the second starts."""

    first: tuple[str, str]
    second: tuple[str, str]

    @classmethod
    def checked(cls, *dates: object) -> TwoPeriods:
        """From the four ends, each a date or a year. Raises SettingsError."""
        keys = ("start", "end") * 2
        ends = [PARAMETERS[key].check(date or None) for key, date in zip(keys, dates, strict=True)]
        if None in ends:
            raise SettingsError(tr("Give both periods a first and a last day."))
        if not ends[0] <= ends[1] < ends[2] <= ends[3]:
            raise SettingsError(
                tr(
                    "Each period must start before it ends, and the first must end before the "
                    "second starts. Correct their dates."
                )
            )
        return cls((ends[0], ends[1]), (ends[2], ends[3]))

    @property
    def labels(self) -> list[str]:
        return [period_text(settings) for settings in self.each(Settings())]

    def each(self, settings: Same) -> list[Same]:
        """The settings of each period, without what is slow and is not compared."""
        off = {topic.switch.name: False for topic in TOPICS.values() if topic.switch}
        return [
            settings.replace(start=start, end=end, uncertainty=False, **off)
            for start, end in (self.first, self.second)
        ]

    def spanning(self, settings: Settings) -> Settings:
        return settings.replace(start=self.first[0], end=self.second[1])


def _pair(stem: str, like: Field) -> list[Field]:
    return [
        dataclasses.replace(
            like, name=f"{stem}_{n}", label=tr("{0}, period {1}").format(like.label, n)
        )
        for n in (1, 2)
    ]


def _compared_fields(stem: str, like: Field) -> list[Field]:
    label = tr("{0}, change").format(like.label)
    fields = [
        *_pair(stem, like),
        Field(f"d_{stem}", float, label, tr("Second less first."), like.unit),
    ]
    if like.unit == FLOW:
        fields.append(Field(f"pc_{stem}", float, label, tr("Of the first period's."), "%"))
    return fields


COMPARISON_FIELDS = (
    SITE_NO,
    Field("name", str, tr("Name"), tr("The gauge's name.")),
    *_compared_fields("bfi", FIELDS["bfi"]),
    Field(
        "rank_p",
        float,
        tr("Rank test, p"),
        tr("Two-sided, on the BFIs of the complete water years."),
    ),
    Field(
        "bfi_change",
        str,
        tr("Change in BFI"),
        tr("'rise' or 'fall' where p < 0.05, or else 'unclear'."),
    ),
    *(
        f
        for stem, name in _COMPARED.items()
        if stem != "bfi"
        for f in _compared_fields(stem, FIELDS[name])
    ),
    *(f for stem, name in _EVIDENCE.items() for f in _pair(stem, FIELDS[name])),
    dataclasses.replace(FIELDS["bf_quality"], meaning=tr("The worse of the two periods'.")),
    *_pair("period", Field("period", str, tr("Dates"), tr("As they were asked for."))),
    Field("method", str, tr("Method"), tr("Of separation, in both periods.")),
    FLOW_UNIT,
    Field("notes", str, tr("Notes"), tr("Doubts, and why any other field is NULL.")),
    AGENCY,
)


def in_both(record: FlowRecord, settings: SettingValues, periods: TwoPeriods) -> list[Analysis]:
    return [Analysis(record, own) for own in periods.each(settings)]


def has_estimated_filter(settings: SettingValues) -> bool:
    """Whether each period estimates the method's parameters for itself."""
    given = settings["eckhardt_alpha"], settings["eckhardt_bfi_max"]
    return settings["method"] == "eckhardt" and None in given


def yearly_indices(first: Analysis, second: Analysis) -> tuple[Yearly, Yearly]:
    """The BFIs of each period's complete years, both by the first period's filter.

    Another BFImax moves every year alike, which a rank test would take for a change in the river.
    """
    before, after = annual_index(first).series, annual_index(second).series
    if not has_estimated_filter(second.settings):
        return before, after
    fit, calendar = eckhardt_fit(first), second.calendar
    baseflow = run_filter(second.flow, fit.alpha, fit.bfi_max).baseflow
    yearly = index_by_group(second.flow, baseflow, calendar.year_index, len(calendar.years))
    return before, Yearly(after.years, yearly[annual_index(second).complete])


def compare_gauge(first: Analysis, second: Analysis) -> Values:
    """Values for COMPARISON_FIELDS, from the analyses of `in_both`. Those left out are NULL."""
    before = attributes_of(first)
    after = attributes_of(second)
    notes = [*first.record.notes, *_doubts(1, before), *_doubts(2, after)]
    after |= _shares_by_first_thresholds(first, second, notes)

    values: Values = {"flow_unit": first.unit}
    for stem, name in (_COMPARED | _EVIDENCE).items():
        values |= {f"{stem}_1": before[name], f"{stem}_2": after[name]}
    for stem, name in _COMPARED.items():
        if before[name] is not None and after[name] is not None:
            values[f"d_{stem}"] = after[name] - before[name]
            if stem in _FLOWS and before[name]:
                values[f"pc_{stem}"] = 100 * values[f"d_{stem}"] / before[name]
            elif stem in _FLOWS:
                text = tr("{0} is 0 in period 1, so its change has no percentage.")
                notes.append(text.format(FIELDS[name].label))
    if "d_bfi" in values:
        values["bf_quality"] = max(before["bf_quality"], after["bf_quality"], key=QUALITIES.index)
        if has_estimated_filter(second.settings):
            text = tr(
                "BFImax was estimated as {0:.2f} and as {1:.2f}. The test takes the first for both."
            )
            notes.append(text.format(eckhardt_fit(first).bfi_max, eckhardt_fit(second).bfi_max))
        earlier, later = yearly_indices(first, second)
        values |= _ranked(earlier.values, later.values, values["d_bfi"], notes)
    if first.unit is None:
        notes.append(tr("The flow unit is unknown, so fields that hold flows are NULL."))
    return values | {"notes": " ".join(dict.fromkeys(notes)) or None}


def _doubts(number: int, values: Values) -> list[str]:
    if values["bfi"] is None:
        return [tr("Period {0}: {1}").format(number, values["bf_status"])]
    notes = []
    if values["pct_cover"] < _LEAST_COVER:
        text = tr("Period {0} has flows on only {1:.0f}% of its days.")
        notes.append(text.format(number, values["pct_cover"]))
    if values["bf_flags"]:
        text = tr("Period {0} is of {1} quality: {2}.")
        notes.append(text.format(number, values["bf_quality"], flags_in_words(values["bf_flags"])))
    return notes


def _shares_by_first_thresholds(first: Analysis, second: Analysis, notes: list[str]) -> Values:
    """Of the second period's days. By its own percentiles, any period has much the same shares."""
    shares: Values = {f"pct_{key}": None for key in CLASS_KEYS}
    if not (len(first.order) and len(second.order)):
        return shares
    try:
        earlier = classes_of(first)
    except NotComputableError as error:
        notes.append(str(error))
        return shares
    notes += [tr("Period {0}: {1}").format(1, note) for note in earlier.notes]
    method = first.settings["class_method"]
    values = first.settings.group(method) | first.settings.group("classes")
    values |= {_THRESHOLD_SETTINGS[key]: flow for key, flow in earlier.thresholds.items()}
    classes = class_days(second.flow, second.order, second.calendar, method, values)
    return shares | {
        f"pct_{key}": 100 * len(classes.days_in(number)) / len(second.order)
        for number, key in enumerate(CLASS_KEYS)
        if classes.is_defined(number)
    }


def _ranked(before: Array, after: Array, change: float, notes: list[str]) -> Values:
    if min(len(before), len(after)) < FEWEST_RANKED_YEARS:
        text = tr(
            "The rank test needs {0} complete water years in each period, and there are {1} and "
            "{2}."
        )
        notes.append(text.format(FEWEST_RANKED_YEARS, len(before), len(after)))
        return {}
    higher, p = rank_test(before, after)
    verdict = UNCLEAR if p >= SIGNIFICANCE else RISE if higher > 0.5 else FALL
    if verdict != UNCLEAR and (change > 0) != (higher > 0.5):
        notes.append(tr("The yearly BFIs and those of the whole periods move in opposite ways."))
        verdict = UNCLEAR
    return {"rank_p": p, "bfi_change": verdict}


def method_sentences(periods: TwoPeriods) -> list[str]:
    return [
        tr("Each gauge was analysed for {0} and for {1}.").format(*periods.labels),
        tr("The flow classes of both periods use the thresholds of the first."),
        tr("Quality is judged in each period by itself, and the worse of the two is shown."),
        tr(
            "A change in BFI is called clear where a two-sided Wilcoxon-Mann-Whitney test on the "
            "BFIs of the complete water years gives p < 0.05. The test takes years as independent, "
            "and passes 1 gauge in 20 by chance."
        ),
    ]
