"""See PyQt.py."""
