"""Where flows come from. `catalogue.py` lists the sources."""
