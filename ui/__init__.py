"""Docks, dialogs, the map tool and the plots."""
