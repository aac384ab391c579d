"""From settings and a gauge's record to its result, for one gauge or many."""
