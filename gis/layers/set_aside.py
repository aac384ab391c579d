"""Sets gauges aside, and brings them back. They keep their results, and no run changes this."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

from qgis.core import QgsExpression, QgsFeature, QgsFeatureRequest, QgsVectorLayer

from ...core.declare.fields import EXCLUDE
from ...core.errors import BaseflowError
from ...core.topics.quality.rules import FAIR, POOR
from ...i18n import tr
from ..output.formats import cut_to_width
from . import storage
from .features import plain_request, set_aside_for, value_of
from .obstacles import obstacle_to
from .stored_configs import has_result
from .watcher import show_new_values


@dataclass(frozen=True)
class SetAsideRule:
    """A gauge is set aside if it meets any part."""

    qualities: tuple[str, ...] = ()
    fewest_years: int = 0
    least_cover: float = 0
    regulated: bool = False
    expression: str = ""
    expression_reason: str = ""

    def tests(self, layer: QgsVectorLayer) -> list[tuple[str, Callable[[QgsFeature], bool]]]:
        """Each part's reason, and how to tell whether a feature meets it."""

        def below(name: str, least: float) -> Callable[[QgsFeature], bool]:
            return lambda feature: has_result(feature) and (value_of(feature, name) or 0) < least

        def has(name: str, word: str) -> Callable[[QgsFeature], bool]:
            return lambda feature: word in str(value_of(feature, name)).split(",")

        parts = {
            "bf_quality": [
                (reason, has("bf_quality", quality))
                for quality, reason in ((POOR, tr("poor quality")), (FAIR, tr("fair quality")))
                if quality in self.qualities
            ],
            "n_years": [
                (
                    tr("fewer than {0} complete years").format(self.fewest_years),
                    below("n_years", self.fewest_years),
                )
            ]
            if self.fewest_years
            else [],
            "pct_cover": [
                (
                    tr("coverage under {0:g}%").format(self.least_cover),
                    below("pct_cover", self.least_cover),
                )
            ]
            if self.least_cover
            else [],
            "bf_flags": [(tr("regulated"), has("bf_flags", "regulated"))] if self.regulated else [],
        }
        for name, tests in parts.items():
            if tests:
                _check_known(layer, name)
        found = [test for tests in parts.values() for test in tests]
        if self.expression.strip():
            found.append(
                (
                    self.expression_reason.strip() or self.expression.strip(),
                    _evaluator(layer, self.expression),
                )
            )
        return found


def _check_known(layer: QgsVectorLayer, name: str) -> None:
    """Results of release 1.0 have no quality, and no rule may take that for good or bad."""
    if layer.fields().lookupField(name) < 0:
        raise BaseflowError(tr("The layer has no field '{0}' yet. Run again first.").format(name))
    if name == "n_years":
        return
    ungraded = sum(
        value_of(feature, "n_days") is not None and value_of(feature, "pct_cover") is None
        for feature in layer.getFeatures(plain_request(layer.fields(), ["n_days", "pct_cover"]))
    )
    if ungraded:
        text = tr("{0:,} gauge(s) (has|have) results without a quality. Run (it|them) again first.")
        raise BaseflowError(text.format(ungraded))


def matching(layer: QgsVectorLayer, rule: SetAsideRule) -> dict[int, str]:
    """The reason for each gauge in use that meets the rule."""
    tests, reasons = rule.tests(layer), {}
    for feature in layer.getFeatures() if tests else ():
        met = [reason for reason, is_met in tests if is_met(feature)]
        if met and not set_aside_for(feature):
            reasons[feature.id()] = "; ".join(met)
    return reasons


def _evaluator(layer: QgsVectorLayer, text: str) -> Callable[[QgsFeature], bool]:
    expression, context = QgsExpression(text), layer.createExpressionContext()
    problem = tr("The expression cannot be used: {0}")
    if expression.hasParserError():
        raise BaseflowError(problem.format(expression.parserErrorString().strip()))
    for name in expression.referencedColumns() - {QgsFeatureRequest.ALL_ATTRIBUTES}:
        if layer.fields().lookupField(name) < 0:
            raise BaseflowError(problem.format(tr("the layer has no field '{0}'.").format(name)))
    # QGIS decides what is true, as in its own filters: the text '0' is not.
    expression = QgsExpression(f"CASE WHEN ({text}\n) THEN 1 ELSE 0 END")
    expression.prepare(context)

    def is_met(feature: QgsFeature) -> bool:
        context.setFeature(feature)
        value = expression.evaluate(context)
        if expression.hasEvalError():
            raise BaseflowError(problem.format(expression.evalErrorString()))
        return bool(value)

    return is_met


def ids_set_aside(layer: QgsVectorLayer) -> list[int]:
    request = plain_request(layer.fields(), [EXCLUDE.name])
    return [feature.id() for feature in layer.getFeatures(request) if set_aside_for(feature)]


def bring_back(layer: QgsVectorLayer, feature_ids: Iterable[int]) -> None:
    set_aside(layer, dict.fromkeys(feature_ids))


def set_aside(layer: QgsVectorLayer, reasons: Mapping[int, str | None]) -> None:
    """By feature id. In an edit session it is one step for Undo."""
    if not reasons:
        return
    if obstacle := obstacle_to(layer, [EXCLUDE]):
        text = tr(
            "'{0}' cannot be changed. {1} Save it as a GeoPackage, and set gauges aside there."
        )
        raise BaseflowError(text.format(layer.name(), obstacle))
    if layer.isEditable():
        layer.beginEditCommand(tr("Set gauges aside, or bring them back"))
    try:
        _write(layer, reasons)
    finally:
        if layer.isEditable():
            layer.endEditCommand()
        show_new_values(layer)


def _write(layer: QgsVectorLayer, reasons: Mapping[int, str | None]) -> None:
    if layer.fields().lookupField(EXCLUDE.name) < 0:  # a layer of release 1.0
        storage.add_fields(layer, [EXCLUDE], 1)
        layer.updateFields()
    fields = storage.stored_fields(layer)
    index = fields.lookupField(EXCLUDE.name)
    if index < 0 or fields.at(index).isNumeric():
        text = tr("The field bf_exclude of '{0}' must be a stored text field. Rename yours.")
        raise BaseflowError(text.format(layer.name()))
    width = fields.at(index).length()
    storage.change_values(
        layer, {id_: {index: cut_to_width(reason, width)} for id_, reason in reasons.items()}
    )
