"""Errors whose text is written for the analyst: the cause, then the remedy."""

from __future__ import annotations


class BaseflowError(ValueError):
    """Bad input that the user can put right. Its text names the cause and the remedy.

    Examples
    --------
    >>> from baseflow_mapper import core
    >>> try:
    ...     core.Settings(ukih_block_days=0)
    ... except core.BaseflowError as error:
    ...     print(error)
    Block length (days) (block_days) must be a whole number from 1 to 365, not 0.
    """


class SettingsError(BaseflowError):
    """A parameter is unknown, out of bounds or contradicts another."""


class NotComputableError(BaseflowError):
    """This record cannot give this statistic."""


class CancelledError(Exception):
    """The user stopped the work."""
