"""How far a gauge's numbers can be trusted. `topic.py` declares it."""
