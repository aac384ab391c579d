"""A report: a print layout of the study, and perhaps its PDF."""

from __future__ import annotations

import dataclasses
import hashlib
import re
from collections.abc import Generator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from qgis.core import (
    QgsLayoutItemLabel,
    QgsLayoutItemMap,
    QgsPrintLayout,
    QgsProcessing,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterExtent,
    QgsProcessingParameterField,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterString,
    QgsProcessingParameterVectorLayer,
    QgsProject,
)

from ...core.declare.fields import STATUS
from ...core.monitor import Monitor
from ...i18n import tr
from ..layers.watcher import describe_layer
from ..maps.labels import LABELS
from ..maps.own_style import has_default_style
from ..maps.styles import style_after_run
from ..report.contents import ReportContents, ReportReader, subject_of
from ..report.layout import ReportChoices, ReportLayout, usual_title
from ..report.page_styles import GAUGE_MAPS, OWN_STYLE, possible_maps, usual_maps
from ..report.pages import PAPERS
from ..study.account import GAUGES, Account, account_of, gauge_layer_of, holder_of
from ..study.file_accounts import reconcile
from ..study.judge import Judge, Verdict
from ..study.kind import OUTPUT, ProductKind, Work
from ..study.layouts import add_layout, layout_digest
from ..study.order import Order
from ..study.product import LayoutProduct
from ..study.snapshot import Member

PICKED_SHEETS = "picked sheets"  # sites; only the panel sets it
_PDF_DIGEST = "pdf digest"


@dataclass(kw_only=True)
class Report(LayoutProduct):
    contents: ReportContents
    choices: ReportChoices

    def steps(self, project: QgsProject, earlier_key: str = "") -> Generator[float, None, None]:
        report = ReportLayout(project, self.account.gauge_layer, self.contents, self.choices)
        yield from report.steps()
        self.layout, values = report.layout, dict(self.account.values or {})
        if pdf := self.choices.pdf:
            self.news = tr("Saved {0}").format(pdf)
            values |= {OUTPUT: _within(pdf, project), _PDF_DIGEST: _digest_of(pdf)}
        account = dataclasses.replace(
            self.account, values=values, contents=layout_digest(self.layout)
        )
        account.attach_to(self.layout)
        self.warnings += add_layout(
            self.layout, self.title, project, holder_of(earlier_key, project)
        )


def _prepare(order: Order) -> Work:
    gauges, values, project = order.layers[GAUGES], order.values, order.project
    if has_default_style(gauges):
        style_after_run(gauges)
    describe_layer(gauges)
    sheets = values.get(PICKED_SHEETS) or bool(values.get("SHEETS"))
    reader = ReportReader(gauges, order.gauges(having=[STATUS.name]), sheets, _columns(order))
    possible, asked = possible_maps(gauges), values.get("GAUGE_MAPS")
    maps = [list(GAUGE_MAPS)[number] for number in asked] if asked else usual_maps(gauges)
    order.gauges().fields_read |= set(maps) - {OWN_STYLE}
    pdf, warnings = _pdf_of(order)
    text = tr("No gauge in use has a value for the map '{0}', so it is left out.")
    warnings += [text.format(GAUGE_MAPS[name]) for name in maps if name not in possible]
    choices = ReportChoices(
        (values.get("TITLE") or "").strip() or usual_title(gauges),
        values.get("CREDIT") or "",
        list(PAPERS)[values.get("PAPER") or 0],
        order.extent("EXTENT"),
        [layer.id() for layer in order.maps],
        pdf,
        [name for name in maps if name in possible],
        list(LABELS)[values.get("LABELS") or 0],
    )
    for layer in order.maps:
        reconcile(layer)
    judge, study = Judge(project, order.maps, gauges), gauge_layer_of(gauges, project)
    names = {layer.id(): layer.name() for layer in order.maps}
    of_others = {
        layer.id(): Verdict(tr("It was made from other gauges than those of this report."))
        for layer in order.maps
        if (origin := gauge_layer_of(layer, project)) is not layer and origin is not study
    }
    if account_of(gauges):  # catchments, say, which may be behind their own gauges
        own_judge, own_id = Judge(project, [gauges]), gauges.id()
    else:
        own_judge, own_id = None, ""

    def read(monitor: Monitor) -> Report:
        contents, verdicts = reader.read(monitor), judge.verdicts(monitor)
        if own_judge and (own := own_judge.verdicts(monitor).get(own_id)) and own.is_stale:
            contents.doubts.append(tr("These gauges are out of date. {0}").format(own.reason))
            warnings.append(contents.doubts[-1])
        stale = {key: one for key, one in (of_others | verdicts).items() if one.is_stale}
        marks = {key: stale[key].reason for key in names if key in stale}
        text = tr("'{0}' is out of date, as its page says. {1}")
        return Report(
            title=choices.title,
            paragraphs=[],
            shown={key: judge.state_of(key) + " stale" * (key in stale) for key in names},
            warnings=[*warnings, *(text.format(names[key], why) for key, why in marks.items())],
            contents=contents,
            choices=dataclasses.replace(choices, stale_maps=marks),
        )

    return read


def _columns(order: Order) -> list[str]:
    """An update does without a column whose topic has since been unticked and its field deleted."""
    asked, fields = order.values.get("COLUMNS") or [], order.layers[GAUGES].fields()
    return [name for name in asked if not order.is_update or fields.lookupField(name) >= 0]


def _pdf_of(order: Order) -> tuple[Path | None, list[str]]:
    """Where the PDF goes, and any warning. An update replaces only the very file that we wrote."""
    if not (stored := order.values.get(OUTPUT)):
        return None, []
    if not order.is_update:
        return Path(stored), []
    folder = Path(order.project.absolutePath())
    for path in (folder / Path(stored).name, folder / stored):
        if _digest_of(path) == order.values.get(_PDF_DIGEST):
            return path, []
    text = tr(
        "{0} has been moved or changed, so no PDF was written. Choose Study › Report for one."
    )
    return None, [text.format(stored)]


def _within(path: Path, project: QgsProject) -> str:
    """Relative to the project where it can be, so that a copy of the project has its own."""
    folder = project.absolutePath()
    return (path.relative_to(folder) if folder and path.is_relative_to(folder) else path).as_posix()


def _digest_of(path: Path) -> str:
    with suppress(OSError):
        return hashlib.sha256(path.read_bytes()).hexdigest()[:16]
    return ""


def _released_account(layout: QgsPrintLayout) -> Account | None:
    """Release 1.1 kept none, but its first page names the count, the method and the period."""
    items = sorted(
        (
            item
            for item in layout.items()
            if isinstance(item, QgsLayoutItemLabel | QgsLayoutItemMap)
        ),
        key=lambda item: item.pos().y(),
    )
    texts = [item.text() for item in items if isinstance(item, QgsLayoutItemLabel)]
    maps = [item.layers() for item in items if isinstance(item, QgsLayoutItemMap)]
    subject = next((text for text in texts if " gauge(s)  ·  " in text), "")
    if subject and maps and maps[0] and any("with Baseflow Mapper 1.1" in text for text in texts):
        return Account(KIND.name, texts[0], maps[0][0].id(), [], subject)
    return None


def _released_subject(members: Sequence[Member]) -> str:
    rows = [m.row for m in members if m.row.is_in_use or m.row.is_repeat]
    subject = subject_of([row for row in rows if row.has_result and row.bfi is not None])
    return re.sub(r" gauges?\b", " gauge(s)", subject, count=1)


def _parameters() -> list[QgsProcessingParameterDefinition]:
    any_layer = QgsProcessing.SourceType.TypeMapLayer
    return [
        QgsProcessingParameterVectorLayer(GAUGES, tr("Gauges with results")),
        QgsProcessingParameterString("TITLE", tr("Title"), optional=True),
        QgsProcessingParameterString("CREDIT", tr("A line under the title"), optional=True),
        QgsProcessingParameterBoolean("SHEETS", tr("A sheet for each gauge"), False, True),
        QgsProcessingParameterMultipleLayers(
            "MAPS", tr("Further maps, a page each"), any_layer, optional=True
        ),
        QgsProcessingParameterExtent("EXTENT", tr("Extent of the maps"), optional=True),
        QgsProcessingParameterEnum("PAPER", tr("Paper"), list(PAPERS), False, 0, True),
        QgsProcessingParameterEnum(
            "GAUGE_MAPS", tr("Maps of the gauges"), list(GAUGE_MAPS.values()), True, None, True
        ),
        QgsProcessingParameterField(
            "COLUMNS", tr("Columns of the list"), None, GAUGES, allowMultiple=True, optional=True
        ),
        QgsProcessingParameterEnum("LABELS", tr("Labels"), list(LABELS.values()), False, 0, True),
        QgsProcessingParameterFileDestination(OUTPUT, "PDF", "PDF (*.pdf)", None, True),
    ]


KIND = ProductKind(
    name="report",
    algorithm="report",
    label=tr("Report"),
    help=tr(
        "Makes an editable print layout: findings, maps, a summary, what was set aside, the "
        "methods "
        "and references, and perhaps a sheet for each gauge. It can also write it as a "
        "PDF.\n\nThe layout joins the project if the gauges are in it. Unless you choose "
        "further maps, they are the products that were made from these gauges. One that is out "
        "of date says so on its page."
    ),
    menu=tr("Report…"),
    place=40,
    layer_name=tr("Report"),
    parameters=_parameters,
    prepare=_prepare,
    suffix="",
    identity=["TITLE"],
    reads_of_run=lambda config: str([config.source, config.settings.changes()]),
    released_account=_released_account,
    released_digest=_released_subject,
)
