"""Baseflow separation and its index. `topic.py` declares it."""
