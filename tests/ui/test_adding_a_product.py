"""One module adds a kind of product to the menu, Processing, the report and the staleness check."""

import shutil

import pytest
from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingFeedback

from baseflow_mapper.gis import products
from baseflow_mapper.gis.study.kind import kinds
from tests.support.layers import column, in_layer, on_disk
from tests.support.region_layers import pdf_text
from tests.support.shared import ROOT


@pytest.fixture
def iface(iface, tmp_path_factory, monkeypatch):
    """Before the plugin starts, the package of products gains the toy."""
    folder = tmp_path_factory.mktemp("products")
    shutil.copy(ROOT / "tests" / "support" / "toy_product.py", folder)
    monkeypatch.setattr(products, "__path__", [*products.__path__, str(folder)])
    kinds.cache_clear()
    yield iface
    kinds.cache_clear()


def above(gauges, limit):
    return [bfi for bfi in column(in_layer(gauges), "bfi_eck") if bfi > limit]


def test_it_is_everywhere(gauges, choose, bench, project, tmp_path, run_all, settle):
    choose("Highest gauges…", lambda dialog: dialog.editors["LIMIT"][0].setValue(0.6))
    (made,) = project.mapLayersByName("Highest of region")
    assert column(in_layer(made), "high_bfi") == above(gauges, 0.6) != []

    algorithm = QgsApplication.processingRegistry().createAlgorithmById("baseflow:highest")
    values = {"INPUT": gauges, "OUTPUT": str(tmp_path / "high.gpkg")}
    algorithm.run(values, QgsProcessingContext(), QgsProcessingFeedback(), {}, False)
    assert column(on_disk(values["OUTPUT"]), "high_bfi") == above(gauges, 0.5)

    choose("Report…", lambda dialog: dialog.file.setFilePath(str(tmp_path / "r.pdf")))
    page = pdf_text(tmp_path / "r.pdf").split("\f")[1]
    assert "They lie above 0.6." in page and f"{made.featureCount()} gauges" in page

    bench.control.settings.edit({"eckhardt_bfi_max": 0.9})
    run_all()
    assert "Highest of region" in bench.control.stale.label.text()
    bench.control.stale_button.click()
    settle()
    assert column(in_layer(made), "high_bfi") == above(gauges, 0.6)
    assert bench.control.stale.isHidden()
