"""Errors whose text is written for the analyst: the cause, then the remedy."""

from __future__ import annotations


class BaseflowError(ValueError):
    """Something that the user can understand and put right."""


class SettingsError(BaseflowError):
    """A parameter is unknown, out of bounds or contradicts another."""


class NotComputableError(BaseflowError):
    """This record cannot give this statistic."""


class CancelledError(Exception):
    """The user stopped the work."""
