"""The dock that shows all the gauges of a layer together."""
