"""Before the five steps: any container becomes sheets of lines."""
