"""Step 4: checks the result before it is trusted."""
