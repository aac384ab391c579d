"""The Indicators of Hydrologic Alteration."""
