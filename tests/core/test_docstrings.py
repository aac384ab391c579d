"""Every public name explains itself, and every example in the core runs."""

import doctest
import importlib
import inspect
import pkgutil

import pytest

from baseflow_mapper import core


@pytest.mark.parametrize("name", core.__all__)
def test_a_public_name_has_an_example_and_describes_its_parameters(name):
    public = getattr(core, name)
    text = inspect.getdoc(public)
    assert f"core.{name}" in text.partition("Examples\n--------")[2]
    described = text.partition("Parameters\n----------")[2].partition("\n\n")[0]
    for parameter in () if name == "BaseflowError" else inspect.signature(public).parameters:
        assert parameter in described


def test_the_examples_run():
    modules = [found.name for found in pkgutil.walk_packages(core.__path__, f"{core.__name__}.")]
    outcomes = [doctest.testmod(importlib.import_module(name)) for name in modules]
    assert sum(outcome.attempted for outcome in outcomes) > 2 * len(core.__all__)
    assert not sum(outcome.failed for outcome in outcomes)
