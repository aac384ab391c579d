"""Step 1: finds each table from its body."""
