"""A study: a layer of gauges and its products, and how they are kept in step."""
