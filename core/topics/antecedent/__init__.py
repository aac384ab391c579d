"""Antecedent flow conditions. `topic.py` declares them."""
