"""The USGS key and the cache."""

from __future__ import annotations

from qgis.gui import QgsPasswordLineEdit
from qgis.PyQt.QtCore import QLocale
from qgis.PyQt.QtWidgets import QDialog, QLabel, QPushButton, QWidget

from ...core.errors import BaseflowError
from ...core.regional.basins import BasinCache
from ...core.sources.usgs.agency import USGS
from ...gis.home import flow_caches, home_folder, result_cache
from ...gis.network import has_api_key, store_api_key
from ...i18n import tr
from ..common.widgets import confirm, form_layout, ok_and_cancel, plain_label, row, tooltip


class OptionsDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, windowTitle=tr("Baseflow Mapper options"), minimumWidth=460)
        self.key = QgsPasswordLineEdit()
        self.remove_button = QPushButton(tr("Remove"), clicked=self._remove_key, autoDefault=False)
        self.cache_size = plain_label()
        self.clear_button = QPushButton(tr("Clear"), clicked=self._clear_cache, autoDefault=False)
        self.clear_button.setToolTip(
            tr("Results stay. Flows are downloaded again when they are needed.")
        )
        self.problem = plain_label()
        advice = tr(
            'A <a href="{0}">free key</a> may raise the number of requests that USGS allows you. '
            "QGIS keeps it encrypted under its master password."
        )
        form = form_layout(self, 10)
        form.addRow(tr("USGS API key"), row(self.key, self.remove_button))
        form.addRow(
            "",
            QLabel(
                advice.format(f"{USGS.server.root}/signup/"), wordWrap=True, openExternalLinks=True
            ),
        )
        form.addRow(tr("Cached flows"), row(self.cache_size, None, self.clear_button))
        form.addRow(self.problem)
        form.addRow(ok_and_cancel(self))
        self._refresh()

    def accept(self) -> None:
        try:
            if self.key.text().strip():
                store_api_key(self.key.text())
        except BaseflowError as error:
            self.problem.setText(str(error))
        else:
            super().accept()

    def _remove_key(self) -> None:
        store_api_key("")
        self._refresh()

    def _clear_cache(self) -> None:
        question = tr(
            "Delete all cached flows and outlines ({0})? Results stay, but hydrographs, "
            "tables and new runs will need the network again."
        )
        if not confirm(self, question.format(self.cache_size.text())):
            return
        try:
            for cache in flow_caches():
                cache.clear()
            result_cache().clear()
            BasinCache(home_folder()).clear()
        except BaseflowError as error:
            self.problem.setText(str(error))
        self._refresh()

    def _refresh(self) -> None:
        self.key.setPlaceholderText(
            tr("A key is stored") if has_api_key() else tr("No key is stored")
        )
        self.remove_button.setEnabled(has_api_key())
        size = sum(cache.size_bytes() for cache in flow_caches())
        size += BasinCache(home_folder()).size_bytes() + result_cache().size_bytes()
        self.cache_size.setText(QLocale().formattedDataSize(size, 1))
        self.cache_size.setToolTip(tooltip(str(home_folder())))
