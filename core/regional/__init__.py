"""Mathematics on the results of many gauges."""
