"""Sentences have real plurals, and name no code."""

import re
import string

import pytest

from baseflow_mapper import core
from baseflow_mapper.core.run.config import RunConfig
from baseflow_mapper.core.run.report import about_config, method_sections
from baseflow_mapper.core.topics.baseflow.methods import METHODS
from baseflow_mapper.core.topics.catalogue import FIELDS
from baseflow_mapper.i18n import tr
from scripts.lib import translations

EVERY_TOPIC = dict.fromkeys(("uncertainty", "low_flows", "recharge", "alteration"), True)


def test_a_word_follows_the_last_number_before_it():
    text = tr("{0:,} gauge(s) of {name} (is|are) in {1:.1f} year(s)")
    assert text.format(1, 1, name="x") == "1 gauge of x is in 1.0 years"
    assert text.format(1200, 2, name="(s)") == "1,200 gauges of (s) are in 2.0 years"


def test_every_plural_has_a_number_to_follow():
    counted = [text for text in translations.strings() if type(tr(text)) is not str]
    assert len(counted) > 50
    for text in counted:
        opening = next(string.Formatter().parse(text))[0]
        assert type(tr(opening)) is str, text


@pytest.mark.parametrize("method", METHODS)
def test_the_methods_lose_no_word_to_their_table_and_name_no_field(method):
    config = RunConfig(core.Settings(method=method, **EVERY_TOPIC))
    paragraph, sections = dict(about_config(config, ""))["methods"], method_sections(config, "")
    pieces = [f"{one.text} {one.parameters}" for one in sections]
    assert sorted(re.findall(r"\w+", " ".join(pieces))) == sorted(re.findall(r"\w+", paragraph))
    assert not any(re.search(r"\([^)]*: ", one.text) for one in sections)
    assert all(value for one in sections for _, value in one.parameters)
    assert not {name for name in FIELDS if "_" in name} & set(re.findall(r"\w+", paragraph))


def test_notes_hold_nothing_that_is_true_of_every_gauge():
    result = core.analyse(core.demo_records()[-1], core.Settings(recharge=True))
    assert result.attributes["rch_mm_yr"] and result.attributes["bf_notes"] is None
