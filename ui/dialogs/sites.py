"""Takes a pasted list of site numbers."""

from __future__ import annotations

import re

from qgis.core import QgsVectorLayer
from qgis.PyQt.QtWidgets import QDialog, QPlainTextEdit, QRadioButton, QWidget

from ...core.sources.site_ids import plain_id, site_text
from ...gis.layers.features import plain_request, value_of
from ...i18n import tr
from ..common.widgets import first_few, form_layout, ok_and_cancel, plain_label


class SitesDialog(QDialog):
    def __init__(self, parent: QWidget, layer: QgsVectorLayer | None, site_field: str) -> None:
        super().__init__(parent, windowTitle=tr("Gauges by site number"), minimumWidth=420)
        self._held: dict[str, list[int]] = {}
        if layer is not None:
            for feature in layer.getFeatures(plain_request(layer.fields(), [site_field])):
                site = plain_id(site_text(value_of(feature, site_field)))
                self._held.setdefault(site, []).append(feature.id())
        self.text = QPlainTextEdit(
            placeholderText=tr("Paste site numbers, apart by lines, spaces or commas"),
            tabChangesFocus=True,
        )
        name = "" if layer is None else layer.name().replace("&", "&&")
        self.pick = QRadioButton(tr("Pick them in '{0}'").format(name), visible=layer is not None)
        self.find = QRadioButton(tr("Make a new layer of them, from USGS"), checked=True)
        self.problem = plain_label()
        self.problem.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        form = form_layout(self, 10)
        for widget in (self.text, self.pick, self.find, self.problem, ok_and_cancel(self)):
            form.addRow(widget)
        self.text.textChanged.connect(self._count)

    @property
    def sites(self) -> list[str]:
        """A word without a digit, such as a column's heading, is passed over."""
        words = re.findall(r"[\w.-]*\d[\w.-]*", self.text.toPlainText())
        return list(dict.fromkeys(filter(None, (site_text(word.strip(".")) for word in words))))

    @property
    def feature_ids(self) -> list[int]:
        return [id_ for site in self.sites for id_ in self._held.get(plain_id(site), ())]

    def accept(self) -> None:
        if self.feature_ids if self.pick.isChecked() else self.sites:
            return super().accept()
        self.problem.setText(tr("There is no site number here that could be used. Paste some."))

    def _count(self) -> None:
        lacking = [site for site in self.sites if plain_id(site) not in self._held]
        (self.find if lacking else self.pick).setChecked(True)
        said = tr("{0:,} site number(s).").format(len(self.sites))
        if lacking and self._held:
            said += " " + tr("Not in the layer: {0}.").format(first_few(lacking, 3))
        self.problem.setText(said)
