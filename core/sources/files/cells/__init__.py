"""How dates, numbers, units and places are spelt."""
