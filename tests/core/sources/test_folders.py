import pytest

from baseflow_mapper.core.errors import BaseflowError
from baseflow_mapper.core.monitor import Monitor
from baseflow_mapper.core.run.batch import Gauge, analyse_gauges
from baseflow_mapper.core.run.settings import Settings
from baseflow_mapper.core.sources.files import source
from baseflow_mapper.core.sources.files.options import checked_options
from tests.support.rivers import storms

FLOW = storms(200).rename("flow")


def run(path, *sites):
    warnings = []
    files = source.FileReader(lambda: source.file_documents(path, checked_options({})))
    gauges = [Gauge(number, site) for number, site in enumerate(sites)]
    results = analyse_gauges(gauges, files, Settings(), Monitor(warn=warnings.append))
    return {gauge.site: attributes for gauge, attributes, _ in results}, warnings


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
        run(tmp_path, *["1"] * 100_001)
