"""Saves what the hydrograph dock shows."""

from __future__ import annotations

from functools import partial

from ...core.sources.credits import picture_credits, suppliers_of, terms_warnings
from ...gis.export.hefr import export_for_hefr
from ...gis.output.writer import replacing
from ...i18n import tr
from ..common.exporting import start_export
from ..common.messages import Messages
from ..dialogs.files import path_to_save
from .dock import Badge, HydrographDock
from .plots.pictures import save_picture


def save_plot(dock: HydrographDock, messages: Messages) -> None:
    view, scene = dock.plots.view, dock.plots.scene
    if view is None or scene is None:
        return
    title = f"{dock.title.text()}: {view.label}"
    mark: dict[Badge | None, str] = {
        Badge.TRIAL: tr("(trial settings)"),
        Badge.CHANGED: tr("(not the stored result)"),
    }
    record = scene.analysis.record
    if path := path_to_save(dock, tr("Save plot"), title, {".png": "PNG", ".svg": "SVG"}):
        with messages.showing_errors():
            with replacing(path) as new:
                marked = f"{title} {mark.get(dock.state, '')}".strip()
                save_picture(
                    view,
                    scene,
                    marked,
                    new.path,
                    picture_credits([record.source], record.retrieved),
                )
            messages.success(tr("Saved {0}").format(path))
            for warning in terms_warnings(suppliers_of([record.source])):
                messages.warn(warning)


def save_for_hefr(dock: HydrographDock, messages: Messages) -> None:
    if dock.plots.scene is None:
        return
    analysis = dock.plots.scene.analysis
    name = f"{analysis.record.site_no} hefr"
    if path := path_to_save(dock, tr("Export for HEFR"), name, {".xlsx": "Excel"}):
        write = partial(export_for_hefr, analysis, path)
        start_export(tr("Exporting for HEFR"), write, path, messages)
