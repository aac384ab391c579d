"""The dock that plots one gauge."""
