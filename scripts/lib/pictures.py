"""Photograph the plugin in both themes into build/gallery/, and refresh the docs' pictures."""

from __future__ import annotations

import shutil
import subprocess
from pathlib import Path

from qgis.PyQt.QtGui import QColor, QImage, QPainter

from tests.support import collections
from tests.support.northeast import serve_northeast
from tests.support.shared import REFERENCE, northeast

from .launch import drive
from .package import ROOT, build

THEMES = {"light": "default", "dark": "Night Mapping"}
IN_THE_DOCS = (
    "records",
    "trial",
    "view-alteration",
    "view-low_flows",
    "view-recharge",
    "view-classes",
    "dialog-flows",
)
IN_THE_GUIDE = ("map", "region", "check", "change", "surface", "stale", "report")


def photograph_study(plugin_zip: Path, gallery: Path, images: Path) -> None:
    with serve_northeast() as environment:
        for name, theme in THEMES.items():
            arguments = {"folder": str(gallery / name)}
            drive(
                plugin_zip, "scripts.drivers.study", arguments, theme=theme, environment=environment
            )
    light = gallery / "light"
    for page in (1, 2, 7):
        command = ["pdftoppm", "-png", "-r", "60", "-f", str(page), "-singlefile"]
        subprocess.run([*command, light / "study.pdf", light / f"page-{page}"], check=True)
    side_by_side(sorted(light.glob("page-*.png")), light / "study-report.png")
    for name in IN_THE_GUIDE:
        shutil.copy(light / f"study-{name}.png", images)


def photograph_collection(plugin_zip: Path, gallery: Path) -> None:
    """Real rivers in made-up places, three of them cut short."""
    flows = northeast()[1].iloc[:, :24]
    series = [flows[site].dropna()[: 1100 if n < 3 else None] / 35 for n, site in enumerate(flows)]
    collections.caravan(gallery / "Caravan", series)
    (gallery / "collection").mkdir()
    arguments = {"folder": str(gallery / "collection"), "path": str(gallery / "Caravan")}
    drive(plugin_zip, "scripts.drivers.collection_study", arguments)


def side_by_side(pages: list[Path], path: Path) -> None:
    pictures = [QImage(str(page)) for page in pages]
    width = pictures[0].width() + 4
    sheet = QImage(width * len(pictures) + 4, pictures[0].height() + 8, QImage.Format.Format_RGB32)
    sheet.fill(QColor("#9aa3ab"))
    painter = QPainter(sheet)
    for number, picture in enumerate(pictures):
        painter.drawImage(4 + number * width, 4, picture)
    painter.end()
    sheet.save(str(path))


def main() -> None:
    plugin_zip, gallery, images = build(), ROOT / "build" / "gallery", ROOT / "docs" / "images"
    shutil.rmtree(gallery, ignore_errors=True)
    for name, theme in THEMES.items():
        (gallery / name).mkdir(parents=True)
        drive(plugin_zip, "scripts.drivers.gallery", {"folder": str(gallery / name)}, theme=theme)
    drive(plugin_zip, "scripts.drivers.demo", {"folder": str(gallery)})
    shutil.copy(gallery / "demo.png", images)
    for name in IN_THE_DOCS:
        shutil.copy(gallery / "light" / f"{name}.png", images)
    if REFERENCE.is_dir():
        photograph_study(plugin_zip, gallery, images)
        photograph_collection(plugin_zip, gallery)
    print(gallery, images, sep="\n")


if __name__ == "__main__":
    main()
