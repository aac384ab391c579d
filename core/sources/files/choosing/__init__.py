"""Step 3: decides on evidence which values are flows, and whose."""
