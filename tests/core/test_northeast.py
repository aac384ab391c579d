"""A real region of 102 gauges, against what CAMELS publishes for it."""

import pytest

from baseflow_mapper import core
from tests.support.shared import needs_shared, northeast


@needs_shared
def test_lyne_hollick_gives_the_published_camels_bfi():
    gauges, flows = northeast()
    settings = core.Settings(start="1989-10-01", end="2009-09-30")
    ours = {
        site: core.analyse(core.FlowRecord(site, flows[site], "ft3/s"), settings).attributes[
            "bfi_lh"
        ]
        for site in gauges.index
    }
    assert len(ours) == 102
    assert ours == pytest.approx(gauges["camels_bfi"].to_dict(), abs=5e-7)  # six decimals
