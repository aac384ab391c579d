"""Colours shared by maps and plots. They differ in lightness too, for colour-blind readers."""

from __future__ import annotations

QUALITY_COLOURS = {"good": "#3f8fc4", "fair": "#e6a817", "poor": "#c4161c"}
NO_QUALITY_COLOUR = "#9aa3ab"
CLASS_COLOURS = ("#a6611a", "#f0d98c", "#56b4e9", "#0072b2", "#a8479e")
