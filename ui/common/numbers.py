"""Numbers as the user's locale writes them: to much of the world, 5,000 is five."""

from __future__ import annotations

import math

from qgis.PyQt.QtCore import QLocale


def number_text(value: float, spec: str | None = None) -> str:
    """`spec` is as for `format`. Without one, small numbers keep four digits."""
    if math.isnan(value):
        return "–"
    locale = QLocale()
    marks = str.maketrans({".": locale.decimalPoint(), ",": locale.groupSeparator()})
    text = format(value, spec or (",.0f" if abs(value) >= 1000 else ".4g"))
    is_negative_zero = text.startswith("-") and not text.strip("-0.,")
    return text[is_negative_zero:].translate(marks)


def p_text(p: float) -> str:
    return ("p < " if p < 0.001 else "p = ") + number_text(max(p, 0.001), ".3f")
