"""The one way in which files are written: beside their place, read back, and swapped in."""
