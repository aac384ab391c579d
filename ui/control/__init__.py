"""The control panel: its widgets, and what its buttons do."""
