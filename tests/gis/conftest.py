import pytest

from baseflow_mapper.core.run.config import RunConfig
from baseflow_mapper.gis.flow_sources import reader_for_run
from baseflow_mapper.gis.layers.layer_run import LayerRun
from tests.support.fixtures import FOR_EVER
from tests.support.layers import SITES, make_layer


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
