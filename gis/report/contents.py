"""All that a report says, gathered from what the layer stores."""

from __future__ import annotations

import dataclasses
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from qgis.core import QgsVectorLayer

from ...core.errors import BaseflowError
from ...core.monitor import Monitor
from ...core.regional.neighbours import FEWEST_NEIGHBOURS
from ...core.regional.records import facts_of
from ...core.run.config import RunConfig
from ...core.run.report import MethodSection, about_config, gauge_sentences, method_sections
from ...core.run.settings import period_text
from ...core.sources.credits import agencies_behind, suppliers_of, terms_warnings
from ...core.topics.baseflow.methods import METHODS
from ...core.topics.quality.rules import flags_in_words, quality_in_words
from ...i18n import tr
from ..figures import Units
from ..layers.contents import StoredRow, rows_by_run
from ..layers.features import name_field
from ..layers.in_use import sites_set_aside, unasked_notes
from ..layers.stored_configs import stored_configs
from ..study.neighbour_check import check_gauges
from ..study.snapshot import Member, Position, Snapshot
from ..study.stored_flows import StoredFlows
from ..study.trend_test import TrendTest
from . import charts, figures
from .findings import findings, trend_finding

MOST_SHEETS = 500
_MOST_NAMED = 40
_ALWAYS_READ = ("bfi", "bf_hash", "bf_status", "bf_quality", "bf_flags", "bf_exclude")


@dataclass(frozen=True)
class GaugeSheet:
    title: str
    evidence: str
    hydrographs: list[charts.Chart]
    duration: charts.Chart | None
    figures: figures.Rows
    notes: str


@dataclass(frozen=True)
class ReportContents:
    subject: str
    doubts: list[str]
    findings: list[str]
    trends: str  # one of them, which the trend map repeats
    histogram: charts.Chart
    units: Units
    summary: figures.Rows
    tally: str
    gauges: figures.Rows
    set_aside: list[str]
    without_bfi: list[str]
    doubtful: list[str]
    methods: list[MethodSection]
    citations: list[str]
    sheets: list[GaugeSheet]
    positions: list[Position]
    credits: list[str]


class ReportReader:
    """Make it on the main thread; `read` runs in a task."""

    def __init__(
        self,
        layer: QgsVectorLayer,
        gauges: Snapshot,
        sheets: bool | Collection[str],
        columns: Sequence[str],
    ) -> None:
        """`sheets` holds the sites that get a sheet, or says whether all do."""
        ours = gauges.reader.ours
        self._columns = list(columns) or figures.usual_columns(ours)
        if unknown := [name for name in self._columns if name not in ours]:
            text = tr("'{0}' is not a result of this layer. Choose other columns.")
            raise BaseflowError(text.format(unknown[0]))
        if len(self._columns) > figures.MOST_COLUMNS:
            text = tr("The list of gauges has room for {0} columns. Choose fewer.")
            raise BaseflowError(text.format(figures.MOST_COLUMNS))
        if not stored_configs(layer):
            raise BaseflowError(tr("This layer has no results yet. Run first."))
        self._gauges, self._with_sheets = gauges, sheets
        self._flows = StoredFlows(layer, gauges)
        self._trend_test = TrendTest(layer, gauges, self._flows)

    def read(self, monitor: Monitor) -> ReportContents:
        self._gauges.fields_read |= {*_ALWAYS_READ, name_field(self._gauges.fields) or ""}
        everyone = self._gauges.members(monitor)
        spare = {m.feature.id() for m in everyone if m.row.set_aside or m.row.is_repeat} - {
            row.feature_id for row in sites_set_aside([m.row for m in everyone])
        }
        members = [m for m in everyone if m.row.status or m.row.has_result or m.row.set_aside]
        members = sorted((m for m in members if m.feature.id() not in spare), key=_site)
        in_use = [m for m in members if m.row.is_in_use and m.row.has_result]
        in_use = [member for member in in_use if member.row.bfi is not None]
        if not in_use:
            raise BaseflowError(tr("No gauge in use has a BFI. Run, or put some back in use."))
        runs = [(same[0].config, len(same)) for same in rows_by_run(m.row for m in in_use)]
        ours, units = self._gauges.reader.ours, Units.of(member.row for member in in_use)
        self._units = units
        aside = [member for member in members if member.row.set_aside]
        listed = set(map(id, (*in_use, *aside)))
        tally = gauge_sentences(
            Counter(member.row.quality for member in in_use),
            Counter(member.row.set_aside for member in aside),
            len(members),
            self._gauges.is_part,
        )
        reasons = [f"{member.title}: {member.row.set_aside}" for member in aside]
        if self._gauges.fields.lookupField("basin_km2") >= 0:
            lacking = tr(
                "These catchments lack any gauge that was set aside before they were made."
            )
            tally, reasons = [lacking, *tally[not aside :]], [lacking, *reasons]
        methods, citations = _methods(runs, in_use)
        marks, chance = self._trend_test.marks(in_use), self._trend_test.chance(in_use, monitor)
        trends = trend_finding(marks, chance, self._trend_test.marked(in_use))
        self._differences, unchecked = self._against_neighbours(in_use, monitor)
        differing = [
            f"{member.title}: {said}"
            for member in in_use
            if (said := self._differences.get(member.row.feature_id))
        ]
        suppliers = suppliers_of(member.row.source for member in members)
        for warning in terms_warnings(suppliers):
            monitor.warn(warning)
        return ReportContents(
            subject_of([member.row for member in in_use]),
            [
                *unasked_notes([m.row for m in everyone]),
                *_doubts(runs, in_use),
                *terms_warnings(suppliers),
            ],
            findings(in_use, ours, units, len(aside), trends, len(differing)),
            trends,
            charts.histogram([member["bfi"] for member in in_use]),
            units,
            figures.summary(in_use, ours, units),
            " ".join(tally),
            figures.gauge_list(in_use, self._columns, ours, units),
            reasons,
            [f"{m.title}: {m.row.problem}" for m in members if id(m) not in listed],
            [*_doubtful(in_use), *differing[:_MOST_NAMED], *_more(len(differing)), *unchecked],
            methods,
            citations,
            self._sheets(list(filter(self._has_sheet, in_use)), monitor),
            [member.position for member in members if member.position],
            [one.credit for one in suppliers],
        )

    def _against_neighbours(
        self, in_use: list[Member], monitor: Monitor
    ) -> tuple[dict[int, str], list[str]]:
        """How each gauge differs, by feature id; and a line on any that could not be checked."""
        if sum(member.position is not None for member in in_use) <= FEWEST_NEIGHBOURS:
            return {}, []
        quiet = dataclasses.replace(monitor, warn=lambda text: None, progress=lambda percent: None)
        facts = {
            member.row.feature_id: facts_of(loaded)
            for member, loaded in self._flows.load(in_use, quiet)
            if not isinstance(loaded, str)
        }
        found = check_gauges(in_use, facts, monitor)
        text = tr(
            "{0:,} gauge(s) (was|were) not checked against the neighbours, as the flows have "
            "changed since the run or cannot be had."
        )
        return (
            {found.rows[one.site].feature_id: one.sentences for one in found.check.differences},
            [text.format(len(found.unread))] if found.unread else [],
        )

    def _has_sheet(self, member: Member) -> bool:
        sheets = self._with_sheets
        return sheets if isinstance(sheets, bool) else member.row.key in sheets

    def _sheets(self, members: list[Member], monitor: Monitor) -> list[GaugeSheet]:
        if len(members) > MOST_SHEETS:
            text = tr(
                "A report holds at most {0} sheets, and {1:,} are asked for. Pick fewer gauges."
            )
            raise BaseflowError(text.format(MOST_SHEETS, len(members)))
        sheets: dict[int, GaugeSheet] = {}
        for member, loaded in self._flows.load(members, monitor):
            sheets[id(member)] = (
                self._sheet(member, [], None, loaded)
                if isinstance(loaded, str)
                else self._sheet(member, charts.hydrographs(loaded), charts.duration(loaded))
            )
            monitor.progress(100 * len(sheets) / len(members))
        found = [sheets[id(member)] for member in members]
        if bare := [sheet for sheet in found if sheet.duration is None]:
            monitor.warn(
                tr(
                    "{0:,} sheet(s) (has|have) no plots, and (says|say) why. Run (that "
                    "gauge|those gauges) again."
                ).format(len(bare))
            )
        return found

    def _sheet(
        self,
        member: Member,
        hydrographs: list[charts.Chart],
        duration: charts.Chart | None,
        problem: str = "",
    ) -> GaugeSheet:
        row = member.row
        method = METHODS[row.config.settings["method"]].label if row.config else ""
        dates = tr("{0} to {1}").format(member["date_first"], member["date_last"])
        quality = row.quality and tr("Quality {0}").format(quality_in_words(row.quality, row.flags))
        notes = (
            problem and tr("There are no plots.") + f" {problem}",
            row.problem,
            self._differences.get(row.feature_id),
            row.notes,
        )
        return GaugeSheet(
            member.title,
            "  ·  ".join(filter(None, (method, dates, quality))),
            hydrographs,
            duration,
            figures.key_figures(member, self._gauges.reader.ours, self._units),
            self._units.in_words(" ".join(filter(None, notes))),
        )


Runs = Sequence[tuple[RunConfig | None, int]]  # each with its count of gauges


def _site(member: Member) -> str:
    return member.row.site


def subject_of(rows: Sequence[StoredRow]) -> str:
    """The line under the title. A report of release 1.1 is judged by it, so its form must stay."""
    configs = [same[0].config for same in rows_by_run(rows) if same[0].config]
    methods = dict.fromkeys(METHODS[config.settings["method"]].label for config in configs)
    periods = dict.fromkeys(period_text(config.settings) for config in configs)
    return "  ·  ".join([tr("{0:,} gauge(s)").format(len(rows)), *methods, *periods])


def _doubts(runs: Runs, in_use: Sequence[Member]) -> list[str]:
    doubts = []
    if len(runs) > 1:
        text = tr("The map and tables mix results of {0} different runs, which Methods describes.")
        doubts.append(text.format(len(runs)))
    if stale := sum(bool(member.row.failure) for member in in_use):
        doubts.append(tr("{0:,} gauge(s) (was|were) not updated by the last run.").format(stale))
    bare = [member.row.source for member in in_use if member["bf_area"] is None]
    if any(agency.area_advice for agency in agencies_behind(bare)):
        text = tr(
            "There is no drainage area at {0:,} of the {1:,} gauges. That leaves out their "
            "depths, recharge, PART and HYSEP, so their methods also seem to differ less."
        )
        doubts.append(text.format(len(bare), len(in_use)))
    return doubts


def _more(differing: int) -> list[str]:
    text = tr("{0:,} more gauge(s) (differs|differ) from the neighbours. Records lists them all.")
    return [text.format(differing - _MOST_NAMED)] if differing > _MOST_NAMED else []


def _doubtful(in_use: Sequence[Member]) -> list[str]:
    """A line for each doubt, with the sites that have it."""
    sites: dict[str, list[str]] = {}
    for member in in_use:
        for code in filter(None, member.row.flags.split(",")):
            sites.setdefault(flags_in_words(code).capitalize(), []).append(member.row.key)
    counted = tr("{0:,} of the {1:,} gauges")
    listed = {
        doubt: counted.format(len(own), len(in_use)) if len(own) > _MOST_NAMED else ", ".join(own)
        for doubt, own in sites.items()
    }
    return [f"{doubt}: {which}." for doubt, which in listed.items()]


def _methods(runs: Runs, in_use: Sequence[Member]) -> tuple[list[MethodSection], list[str]]:
    """The sections of each run, and the citations of all."""
    methods, citations = [], []
    for config, count in runs:
        where = ", " + tr("at {0:,} gauge(s)").format(count) if len(runs) > 1 else ""
        if config is None:
            methods.append(
                MethodSection(tr("Unknown") + where, tr("The settings cannot be read."), [])
            )
            continue
        alike = [
            m
            for m in in_use
            if m.row.config and (len(runs) == 1 or not m.row.config.differences_from(config))
        ]
        sources = {member.row.source for member in alike}
        dates = sorted(str(date) for member in alike if (date := member["bf_fetched"]))
        retrieved = " – ".join(dict.fromkeys([*dates[:1], *dates[-1:]]))
        sections = method_sections(config, retrieved, sources)
        methods += [dataclasses.replace(one, heading=one.heading + where) for one in sections]
        about = about_config(config, retrieved, sources=sources)
        citations += [text for item, text in about if item == "citation"]
    return methods, sorted(set(citations))
