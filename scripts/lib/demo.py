"""Run the demo on the user's screen, or without one and into build/demo/."""

from __future__ import annotations

import os
import shutil

from .launch import drive
from .package import ROOT, build


def main() -> None:
    if os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"):
        print("Opening the demo in QGIS. Its profile is removed when you close it.")
        drive(build(), "scripts.drivers.demo", {"folder": None}, stay_open=True)
        return
    folder = ROOT / "build" / "demo"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    for name in drive(build(), "scripts.drivers.demo", {"folder": str(folder)}):
        print(folder / name)


if __name__ == "__main__":
    main()
