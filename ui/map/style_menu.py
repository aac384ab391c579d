"""The menu of one-click maps. A map that would be all grey says why instead."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from qgis.core import QgsFeatureRequest, QgsProject, QgsVectorLayer
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QObject
from qgis.PyQt.QtWidgets import QMenu

from ...core.topics.baseflow.index import FEWEST_TREND_YEARS
from ...core.topics.baseflow.methods import HEADLINE
from ...core.topics.catalogue import TOPICS
from ...gis.layers.features import value_of
from ...gis.layers.stored_configs import has_result
from ...gis.maps import styles
from ...gis.maps.labels import LABELS, label_gauges, shown_labels
from ...gis.maps.own_style import keep_style
from ...gis.study.placing import show_gauges
from ...i18n import tr
from ..common.messages import Messages
from ..common.widgets import add_action
from ..hydrograph.navigator import GaugeNavigator
from ..study import Study

Style = Callable[[QgsVectorLayer], None]


class StyleMenu(QObject):
    def __init__(
        self,
        menu: QMenu,
        canvas: QgsMapCanvas,
        messages: Messages,
        study: Study,
        navigator: GaugeNavigator,
    ) -> None:
        super().__init__(menu)
        self._canvas, self._messages = canvas, messages
        self._study, self._navigator = study, navigator
        self._maps = {"bfi": add_action(menu, tr("BFI"), partial(self._show_bfi, "bfi"))}
        by_method = menu.addMenu(tr("BFI by method"))
        for field, method in HEADLINE.items():
            self._maps[field] = add_action(by_method, method.label, partial(self._show_bfi, field))
        self._quantiles = add_action(
            menu, tr("Quantiles instead of fixed breaks"), self._show_bfi_again
        )
        self._quantiles.setCheckable(True)
        menu.addSeparator()
        for label, style, field in (
            (tr("7Q10 by area"), partial(styles.show_amount, field="q7_10_km2"), "q7_10_km2"),
            (tr("Recharge"), partial(styles.show_amount, field="rch_mm_yr"), "rch_mm_yr"),
            (tr("Disagreement between methods"), styles.show_disagreement, "bfi_spread"),
            (tr("Trend in annual BFI"), styles.show_trend, "bfi_trend"),
            (tr("Flow class shares"), styles.show_class_shares, "pct_low"),
        ):
            self._maps[field] = add_action(menu, label, partial(self._show, style, field))
        menu.addSeparator()
        labels = menu.addMenu(tr("Label gauges"))
        self.labels = {
            kind: add_action(labels, text, partial(self._label, kind))
            for kind, text in LABELS.items()
        }
        for action in (*self._maps.values(), *self.labels.values()):
            action.setCheckable(True)
        menu.aboutToShow.connect(self._tick_what_shows)

    def _tick_what_shows(self) -> None:
        if (layer := self._study.layer) is not None:
            for actions, shown in (
                (self._maps, styles.shown_map(layer)),
                (self.labels, shown_labels(layer)),
            ):
                for key, action in actions.items():
                    action.setChecked(key == shown)
            self._quantiles.setChecked(styles.has_quantiles(layer))
            self._quantiles.setEnabled(styles.shown_map(layer) in ("", "bfi", *HEADLINE))

    def _label(self, kind: str) -> None:
        if (layer := self._study.layer) is not None:
            if shown_labels(layer) is None:
                keep_style(layer)
            label_gauges(layer, kind)
            QgsProject.instance().setDirty(True)

    def _show_bfi(self, field: str) -> None:
        self._show(
            partial(styles.show_bfi, field=field, quantiles=self._quantiles.isChecked()), field
        )

    def _show_bfi_again(self) -> None:
        if (layer := self._study.layer) is not None:
            self._show_bfi(styles.shown_bfi_field(layer))

    def _show(self, style: Style, field: str) -> None:
        if (layer := self._study.layer) is None:
            return
        show_gauges(layer)
        QgsProject.instance().setDirty(True)
        view = self._canvas.mapSettings().mapToLayerCoordinates(layer, self._canvas.extent())
        in_view = [f for f in layer.getFeatures(QgsFeatureRequest(view)) if has_result(f)]
        if any(value_of(feature, field) is not None for feature in in_view):
            return style(layer)
        known = [f for f in layer.getFeatures() if value_of(f, field) is not None]
        if not known:
            return self._messages.info(
                tr("No gauge has a value for this map.") + " " + _why_blank(field)
            )
        if not in_view:
            return style(layer)
        longest = max(known, key=lambda feature: value_of(feature, "n_days") or 0)
        self._messages.info(
            _why_blank(field) + " " + tr("None in view has a value."),
            tr("Show the longest record"),
            partial(self._go_to, layer.id(), longest.id(), style, field),
        )

    def _go_to(self, layer_id: str, feature_id: int, style: Style, field: str) -> None:
        if (layer := self._study.layer) is not None and layer.id() == layer_id:
            self._messages.clear()
            style(layer)
            self._canvas.panToFeatureIds(layer, [feature_id])
            self._navigator.show_in_view(
                feature_id, "annual" if field == "bfi_trend" else "methods"
            )


def _why_blank(field: str) -> str:
    for topic in TOPICS.values():
        if topic.switch and field in (own.name for own in topic.fields):
            return tr("It needs a run with '{0}' ticked, and the drainage area.").format(
                topic.switch.label
            )
    if field == "bfi_trend":
        return tr("A trend needs {0} complete water years.").format(FEWEST_TREND_YEARS)
    if field in HEADLINE and "area_sqmi" in HEADLINE[field].needs:
        return tr("This method needs the drainage area.")
    return tr("Each gauge's notes say why.")
