"""Takes a pasted list of site numbers."""

from __future__ import annotations

import re

from qgis.core import QgsVectorLayer
from qgis.PyQt.QtWidgets import QDialog, QPlainTextEdit, QRadioButton, QWidget

from ...core.run.config import RunConfig
from ...core.sources.identity import agency_of, gauge_key, split_key
from ...core.sources.site_ids import plain_id, site_text
from ...gis.layers.features import fields_of_gauge, gauge_of, plain_request
from ...i18n import tr
from ..common.agency_box import AgencyBox
from ..common.widgets import first_few, form_layout, ok_and_cancel, plain_label

_SPACED_CODE = re.compile(r"\b([A-Za-z]\d{3}) (\d{4}) (\d\d)\b")  # as the French write theirs


class SitesDialog(QDialog):
    def __init__(self, parent: QWidget, layer: QgsVectorLayer | None, config: RunConfig) -> None:
        super().__init__(parent, windowTitle=tr("Gauges by site number"), minimumWidth=420)
        # By agency, the features under each spelling that is the same for one gauge.
        self._held: dict[str, dict[str, list[int]]] = {}
        if layer is not None:
            for feature in layer.getFeatures(
                plain_request(layer.fields(), fields_of_gauge(config))
            ):
                gauge = gauge_of(feature, config)
                agency = agency_of(gauge.agency, config.source)
                key = plain_id(gauge_key(gauge.site, agency))
                self._held.setdefault(agency, {}).setdefault(key, []).append(feature.id())
        self.text = QPlainTextEdit(
            placeholderText=tr("Paste site numbers, apart by lines, spaces or commas"),
            tabChangesFocus=True,
        )
        name = "" if layer is None else layer.name().replace("&", "&&")
        self.pick = QRadioButton(tr("Pick them in '{0}'").format(name), visible=layer is not None)
        self.find = QRadioButton(tr("Make a new layer of them"), checked=True)
        self.agency = AgencyBox(tr("Any that has such an id"))
        self.problem = plain_label()
        self.problem.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        form = form_layout(self, 10)
        form.addRow(self.text)
        form.addRow(tr("Agency"), self.agency)
        for widget in (self.pick, self.find, self.problem, ok_and_cancel(self)):
            form.addRow(widget)
        self.text.textChanged.connect(self._count)
        self.agency.activated.connect(self._count)

    @property
    def sites(self) -> list[str]:
        """A word without a digit, such as a column's heading, is passed over."""
        text = _SPACED_CODE.sub(r"\1\2\3", self.text.toPlainText())
        words = re.findall(r"(?:[A-Za-z]+:)?[\w.-]*\d[\w.-]*(?:/\d{1,3}\b)?", text)
        return list(dict.fromkeys(filter(None, (site_text(word.strip(".")) for word in words))))

    @property
    def feature_ids(self) -> list[int]:
        return [id_ for site in self.sites for ids in self._matches(site) for id_ in ids]

    def accept(self) -> None:
        if self.feature_ids if self.pick.isChecked() else self.sites:
            return super().accept()
        self.problem.setText(tr("There is no site number here that could be used. Paste some."))

    def _count(self) -> None:
        lacking = [site for site in self.sites if not self._matches(site)]
        (self.find if lacking else self.pick).setChecked(True)
        said = tr("{0:,} site number(s).").format(len(self.sites))
        if lacking and self._held:
            said += " " + tr("Not in the layer: {0}.").format(first_few(lacking, 3))
        if shared := [site for site in self.sites if len(self._matches(site)) > 1]:
            text = tr("Several agencies have {0}. All are picked, unless you choose one.")
            said += " " + text.format(first_few(shared, 3))
        self.problem.setText(said)

    def _matches(self, typed: str) -> list[list[int]]:
        """The features that an id can mean, for each agency that has any."""
        named, site = split_key(typed)
        wanted = named or self.agency.currentData()
        return [
            ids
            for agency, held in self._held.items()
            if (not wanted or agency in (wanted, ""))
            and (ids := held.get(plain_id(gauge_key(site, agency))))
        ]
