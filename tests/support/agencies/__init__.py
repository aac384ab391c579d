"""Loopback stand-ins for the agencies outside the US, no kinder than their services."""
