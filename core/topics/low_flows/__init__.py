"""Low-flow statistics, such as 7Q10."""
