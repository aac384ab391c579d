import pytest
from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingFeedback

from baseflow_mapper.core.run.config import RunConfig
from baseflow_mapper.gis.flow_sources import reader_for_run
from baseflow_mapper.gis.layers.layer_run import LayerRun
from baseflow_mapper.gis.processing.provider import Provider
from tests.support.fixtures import FOR_EVER
from tests.support.layers import SITES, make_layer
from tests.support.region_layers import region_layer, set_last_aside


@pytest.fixture
def run_on(project, qtbot):
    def run_on(layer, run=None, feature_ids=None):
        run = run or RunConfig(site_field="gage")
        layer_run = LayerRun(layer, feature_ids, run, reader_for_run(run, layer))
        with qtbot.waitSignal(layer_run.ended, timeout=FOR_EVER):
            layer_run.start()
        assert layer_run.problem is None
        return layer

    return run_on


@pytest.fixture
def analysed(rivers, tmp_path, run_on):
    """Three gauges with results, and one without."""
    return run_on(make_layer(tmp_path, sites=[*SITES, "nowhere"]))


@pytest.fixture
def context(project):
    provider = Provider()
    QgsApplication.processingRegistry().addProvider(provider)
    context = QgsProcessingContext()
    context.setProject(project)
    yield context
    context.temporaryLayerStore().removeAllMapLayers()  # a raster must not outlive GDAL
    QgsApplication.processingRegistry().removeProvider(provider)


@pytest.fixture
def process(context, tmp_path):
    def process(name, feedback=None, **values):
        algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"baseflow:{name}")
        values = {"OUTPUT": str(tmp_path / f"{name}.gpkg")} | values
        assert algorithm.checkParameterValues(values, context) == (True, "")
        return algorithm.run(values, context, feedback or QgsProcessingFeedback(), {}, False)[0]

    return process


@pytest.fixture
def feedback():
    class Listening(QgsProcessingFeedback):
        warnings = said = ""

        def pushWarning(self, text):  # noqa: N802
            self.warnings += text

        def pushInfo(self, text):  # noqa: N802
            self.said += text

    return Listening()


@pytest.fixture
def region(tmp_path, run_on):
    """Twelve gauges of twelve years, with results. The last is set aside."""
    layer, config = region_layer(tmp_path)
    return set_last_aside(run_on(layer, config))
