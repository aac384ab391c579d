"""Photograph the plugin in both themes into build/gallery/, and refresh the docs' pictures."""

from __future__ import annotations

import shutil

from .launch import drive
from .package import ROOT, build

THEMES = {"light": "default", "dark": "Night Mapping"}
IN_THE_DOCS = (
    "map-bfi",
    "map-disagreement",
    "records",
    "trial",
    "view-alteration",
    "view-annual",
    "view-low_flows",
    "view-recharge",
    "view-classes",
    "view-methods",
    "dialog-flows",
)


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
    print(gallery, images, sep="\n")


if __name__ == "__main__":
    main()
