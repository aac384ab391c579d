"""Widgets, forms and messages that both docks and the dialogs use."""
