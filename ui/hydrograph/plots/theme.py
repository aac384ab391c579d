"""Plot colours for light and dark interfaces. The series follow Okabe and Ito's palette."""

from __future__ import annotations

from dataclasses import dataclass

from qgis.PyQt.QtGui import QPalette
from qgis.PyQt.QtWidgets import QApplication


@dataclass(frozen=True)
class Theme:
    background: str
    text: str
    grid: str
    muted: str
    missing: str
    suspect: str
    flow: str
    quickflow: str
    baseflow: str
    accent: str
    series: tuple[str, ...]


_OKABE_ITO = ("#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9")
LIGHT = Theme(
    background="#ffffff",
    text="#2b2f33",
    grid="#e6e9ec",
    muted="#9aa3ab",
    missing="#dadada",
    suspect="#f7b9b4",
    flow="#14324a",
    quickflow="#dcebf5",
    baseflow="#7fb9de",
    accent="#d55e00",
    series=("#0072b2", *_OKABE_ITO, "#000000", "#998a00"),
)
DARK = Theme(
    background="#22262a",
    text="#dde2e6",
    grid="#363c42",
    muted="#7d8790",
    missing="#4a4a4a",
    suspect="#8a3434",
    flow="#eaf3fa",
    quickflow="#34485a",
    baseflow="#2f7db3",
    accent="#ffa94d",
    series=("#5c8dff", *_OKABE_ITO, "#ffffff", "#f0e442"),
)


def current_theme() -> Theme:
    return (
        DARK if QApplication.palette().color(QPalette.ColorRole.Window).lightness() < 128 else LIGHT
    )
