"""Keeps a product's print layout true: its maps are live, while its text and tables are not."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from contextlib import contextmanager

from qgis.core import (
    QgsLayoutItem,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemScaleBar,
    QgsPrintLayout,
    QgsProject,
)
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor

from ...i18n import tr
from ..compat import set_label_font
from ..layers.layer_notes import recall, remember
from ..layers.stored_configs import digest
from ..report.pages import WARNING, literal, text_format
from .account import account_of

_ROLE, _HIDDEN, _BANNER = "baseflow_mapper", "hidden", "banner"


def add_layout(
    layout: QgsPrintLayout, name: str, project: QgsProject, earlier: QgsPrintLayout | None
) -> list[str]:
    """Puts a layout in the project in place of an earlier one, and gives any warning."""
    manager, warnings = project.layoutManager(), []
    if earlier is not None:
        name = earlier.name()
        if is_edited(earlier):
            earlier.setName(_free_name(tr("{0} (earlier)").format(name), project))
            remember(earlier, superseded=True)
            text = tr("The earlier layout may hold edits of yours, so it is kept as '{0}'.")
            warnings.append(text.format(earlier.name()))
        else:
            manager.removeLayout(earlier)
    layout.setName(_free_name(name, project))
    manager.addLayout(layout)
    return warnings


def is_edited(layout: QgsPrintLayout) -> bool:
    """Whether the user may have changed it. Each change in the designer is a step for Undo."""
    account = account_of(layout)
    return bool(
        recall(layout, "edited")
        or layout.undoStack().stack().index()
        or not (account and account.contents == layout_digest(layout))
    )


def layout_digest(layout: QgsPrintLayout) -> str:
    """Changes when an item is added, removed, moved or reworded."""
    return digest(
        *sorted(
            f"{item.type()} {item.pos().x():.0f} {item.pos().y():.0f} "
            + (item.text() if isinstance(item, QgsLayoutItemLabel) else "")
            for item in _items(layout)
            if item.customProperty(_ROLE) != _BANNER
        )
    )


def withhold_maps(layout: QgsPrintLayout, reason: str) -> None:
    """Puts a notice in the place of each map. With no reason, it brings the maps back."""
    text = tr(
        "This report is out of date. {0}\n\nIts maps are withheld, since they would no longer "
        "agree with its text. Press Update in Baseflow Mapper."
    )
    notice = literal(text.format(reason)) if reason else ""
    items = _items(layout)
    banners = [item for item in items if item.customProperty(_ROLE) == _BANNER]
    if {banner.text() for banner in banners} == ({notice} if notice else set()):
        return
    with _without_undo(layout):
        for item in items:
            if item.customProperty(_ROLE) == _HIDDEN:
                item.removeCustomProperty(_ROLE)
                item.setVisibility(True)
        for banner in banners:
            layout.removeLayoutItem(banner)
        live = QgsLayoutItemMap | QgsLayoutItemLegend | QgsLayoutItemScaleBar
        for item in (one for one in _items(layout) if notice and isinstance(one, live)):
            if item.isVisible():
                item.setCustomProperty(_ROLE, _HIDDEN)
                item.setVisibility(False)
                if isinstance(item, QgsLayoutItemMap):
                    _add_banner(layout, item, notice)


def _add_banner(layout: QgsPrintLayout, place: QgsLayoutItemMap, text: str) -> None:
    banner = QgsLayoutItemLabel(layout)
    banner.setCustomProperty(_ROLE, _BANNER)
    banner.setText(text)
    banner.setMargin(8)
    banner.setHAlign(Qt.AlignmentFlag.AlignHCenter)
    banner.setVAlign(Qt.AlignmentFlag.AlignVCenter)
    banner.setBackgroundColor(QColor("#fdf1e3"))
    banner.setBackgroundEnabled(True)
    set_label_font(banner, text_format(11, bold=True, colour=WARNING))
    layout.addLayoutItem(banner)
    banner.attemptResize(place.sizeWithUnits())
    banner.attemptMove(place.positionWithUnits())


def _items(layout: QgsPrintLayout) -> list[QgsLayoutItem]:
    return [item for item in layout.items() if isinstance(item, QgsLayoutItem)]


@contextmanager
def _without_undo(layout: QgsPrintLayout) -> Iterator[None]:
    """So that our own changes do not count as the user's edits."""
    layout.undoStack().blockCommands(True)
    try:
        yield
    finally:
        layout.undoStack().blockCommands(False)


def _free_name(name: str, project: QgsProject) -> str:
    names = itertools.chain([name], (f"{name} {number}" for number in itertools.count(2)))
    return next(free for free in names if project.layoutManager().layoutByName(free) is None)
