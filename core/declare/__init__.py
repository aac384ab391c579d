"""The types with which a topic declares its settings, fields and tables."""
