"""Styles for layers of results, and the captions of their legends."""
