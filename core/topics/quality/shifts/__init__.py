"""Finds a part of a record that lies at another level, as after a change of unit.

A change of unit moves the floods, the ordinary flows and the low flows alike, and does so
overnight. A drought takes far more from the low flows than from the floods, and a dam moves the
two in opposite ways.
"""
