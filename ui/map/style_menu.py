"""The menu of one-click maps."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from qgis.core import QgsVectorLayer
from qgis.PyQt.QtWidgets import QMenu

from ...core.topics.baseflow.methods import HEADLINE
from ...gis.maps import styles
from ...i18n import tr
from ..common.widgets import add_action


def fill_map_menu(menu: QMenu, layer: Callable[[], QgsVectorLayer | None]) -> None:
    def apply(style: Callable[[QgsVectorLayer], None]) -> None:
        if (current := layer()) is not None:
            style(current)

    def by_bfi(field: str) -> None:
        apply(partial(styles.show_bfi, field=field, quantiles=quantiles.isChecked()))

    add_action(menu, tr("BFI"), partial(by_bfi, "bfi"))
    by_method = menu.addMenu(tr("BFI by method"))
    for field, method in HEADLINE.items():
        add_action(by_method, method.label, partial(by_bfi, field))
    quantiles = add_action(
        menu,
        tr("Quantiles instead of fixed breaks"),
        lambda: apply(lambda shown: by_bfi(styles.shown_bfi_field(shown))),
    )
    quantiles.setCheckable(True)
    menu.addSeparator()
    add_action(menu, tr("Disagreement between methods"), partial(apply, styles.show_disagreement))
    add_action(menu, tr("Trend in annual BFI"), partial(apply, styles.show_trend))
    add_action(menu, tr("Flow class shares"), partial(apply, styles.show_class_shares))
