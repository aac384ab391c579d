"""Step 2: reads what the file states."""
