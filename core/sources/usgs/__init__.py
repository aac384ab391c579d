"""Daily flows from the USGS Water Data service, through `dataretrieval` and a cache."""
