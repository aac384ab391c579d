"""Gauge layers: reading their features, and storing results and notes on them."""
