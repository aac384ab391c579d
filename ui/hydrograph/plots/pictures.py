"""Saves a view for a report: on white, at a fixed size, with a title."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import QRectF, QSize, Qt
from qgis.PyQt.QtGui import QImage, QPainter
from qgis.PyQt.QtSvg import QSvgGenerator

from ....i18n import tr
from .plot import Plot
from .theme import LIGHT
from .view import Scene, TimeView, View

_SIZE = QSize(900, 420)
_PNG_SCALE = 3  # 300 dots an inch across a landscape page
_LAYOUT_ROUNDS = 3  # the legend's height depends on its width, and the axes' on their text


def save_picture(
    shown: View, scene: Scene, title: str, path: Path, credits: Sequence[str] = ()
) -> None:
    def draw(view: View) -> None:
        view.show_scene(scene)
        if isinstance(view, TimeView) and isinstance(shown, TimeView):
            view.show_period(*shown.period)

    save_drawing(type(shown), draw, title, path, credits)


def save_drawing(
    kind: type[Plot],
    draw: Callable[[Any], None],
    title: str,
    path: Path,
    credits: Sequence[str] = (),
) -> None:
    view = kind(LIGHT, for_print=True)
    try:
        view.legend.title, view.legend.credits = title, list(credits)
        view.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
        view.resize(_SIZE)
        view.show()
        draw(view)
        for _ in range(_LAYOUT_ROUNDS):
            view.ci.layout.activate()
            view.grab()
        is_saved = _save_svg(view, path) if path.suffix.lower() == ".svg" else _save_png(view, path)
    finally:
        view.hide()
        view.deleteLater()
    if not is_saved:
        raise OSError(tr("the picture could not be saved"))


def _render(view: Plot, painter: QPainter) -> None:
    page = QRectF(0, 0, _SIZE.width(), _SIZE.height())
    painter.fillRect(page, Qt.GlobalColor.white)
    view.scene().render(painter, page, page)
    painter.end()


def _save_png(view: Plot, path: Path) -> bool:
    image = QImage(_SIZE * _PNG_SCALE, QImage.Format.Format_RGB32)
    dots_per_metre = view.logicalDpiX() / 0.0254
    image.setDotsPerMeterX(round(dots_per_metre))
    image.setDotsPerMeterY(round(dots_per_metre))
    image.setDevicePixelRatio(_PNG_SCALE)
    _render(view, QPainter(image))
    image.setDotsPerMeterX(round(300 / 0.0254))
    image.setDotsPerMeterY(round(300 / 0.0254))
    return bool(image.save(str(path), "PNG"))


def _save_svg(view: Plot, path: Path) -> bool:
    generator = QSvgGenerator()
    generator.setFileName(str(path))
    generator.setSize(_SIZE)
    generator.setViewBox(QRectF(0, 0, _SIZE.width(), _SIZE.height()))
    generator.setResolution(view.logicalDpiX())
    generator.setTitle(view.label)
    generator.setDescription("Baseflow Mapper")
    painter = QPainter()
    if not painter.begin(generator):
        return False
    _render(view, painter)
    return True
