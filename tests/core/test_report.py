"""The methods paragraph and the stored run say what was done."""

import json

import pytest

from baseflow_mapper import core
from baseflow_mapper.core.run.config import RunConfig
from baseflow_mapper.core.run.report import about_config


def about(retrieved="", **settings):
    return dict(about_config(RunConfig(core.Settings(**settings)), retrieved))


@pytest.mark.parametrize(
    ("settings", "by_default", "when_set"),
    [
        ({"start": "1990-01-01"}, "from the start of each record to", "from 1990-01-01 to"),
        ({"end": "1999-12-31"}, "to the end of each record with", "to 1999-12-31 with"),
        ({"fill_gap_days": 3}, "Gaps were not filled.", "Gaps of up to 3 days were filled"),
        ({"approved_only": True}, "days were included.", "days were left out."),
        ({"water_year_start": 4}, "start in October", "start in April"),
        ({"unit": "m3/s"}, "given in ft³/s", "given in m³/s"),
        ({"method": "part"}, "method Smoothed minima (UKIH) (Block", "PART."),
        ({"class_method": "mbfit"}, "method IHA-EFC (", "method MBFIT ("),
        ({"iha_upper_flow": 80}, "Upper percentile: 75", "Upper as a flow: 80"),
        ({"small_flood_flow": 500}, "Small flood (years): 2", "Small flood as a flow: 500"),
    ],
)
def test_the_methods_paragraph_follows_the_settings(settings, by_default, when_set):
    default, changed = about()["methods"], about(**settings)["methods"]
    assert (by_default in default, when_set in default) == (True, False)
    assert (by_default in changed, when_set in changed) == (False, True)


def test_the_bootstrap_is_described_only_when_it_ran():
    assert "bootstrap" not in about()["methods"]
    assert "bootstrap" in about(uncertainty=True)["methods"]


def test_the_retrieval_date_is_given_when_it_is_known():
    assert "service (retrieved 2020-02-05) were analysed" in about("2020-02-05")["methods"]
    assert "service were analysed" in about()["methods"]


def test_settings_are_listed_and_unset_ones_are_blank():
    rows = about(ukih_factor=0.8)
    assert (rows["ukih_factor"], rows["fill_gap_days"], rows["start"]) == ("0.8", "0", "")


def test_the_methods_and_the_source_are_cited_once_each():
    config = RunConfig()
    cited = [value for item, value in about_config(config, "") if item == "citation"]
    assert len(cited) == len(set(cited))
    assert sum("F7P55KJN" in citation for citation in cited) == 1
    assert sum("Eckhardt" in citation for citation in cited) == 1


def test_a_run_survives_json():
    config = RunConfig(
        core.Settings(method="part"), "gage", area_field="km", area_unit="km2", version="0.9"
    )
    assert RunConfig.from_json(config.to_json()) == config


def test_a_stored_run_leaves_out_what_is_empty():
    assert json.loads(RunConfig(file_options={"sheet": ""}, version="0.9").to_json()) == {
        "format": 1,
        "settings": {},
        "site_field": "site_no",
        "source": "usgs",
        "version": "0.9",
    }


def test_a_run_from_an_unknown_source_asks_for_an_update():
    with pytest.raises(core.BaseflowError, match="'moon' is not known"):
        RunConfig.from_json(RunConfig(source="moon").to_json())


def test_settings_that_differ_are_unequal():
    assert core.Settings(method="part") != core.Settings() == core.Settings(method="ukih")


@pytest.mark.parametrize("uncertainty", [False, True])
def test_citations_are_dated_and_follow_what_was_used(uncertainty):
    config = RunConfig(settings=core.Settings(uncertainty=uncertainty))
    rows = about_config(config, "2025-12-30 – 2026-01-02")
    cited = " ".join(value for item, value in rows if item == "citation")
    for part in ("Survey (2026)", "accessed 2025-12-30 – 2026-01-02", "version 7.1", "SAC-2011-01"):
        assert part in cited
    assert ("Variabilities of Baseflow" in cited) == uncertainty
