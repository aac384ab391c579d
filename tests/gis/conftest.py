import pytest

from baseflow_mapper.core.run import Run
from baseflow_mapper.gis.flow_sources import source_for_run
from baseflow_mapper.gis.layer_run import LayerRun
from tests.support.layers import SITES, make_layer


@pytest.fixture
def run_on(project, qtbot):
    def run_on(layer, run=None, feature_ids=None):
        run = run or Run(site_field="gage")
        layer_run = LayerRun(layer, feature_ids, run, source_for_run(run))
        with qtbot.waitSignal(layer_run.ended, timeout=60_000):
            layer_run.start()
        assert layer_run.problem is None
        return layer

    return run_on


@pytest.fixture
def analysed(rivers, tmp_path, run_on):
    """Three gauges with results, and one without."""
    return run_on(make_layer(tmp_path, sites=[*SITES, "nowhere"]))
