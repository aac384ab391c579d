"""Chooses a collection, and says what it holds."""

from __future__ import annotations

from functools import partial
from pathlib import Path

from qgis.PyQt.QtWidgets import QDialog, QDialogButtonBox, QWidget

from ...core.monitor import Monitor
from ...core.sources.collections.layouts import LAYOUTS
from ...core.sources.collections.source import open_collection
from ...gis.tasks import LatestTask
from ...i18n import tr
from ..common.path_box import PathBox
from ..common.widgets import form_layout, ok_and_cancel, plain_label


class CollectionDialog(QDialog):
    def __init__(self, parent: QWidget, path: str = "") -> None:
        super().__init__(parent, windowTitle=tr("Open a collection"), minimumWidth=620)
        self.box = PathBox(path, tr("Its top folder, or the file of HYDAT or GRDC"))
        self.summary = plain_label()
        self.summary.setMinimumHeight(5 * self.fontMetrics().lineSpacing())
        buttons = ok_and_cancel(self, tr("Open"))
        self._ok = buttons.button(QDialogButtonBox.StandardButton.Ok)
        self._task = LatestTask(tr("Reading a collection"), self.summary.setText)
        form = form_layout(self, 10)
        for widget in (self.box, self.summary, buttons):
            form.addRow(widget)
        self.box.chosen.connect(self.refresh)
        self.finished.connect(lambda: self._task.stop())
        self.refresh()

    @property
    def path(self) -> str:
        return str(Path(self.box.path).absolute())

    def refresh(self) -> None:
        self._task.stop()
        self._ok.setEnabled(False)
        if not self.box.path:
            return self.summary.setText(tr("These can be opened: {0}.").format(", ".join(LAYOUTS)))
        self.summary.setText(tr("Reading…"))
        self._task.start(partial(_summary, self.path), self._show)

    def _show(self, summary: str) -> None:
        self.summary.setText(summary)
        self._ok.setEnabled(True)


def _summary(path: str, monitor: Monitor) -> str:
    collection = open_collection(path, monitor.checkpoint)
    layout, counts = collection.layout, (len(collection.stations), len(collection.gauged))
    text = tr("{0}: {1:,} gauge(s), of which {2:,} (has|have) a record here.").format(
        layout.label, *counts
    )
    outlines = tr("It has outlines.") if collection.outlines else tr("It has no outlines.")
    if collection.stations["lat"].isna().all():
        outlines = tr("It has no positions or areas here. Choose the folder above, if it has them.")
    return f"{text} {outlines}\n\n{layout.credit}. {layout.licence}."
