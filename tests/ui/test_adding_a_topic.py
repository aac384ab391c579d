"""One module and one line add a topic, in a copy of the plugin under another package name."""

import importlib
import shutil
import sys

import pytest
from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingFeedback, QgsVectorLayer

from baseflow_mapper.core import demo_records
from baseflow_mapper.core.monitor import Monitor
from scripts.lib import reference
from scripts.lib.package import own_sources
from tests.support.layers import SITES, column, make_layer, on_disk, saved_rows
from tests.support.shared import ROOT


@pytest.fixture(scope="module")
def grown(tmp_path_factory):
    """Imports a module of the copy."""
    folder = tmp_path_factory.mktemp("plugins") / "grown"
    for source in own_sources():
        (folder / source.relative_to(ROOT)).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(source, folder / source.relative_to(ROOT))
    (folder / "bundled.py").write_text("from baseflow_mapper.bundled import library", "utf-8")

    topics = folder / "core" / "topics"
    shutil.copy(ROOT / "tests" / "support" / "peak_topic.py", topics / "peaks.py")
    listed = (topics / "catalogue.py").read_text("utf-8")
    (topics / "catalogue.py").write_text(
        listed.replace(")\nTOPICS:", '    "peaks",\n)\nTOPICS:'), "utf-8"
    )
    sys.path.append(str(folder.parent))
    yield lambda module: importlib.import_module(f"grown.{module}")
    sys.path.remove(str(folder.parent))


@pytest.fixture
def plugin(grown, iface):
    plugin = grown("startup").create_plugin(iface)
    plugin.initGui()
    yield plugin
    plugin.unload()


def test_it_adds_nothing_until_it_is_ticked(rivers, project, tmp_path, run_all):
    make_layer(tmp_path, q_peak=[1, 2, 3])
    path = run_all().source()
    project.clear()
    project.addMapLayer(QgsVectorLayer(path))  # of which the project now knows nothing
    assert column(saved_rows(run_all()), "q_peak") == [1, 2, 3]


@pytest.mark.slow
def test_a_gauge_that_was_run_without_it_is_exported_without_it(
    grown, rivers, tmp_path, bench, run_all, settle
):
    layer = make_layer(tmp_path)
    run_all()
    bench.control.settings.editor("peaks").click()
    layer.selectByIds([2])
    bench.control.gauges.set_scope("picked")
    bench.control.run_button.click()
    settle()
    path = tmp_path / "out.gpkg"
    grown("gis.export.results").Export(layer, path, ["largest", "daily"]).write(Monitor())
    assert set(column(on_disk(path, "largest"), "site_no")) == {SITES[1]}
    assert {row["site_no"] for row in on_disk(path, "daily") if row["of_peak"]} == {SITES[1]}


def test_it_is_in_the_form_the_layer_and_the_export(
    rivers, tmp_path, bench, run_all, settle, in_dialog
):
    layer = make_layer(tmp_path)
    assert "q_peak" not in saved_rows(run_all())[0]
    bench.control.settings.editor("peaks").click()
    bench.control.settings.editor("peaks_count").setValue(2)
    assert column(saved_rows(run_all()), "q_peak") == pytest.approx(
        [flow.max() for flow in rivers.values()]
    )
    assert layer.attributeAlias(layer.fields().indexOf("q_peak")) == "Peak flow (ft³/s)"

    def fill(dialog):
        dialog.file.setFilePath(str(tmp_path / "out.gpkg"))
        for name in ("largest", "daily"):
            dialog.tables[name].setChecked(True)
        dialog.accept()

    in_dialog(fill)
    bench.control.export_button.click()
    settle()
    read = {
        name: on_disk(tmp_path / "out.gpkg", name)
        for name in ("largest", "daily", "fields", "about")
    }
    assert column(read["largest"], "q_peak")[:2] == rivers[SITES[0]].nlargest(2).tolist()
    assert max(column(read["daily"], "of_peak")) == 1
    assert column(read["fields"], "meaning").count("The largest daily flow.") == 2
    assert "A citation for peaks." in column(read["about"], "value")
    assert "Peaks were listed." in column(read["about"], "value")[1]

    bench.control.settings.editor("peaks").click()
    assert column(saved_rows(run_all()), "q_peak") == [None] * 3


def test_it_is_in_processing(plugin, rivers, tmp_path):
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("baseflow:analysegauges")
    given = {
        "INPUT": make_layer(tmp_path),
        "SITE_FIELD": "gage",
        "OUTPUT": str(tmp_path / "o.gpkg"),
    }

    def process(**values):
        return algorithm.run(given | values, QgsProcessingContext(), QgsProcessingFeedback())[0]

    assert "q_peak" not in on_disk(process()["OUTPUT"])[0]
    made = process(PEAKS=True, PEAKS_COUNT=4, LARGEST=str(tmp_path / "largest.gpkg"))
    assert on_disk(made["OUTPUT"])[0]["q_peak"] == rivers[SITES[0]].max()
    assert len(on_disk(made["LARGEST"])) == 12


def test_it_is_in_python_and_the_reference_pages(grown):
    core = grown("core")
    record = demo_records()[-1]
    assert "of_peak" not in core.analyse(record).daily
    result = core.analyse(record, core.Settings(peaks=True))
    assert result.attributes["q_peak"] == result.largest["q_peak"][0] == record.flow.max()

    pages = reference.pages(grown("core.topics.catalogue"))
    assert "## Results with `peaks` on" in pages["fields.md"]
    assert "| `q_peak` | real | Peak flow | flow |" in pages["fields.md"]
    assert "| `peaks_count` | Days listed | `3` |" in pages["settings.md"]
