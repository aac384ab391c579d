"""The USGS Water Data service, asked through `dataretrieval` for many gauges at a time."""
