"""Environmental flow classes, their events and statistics. `topic.py` declares them."""
