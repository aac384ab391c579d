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


@pytest.mark.slow
@needs_shared
def test_every_gauge_gives_low_flows_recharge_and_alteration():
    gauges, flows = northeast()
    settings = core.Settings(
        low_flows=True, recharge=True, alteration=True, alteration_before_to=1997
    )
    for site, area in gauges["area_sqmi"].items():
        values = core.analyse(
            core.FlowRecord(site, flows[site], "ft3/s", area), settings
        ).attributes
        assert values["q1_10"] <= values["q7_10"] <= values["q7_2"] < values["q_mean"], site
        assert values["q7_10_lo"] or "no interval" in values["bf_notes"], site
        assert 0.3 < values["rch_mm_yr"] / (values["bf_mm_yr"] or 1) < 5 and values["iha_most"], (
            site
        )
