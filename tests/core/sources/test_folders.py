import itertools

import pytest

from baseflow_mapper.core.errors import BaseflowError
from baseflow_mapper.core.monitor import Monitor
from baseflow_mapper.core.run.batch import Gauge, analyse_gauges
from baseflow_mapper.core.run.settings import Settings
from baseflow_mapper.core.sources.files import source
from baseflow_mapper.core.sources.files.options import checked_options
from tests.support.rivers import attributes, storms

FLOW = storms(200).rename("flow")


def run(path, *sites, layer=()):
    warnings = []
    files = source.FileReader(lambda: source.file_documents(path, checked_options({})), layer)
    gauges = map(Gauge, sites)
    results = analyse_gauges(gauges, files, Settings(), Monitor(warn=warnings.append))
    return {gauge.site: attributes(outcome) for gauge, outcome, _ in results}, warnings


@pytest.mark.parametrize("days_held", [0, 10**6])
def test_files_match_by_content_or_name_and_the_rest_are_listed(tmp_path, monkeypatch, days_held):
    monkeypatch.setattr(source, "_DAYS_HELD", days_held)
    (tmp_path / "east").mkdir()
    FLOW.to_csv(tmp_path / "east" / "usgs_01013500_daily.csv")
    FLOW[:150].to_csv(tmp_path / "Upper_Ray.csv")
    FLOW[:100].to_frame().assign(site="04JD005").to_csv(tmp_path / "export.csv")
    (tmp_path / "02024000.csv").write_text("date,flow\n2020-13-45,3", encoding="utf-8")
    results, warnings = run(tmp_path, "1013500", "upper_ray", "ray", "04jd005", "02024000")
    assert [
        values["n_days"] for values in map(results.get, ("1013500", "upper_ray", "04jd005"))
    ] == [200, 150, 100]
    assert "No file or table has this site id" in results["ray"]["bf_status"]
    assert results["02024000"]["bf_status"].startswith("02024000.csv: Line 2")
    assert len(warnings) == 1


def test_ids_that_differ_by_a_zero_stay_apart(tmp_path):
    FLOW.to_csv(tmp_path / "011058837.csv")
    FLOW[:99].to_csv(tmp_path / "11058837.csv")
    results, _ = run(tmp_path, "011058837", "11058837")
    assert {site: values["n_days"] for site, values in results.items()} == {
        "011058837": 200,
        "11058837": 99,
    }


def test_a_gauge_in_several_files_is_joined_only_if_they_agree(tmp_path):
    FLOW[:120].to_csv(tmp_path / "ray_a.csv")
    FLOW[100:].to_csv(tmp_path / "ray_b.csv")
    assert run(tmp_path, "ray")[0]["ray"]["n_days"] == 200
    (2 * FLOW).to_csv(tmp_path / "ray_c.csv")
    assert "different flows" in run(tmp_path, "ray")[0]["ray"]["bf_status"]


def test_a_wide_file_is_understood_from_the_layers_ids(tmp_path):
    FLOW.to_frame("Ray").assign(Bass=FLOW[:50]).to_csv(tmp_path / "all.csv")
    assert run(tmp_path / "all.csv", "bass")[0]["bass"]["n_days"] == 50


def test_too_many_gauges_are_refused_at_once(tmp_path):
    with pytest.raises(BaseflowError, match="at most 100,000"):
        run(tmp_path, *map(str, range(100_001)))


def write_flows(folder, heading="flow", **lengths):
    """A file for each name, told apart by its number of days."""
    for name, days in lengths.items():
        FLOW[:days].rename(heading).to_csv(folder / f"{name}.csv", index_label="date")


def test_a_longer_name_is_another_gauge(tmp_path):
    write_flows(tmp_path, ray=100, upper_ray=150)
    ray = run(tmp_path, "ray")[0]["ray"]
    assert (ray["n_days"], ray["bf_source"]) == (100, "ray.csv")
    (tmp_path / "ray.csv").unlink()
    assert "upper_ray.csv may be another gauge's" in run(tmp_path, "ray")[0]["ray"]["bf_status"]


@pytest.mark.parametrize("quantity", ["conductance", "stage", "pet", "DO", "00095", "WaterTemp"])
def test_a_file_named_for_another_quantity_is_not_flow(quantity, tmp_path):
    write_flows(tmp_path, "value", **{f"01013500_{quantity}": 200})
    assert "another quantity" in run(tmp_path, "01013500")[0]["01013500"]["bf_status"]
    write_flows(tmp_path, "value", **{"01013500": 100})
    assert run(tmp_path, "01013500")[0]["01013500"]["n_days"] == 100


@pytest.mark.parametrize(
    ("site", "name", "is_guess"),
    [
        ("Ray", "river_ray_daily_flow_1990-2020", False),
        ("Upper Ray", "upper ray", False),
        ("39001", "39001_gdf", False),
        ("1013500", "USGS01013500", False),
        ("7", "station_7", False),
        ("01013500", "01013500_Fish_River", True),
        ("12", "12_Ray", True),
        ("ray", "ray_b", True),
        ("ray", "Tagesmittel_ray", True),
        ("12", "gauge_no_12", True),
        ("02175000", "02175000_Edisto_River_SC", True),
    ],
)
def test_a_name_that_says_more_than_the_id_is_used_with_a_note(site, name, is_guess, tmp_path):
    write_flows(tmp_path, "value", **{name: 200})
    values = run(tmp_path, site)[0][site]
    assert (values["n_days"], "by its name" in values["bf_notes"]) == (200, is_guess)


def test_a_file_that_is_passed_over_is_named(tmp_path):
    write_flows(tmp_path, "value", **{"01013500": 100, "01013500_old": 200})
    values = run(tmp_path, "01013500")[0]["01013500"]
    assert values["n_days"] == 100
    assert "01013500_old.csv was left out" in values["bf_notes"]


def test_a_result_never_depends_on_what_else_is_picked(tmp_path):
    write_flows(tmp_path, ray=100, upper_ray=110, ray_2=120, **{"011058837": 130, "11058837": 140})
    write_flows(tmp_path, "Bass", lone=150)
    FLOW[:160].to_frame("Dee").assign(Tay=FLOW[:170], Level=3).to_csv(tmp_path / "wide.csv")
    sites = ["ray", "upper_ray", "ray_2", "011058837", "11058837", "lone", "bass", "dee", "level"]

    def outcome(values):
        return [values[name] for name in ("bf_hash", "bf_source", "bf_notes")]

    alone = {site: run(tmp_path, site, layer=sites)[0][site] for site in sites}
    assert [alone[site]["n_days"] for site in sites[:8]] == [100, 110, 120, 130, 140, 150, 150, 160]
    for picked in (*itertools.combinations(sites, 2), sites):
        for site, values in run(tmp_path, *picked, layer=sites)[0].items():
            assert outcome(values) == outcome(alone[site]), picked


@pytest.mark.parametrize(
    ("site", "other"),
    [("SW001", "SW001_B"), ("ray", "ray_river"), ("Mill", "Mill_2000"), ("11058837", "011058837")],
)
def test_another_gauge_of_the_layer_keeps_its_own_file(site, other, tmp_path):
    write_flows(tmp_path, **{other: 200})
    assert run(tmp_path, site, layer=[site, other])[0][site]["n_days"] is None
    write_flows(tmp_path, **{site: 100})
    assert run(tmp_path, site, layer=[site, other])[0][site]["n_days"] == 100


def test_parts_are_joined_with_a_note_and_unlike_guesses_are_not(tmp_path):
    write_flows(
        tmp_path,
        "value",
        **{"01013500_2000": 100, "01013500_recent": 200, "7_fish": 50, "7_xyz": 60},
    )
    results, _ = run(tmp_path, "01013500", "7")
    assert results["01013500"]["n_days"] == 200
    assert "joined from 01013500_2000.csv, 01013500_recent.csv" in results["01013500"]["bf_notes"]
    assert "Any of 7_fish.csv, 7_xyz.csv" in results["7"]["bf_status"]


def test_a_depth_unit_does_not_make_rain_a_flow(tmp_path):
    write_flows(tmp_path, "value (mm/day)", **{"01013500_precip": 200})
    assert "another quantity" in run(tmp_path, "01013500")[0]["01013500"]["bf_status"]


def test_a_file_named_for_a_gauge_may_state_an_id_of_another_kind_but_not_a_like_one(tmp_path):
    for name in ("ray", "01013500"):
        (tmp_path / f"{name}.csv").write_text(f"Station: 01014000\n{FLOW.to_csv()}", "utf-8")
    results, _ = run(tmp_path, "ray", "01013500", layer=["ray", "01013500"])
    assert (results["ray"]["n_days"], results["01013500"]["n_days"]) == (200, None)
    assert "by its name" in results["ray"]["bf_notes"]
    assert run(tmp_path, "ray", layer=["ray", "01014000"])[0]["ray"]["n_days"] is None
