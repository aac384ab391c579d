"""The report: its contents, gathered in a task; its print layout; and its PDF."""
