"""The rule by which gauges are set aside, with a count of those that it would take."""

from __future__ import annotations

from collections import Counter

from qgis.core import QgsVectorLayer
from qgis.gui import QgsExpressionLineEdit
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QCheckBox, QDialog, QLineEdit, QSpinBox, QWidget

from ...core.errors import BaseflowError
from ...core.topics.quality.rules import FAIR, POOR
from ...core.topics.quality.topic import REGULATION_LIMITS
from ...gis.layers.set_aside import SetAsideRule, matching
from ...gis.layers.stored_configs import stored_configs
from ...i18n import tr
from ..common.widgets import choice_box, form_layout, ok_and_cancel, plain_label, tooltip

_QUALITIES = {"": tr("Any will do"), POOR: tr("Poor"), f"{POOR} {FAIR}": tr("Poor or fair")}


class SetAsideDialog(QDialog):
    def __init__(self, parent: QWidget, layer: QgsVectorLayer) -> None:
        super().__init__(parent, windowTitle=tr("Set gauges aside by rule"), minimumWidth=460)
        self._layer = layer
        self.reasons: dict[int, str] = {}
        self.quality = choice_box(_QUALITIES)
        self.quality.setCurrentIndex(1)
        self.years = QSpinBox(maximum=200, specialValueText=tr("any number"))
        self.cover = QSpinBox(maximum=100, suffix="%", specialValueText=tr("any"))
        is_checked = any(config.settings["quality_regulation"] for config in stored_configs(layer))
        self.regulated = QCheckBox(
            tr("Its agency marks it as regulated")
            if is_checked
            else tr("Regulated (first run with Advanced › Quality)"),
            enabled=is_checked,
            toolTip=tooltip(REGULATION_LIMITS),
        )
        self.expression = QgsExpressionLineEdit()
        self.expression.setLayer(layer)
        self.expression.setToolTip(
            tr("Any QGIS expression, which may use the fields of a joined table")
        )
        self.reason = QLineEdit(placeholderText=tr("the expression itself"))
        self.count = plain_label()
        self.count.setMinimumHeight(3 * self.fontMetrics().height())

        form = form_layout(self, 10)
        form.addRow(
            plain_label(tr("A gauge is set aside if it meets any of these. It keeps its results."))
        )
        form.addRow(tr("Quality"), self.quality)
        form.addRow(tr("Complete years under"), self.years)
        form.addRow(tr("Coverage under"), self.cover)
        form.addRow("", self.regulated)
        form.addRow(tr("Expression"), self.expression)
        form.addRow(tr("Its reason"), self.reason)
        form.addRow(self.count)
        form.addRow(ok_and_cancel(self, tr("Set aside")))

        # Counting reads the layer, so it waits for a pause in the typing.
        self._timer = QTimer(self, singleShot=True, interval=250, timeout=self.recount)
        for signal in (
            self.quality.currentIndexChanged,
            self.years.valueChanged,
            self.cover.valueChanged,
            self.regulated.toggled,
            self.expression.expressionChanged,
            self.reason.textChanged,
        ):
            signal.connect(self._recount_soon)
        self.recount()

    def recount(self) -> None:
        rule = SetAsideRule(
            tuple(self.quality.currentData().split()),
            self.years.value(),
            self.cover.value(),
            self.regulated.isChecked(),
            self.expression.expression(),
            self.reason.text(),
        )
        try:
            self.reasons = matching(self._layer, rule)
        except BaseflowError as error:
            self.reasons = {}
            return self.count.setText(str(error))
        counts = Counter(part for reason in self.reasons.values() for part in reason.split("; "))
        listed = ", ".join(f"{reason} ({count:,})" for reason, count in counts.items())
        text = tr("This sets {0:,} more gauge(s) aside: {1}.").format(len(self.reasons), listed)
        self.count.setText(text if self.reasons else tr("No gauge in use meets the rule."))

    def accept(self) -> None:
        self.recount()
        if self.reasons:
            super().accept()

    def _recount_soon(self) -> None:
        self._timer.start()
