"""The recession index, and recharge from the displacement of recessions."""
