"""Lays a report out, and prints it. Both go in steps, so that they can be watched and stopped."""

from __future__ import annotations

import datetime
from collections.abc import Generator, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

from qgis.core import (
    QgsMapLayer,
    QgsPrintLayout,
    QgsProject,
    QgsRectangle,
    QgsReferencedRectangle,
    QgsVectorLayer,
)

from ... import __version__
from ...core.errors import BaseflowError
from ...core.monitor import Monitor
from ...core.topics.recharge.topic import ASSUMES
from ...i18n import tr
from ..layers.layer_notes import recall
from ..layers.schema import has_results
from ..maps.backdrop import backdrop_layers
from ..regional.projection import extent_in, true_to_scale
from ..study.account import account_of
from ..study.kind import kind_of
from .charts import colour_key
from .contents import GaugeSheet, ReportContents
from .maps import add_map
from .page_styles import GAUGE_MAPS, OWN_STYLE, PageLayer, as_styled, gauges_styled, map_remark
from .pages import MUTED, ROW_HEIGHT, WARNING, WIDTH, Pages, column_width
from .pdf import print_pdf

_MEANINGS = {
    "q7_10_km2": tr(
        "7Q10 is the lowest mean flow over seven days that is to be expected once in ten years. "
        "It is divided by the drainage area, so that rivers of any size can be compared."
    ),
    "rch_mm_yr": tr(
        "Recharge is the water that reaches the groundwater, as a depth. It is estimated by the "
        "USGS method RORA, from how far each storm raises the river's recession."
    )
    + f" {ASSUMES}",
    "bfi_trend": tr("A trend is called clear where the Mann-Kendall test gives p < 0.05."),
    "bfi_spread": tr("The spread is a gauge's largest BFI less its smallest, over eight methods."),
}
_MAP_HEIGHT, _LEAST_MAP_HEIGHT, _AROUND_A_MAP = 200, 85, 28
_MEANING_HEIGHT = 14  # kept free under a map, so that its explanation gets no page of its own
_MARGIN_SHARE, _LEAST_MARGIN = 0.08, 5000


@dataclass(frozen=True)
class ReportChoices:
    title: str = ""
    credit: str = ""  # a line under the title
    paper: str = "A4"
    extent: QgsReferencedRectangle | None = None  # unless it is to take in every gauge
    further_maps: Sequence[str] = field(default_factory=tuple)  # layer ids, a page each
    pdf: Path | None = None
    gauge_maps: Sequence[str] = ("bfi",)  # keys of GAUGE_MAPS; the first is on the first page
    labels: str = ""  # a key of LABELS
    stale_maps: Mapping[str, str] = field(default_factory=dict)  # why, by layer id


def _shows_results(layer: QgsMapLayer) -> bool:
    """Such a layer would need a legend, so it is no background."""
    return bool(
        account_of(layer) or (isinstance(layer, QgsVectorLayer) and has_results(layer.fields()))
    )


def usual_title(gauges: QgsVectorLayer) -> str:
    return tr("Baseflow: {0}").format(gauges.name())


class ReportLayout:
    """All of it runs on the main thread, as QGIS's layouts must."""

    def __init__(
        self,
        project: QgsProject,
        gauge_layer_id: str,
        contents: ReportContents,
        choices: ReportChoices,
    ) -> None:
        self._project, self._contents, self._choices = project, contents, choices
        self._gauge_layer_id = gauge_layer_id
        self.title, self.layout = choices.title, QgsPrintLayout(project)
        self._pages = Pages(
            self.layout, choices.paper, "  ·  ".join([self.title, *contents.credits])
        )

    def steps(self) -> Generator[float, None, None]:
        """Builds and prints it, yielding the percentage done."""
        sheets, share = self._contents.sheets, 40 if self._choices.pdf else 100
        self.layout.undoStack().blockCommands(True)
        for _ in self._main_pages():
            yield 0
        for done, sheet in enumerate(sheets):
            for _ in self._sheet(sheet):
                yield share * done / len(sheets)
        self.layout.undoStack().blockCommands(False)
        if self._choices.pdf:
            self._gauges()
            with closing(print_pdf(self.layout, self._choices.pdf, self.title)) as printing:
                for percent in printing:
                    yield share + percent * (100 - share) / 100
                    self._gauges()  # which raises if the layer has gone

    def _gauges(self) -> QgsVectorLayer:
        if (layer := self._project.mapLayer(self._gauge_layer_id)) is None:
            raise BaseflowError(tr("The gauge layer has left the project, so there is no report."))
        return layer

    def _main_pages(self) -> Iterator[None]:
        pages, contents = self._pages, self._contents
        pages.new_page()
        pages.paragraph(self.title, 17, bold=True, gap=1)
        made = tr("Made on {0} with Baseflow Mapper {1}.").format(
            datetime.date.today(), __version__
        )
        pages.paragraph(contents.subject, 9.5, gap=1)
        lines = self._choices.credit.strip(), made, "  ·  ".join(contents.credits)
        pages.paragraph("\n".join(filter(None, lines)), 7.5, colour=MUTED)
        for doubt in contents.doubts:
            pages.paragraph(doubt, bold=True, colour=WARNING)
        pages.heading(tr("Findings"))
        for finding in (*contents.findings, *self._findings_of_products()):
            pages.paragraph(finding, gap=1)
        pages.y += 1
        pages.chart(contents.histogram)
        for number, name in enumerate(self._choices.gauge_maps):
            yield
            self._gauge_map(name, is_first=not number)
        for layer in map(self._project.mapLayer, self._choices.further_maps):
            if layer is not None:
                yield
                yield from self._further_map(layer)
        yield from self._tables()
        yield from self._methods()

    def _findings_of_products(self) -> list[str]:
        choices = self._choices
        fresh = (key for key in choices.further_maps if key not in choices.stale_maps)
        layers = (one for one in map(self._project.mapLayer, fresh) if one is not None)
        return list(dict.fromkeys(a.finding for a in map(account_of, layers) if a and a.finding))

    def _gauge_map(self, name: str, is_first: bool) -> None:
        pages = self._pages
        meaning = _MEANING_HEIGHT * ((name in _MEANINGS) + (name == "bfi_trend"))
        if not is_first or pages.room < _LEAST_MAP_HEIGHT + _AROUND_A_MAP + meaning:
            pages.new_page()
        pages.heading(GAUGE_MAPS[name], 11 if is_first else 13)
        if remark := map_remark(self._gauges(), name):
            pages.paragraph(remark, 7.5, colour=MUTED, gap=1)
        height = min(pages.room - 17 - meaning, _MAP_HEIGHT)
        self._map([self._gauges_as(name, self._choices.labels)], height)
        if name == OWN_STYLE and (diagrams := self._gauges().diagramRenderer()):
            for pie in diagrams.diagramSettings():
                pages.chart(colour_key(pie.categoryLabels, [c.name() for c in pie.categoryColors]))
        if name in _MEANINGS:
            pages.paragraph(_MEANINGS[name])
        if name == "bfi_trend":
            pages.paragraph(self._contents.trends)

    def _gauges_as(self, name: str, labels: str = "") -> PageLayer:
        return gauges_styled(self._gauges(), name, self._contents.units, labels)

    def _tables(self) -> Iterator[None]:
        pages, contents = self._pages, self._contents
        pages.new_page()
        pages.heading(tr("Summary of the gauges in use"), 13)
        yield from pages.table(contents.summary, (72, *[18] * 6), range(1, 7))
        spread = tr(
            "Q95 is the flow that is exceeded on 95% of days. The BFI spread is a gauge's largest "
            "BFI less its smallest, over eight methods."
        )
        pages.paragraph(f"{contents.tally} {spread}")
        for heading, lines in (
            (tr("Doubts about the records"), contents.doubtful),
            (tr("Set aside"), contents.set_aside),
            (tr("Without a BFI that stands"), contents.without_bfi),
        ):
            yield from self._lines(heading, lines)
        pages.heading(tr("Gauges in use"))
        count = len(contents.gauges[0]) - 3
        site = min(max(column_width(row[0]) for row in contents.gauges), 32)
        widths = (site, WIDTH - site - 12 - 16 * count, 12, *[16] * count)
        yield from pages.table(contents.gauges, widths, range(3, 3 + count))

    def _methods(self) -> Iterator[None]:
        pages, sections = self._pages, self._contents.methods
        pages.make_room(pages.paper[1] / 2)
        pages.heading(tr("Methods"), 13)
        for section in sections:
            pages.make_room(20)
            pages.paragraph(section.heading, 9, bold=True, gap=0.5)
            pages.paragraph(section.text)
            yield
        rows = [
            [section.heading, *parameter]
            for section in sections
            for parameter in section.parameters
        ]
        if rows:
            pages.heading(tr("Parameters"))
            headings = [tr("Topic"), tr("Parameter"), tr("Value")]
            yield from pages.table([headings, *rows], (55, 75, 50), range(0))
        yield from self._lines(tr("References"), self._contents.citations)

    def _lines(self, heading: str, lines: Sequence[str]) -> Iterator[None]:
        if lines:
            self._pages.heading(heading)
        for line in lines:
            self._pages.paragraph(line, gap=1.2)
            yield

    def _further_map(self, layer: QgsMapLayer) -> Iterator[None]:
        pages, account = self._pages, account_of(layer)
        pages.new_page()
        pages.heading(account.title if account else layer.name(), 13)
        kind, reason = kind_of(layer), self._choices.stale_maps.get(layer.id())
        if reason:
            text = tr(
                "Out of date: this page is not of the results in the rest of this report. {0}"
            )
            pages.paragraph(text.format(reason), bold=True, colour=WARNING)
        is_alone = reason or (kind and kind.stands_for_gauges)
        own, units = as_styled(layer), self._contents.units
        if account and account.caption:
            pages.paragraph("  ·  ".join(account.caption), 7.5, colour=MUTED, gap=1)
        # A further map is in the colours of the BFI, so the gauges over it are too.
        self._map([own] if is_alone else [self._gauges_as("bfi"), own], pages.paper[1] / 2)
        for paragraph in account.paragraphs if account else ():
            pages.paragraph(units.in_words(paragraph))
        if kind and kind.listing:
            listing = kind.listing(layer, units)
            yield from pages.table(listing.rows, listing.widths, listing.numbers)
            for note in listing.notes:
                pages.paragraph(units.in_words(note), 7.5, gap=0.5)

    def _map(self, subjects: list[PageLayer], height: float) -> None:
        project, positions = self._project, self._contents.positions
        if not positions:
            return self._pages.paragraph(tr("The gauges have no positions, so there is no map."))
        crs = true_to_scale(project.crs(), positions, Monitor())
        extent: QgsRectangle = extent_in(
            crs, project.transformContext(), self._choices.extent or positions
        )
        if self._choices.extent is None:
            for layer in (one.layer for one in subjects):
                if (kind := kind_of(layer)) and kind.widens_map:
                    own_extent = QgsReferencedRectangle(layer.extent(), layer.crs())
                    extent.combineExtentWith(extent_in(crs, project.transformContext(), own_extent))
            extent.grow(max(_MARGIN_SHARE * max(extent.width(), extent.height()), _LEAST_MARGIN))
        add_map(self._pages, subjects, self._base(), crs, extent, height, self._contents.units)

    def _base(self) -> list[QgsMapLayer]:
        """The visible layers that hold no results; or else the world map, added unseen."""
        project, root = self._project, self._project.layerTreeRoot()
        own = {self._gauge_layer_id, *self._choices.further_maps}
        checked = (layer for layer in root.layerOrder() if layer in root.checkedLayers())
        if base := [one for one in checked if one.id() not in own and not _shows_results(one)]:
            return base
        world = [layer for layer in project.mapLayers().values() if recall(layer, "backdrop")]
        world = world or [project.addMapLayer(layer, False) for layer in backdrop_layers()]
        return sorted(world, key=lambda layer: layer.fields().lookupField("admin") < 0)

    def _sheet(self, sheet: GaugeSheet) -> Iterator[None]:
        pages = self._pages
        pages.new_page()
        yield
        pages.heading(sheet.title, 12)
        pages.paragraph(sheet.evidence)
        for chart in sheet.hydrographs:
            yield
            pages.chart(chart)
        yield
        pages.make_room(max(70, (len(sheet.figures) + 1) * ROW_HEIGHT))
        top = pages.y
        if sheet.duration:
            pages.chart(sheet.duration)
        below_chart, pages.y = pages.y, top
        yield from pages.table(sheet.figures, (68, 18), range(1, 2), x=94 if sheet.duration else 0)
        pages.y = max(pages.y, below_chart)
        pages.paragraph(tr("Notes"), bold=True, gap=0.5)
        pages.paragraph(sheet.notes or tr("None."), 7.5)
