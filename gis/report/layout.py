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
from ...i18n import tr
from ..layers.schema import has_results
from ..regional.projection import extent_in, true_to_scale
from ..study.account import account_of
from ..study.kind import kind_of
from .contents import GaugeSheet, ReportContents
from .maps import add_map
from .pages import MUTED, ROW_HEIGHT, WARNING, Pages, column_width
from .pdf import print_pdf

_MARGIN_SHARE, _LEAST_MARGIN = 0.08, 5000


@dataclass(frozen=True)
class ReportChoices:
    title: str = ""
    credit: str = ""  # a line under the title
    paper: str = "A4"
    extent: QgsReferencedRectangle | None = None  # unless it is to take in every gauge
    further_maps: Sequence[str] = field(default_factory=tuple)  # layer ids, a page each
    pdf: Path | None = None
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
        self._pages = Pages(self.layout, choices.paper, self.title)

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
        pages.paragraph(f"{self._choices.credit.strip()}\n{made}".strip(), 7.5, colour=MUTED)
        for doubt in contents.doubts:
            pages.paragraph(doubt, bold=True, colour=WARNING)
        self._map([self._gauges()])
        pages.heading(tr("Summary of the gauges in use"))
        yield from pages.table(contents.summary, (72, *[18] * 6), range(1, 7))
        spread = tr(
            "The BFI spread is a gauge's largest BFI less its smallest, over eight methods."
        )
        pages.paragraph(f"{contents.tally} {spread}")

        for layer in map(self._project.mapLayer, self._choices.further_maps):
            if layer is not None:
                yield from self._further_map(layer)
                yield
        pages.new_page()
        for heading, lines in (
            (tr("Set aside"), contents.set_aside),
            (tr("Without a BFI that stands"), contents.without_bfi),
            (tr("Methods"), contents.methods),
            (tr("References"), contents.citations),
        ):
            if lines:
                pages.heading(heading)
            for line in lines:
                pages.paragraph(line, gap=1.2)
                yield
        pages.heading(tr("Gauges in use"))
        # A name may be cut short, but no flag.
        flags = min(max(column_width(row[2]) for row in contents.gauges), 95)
        yield from pages.table(contents.gauges, (28, 113 - flags, flags, 16, 12, 11), range(3, 6))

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
        self._map([layer] if is_alone else [self._gauges(), layer])
        for paragraph in account.paragraphs if account else ():
            pages.paragraph(paragraph)
        if kind and kind.listing:
            listing = kind.listing(layer)
            yield from pages.table(listing.rows, listing.widths, listing.numbers)
            for note in listing.notes:
                pages.paragraph(note, 7.5, gap=0.5)

    def _map(self, subjects: list[QgsMapLayer]) -> None:
        project, positions = self._project, self._contents.positions
        if not positions:
            return self._pages.paragraph(tr("The gauges have no positions, so there is no map."))
        crs = true_to_scale(project.crs(), positions, Monitor())
        extent: QgsRectangle = extent_in(
            crs, project.transformContext(), self._choices.extent or positions
        )
        if self._choices.extent is None:
            for layer in subjects:
                if (kind := kind_of(layer)) and kind.widens_map:
                    own_extent = QgsReferencedRectangle(layer.extent(), layer.crs())
                    extent.combineExtentWith(extent_in(crs, project.transformContext(), own_extent))
            extent.grow(max(_MARGIN_SHARE * max(extent.width(), extent.height()), _LEAST_MARGIN))
        root = project.layerTreeRoot()
        own = {self._gauge_layer_id, *self._choices.further_maps}
        base = [
            layer
            for layer in root.layerOrder()
            if layer in root.checkedLayers() and layer.id() not in own and not _shows_results(layer)
        ]
        add_map(
            self._pages, [*subjects, *base], subjects[::-1], crs, extent, self._pages.paper[1] / 2
        )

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
