"""The sheets that are for people, read back from the file's own XML and by GDAL."""

import dataclasses
import re
import zipfile

import pytest
from qgis.core import QgsVectorLayer

from baseflow_mapper.core.monitor import Monitor
from baseflow_mapper.gis.export.results import Export
from baseflow_mapper.gis.layers.set_aside import set_aside
from baseflow_mapper.gis.layers.stored_configs import stored_configs
from tests.support.layers import column, in_layer, on_disk
from tests.support.region_layers import REGION, points_layer

EVERY_TOPIC = dict.fromkeys(("uncertainty", "low_flows", "recharge", "alteration"), True)


def rerun(run_on, layer, ids=None, **settings):
    config = stored_configs(layer)[0]
    run_on(layer, dataclasses.replace(config, settings=config.settings.replace(**settings)), ids)


def exported(layer, folder, **options):
    Export(layer, folder / "out.xlsx", ["annual"], **options).write(Monitor())
    return folder / "out.xlsx"


def test_it_opens_on_a_summary_and_the_released_sheets_keep_their_places(region, run_on, tmp_path):
    rerun(run_on, region, **EVERY_TOPIC, alteration_before_to=1996)
    path = exported(region, tmp_path)
    with zipfile.ZipFile(path) as book:
        listing, sheet = (
            book.read(f"xl/{n}.xml").decode() for n in ("workbook", "worksheets/sheet5")
        )
    assert re.findall('<sheet name="(.*?)"', listing) == [
        "gauges",
        "annual",
        "fields",
        "about",
        "Summary",
    ]
    assert 'activeTab="4"' in listing and 'state="frozen"' in sheet and "<autoFilter" in sheet
    rows = on_disk(path, "Summary")
    assert len(rows[0]) <= 20 and not any("_" in heading for heading in rows[0])
    assert column(rows, "Baseflow index") == pytest.approx(column(in_layer(region), "bfi"))
    assert rows[0]["First day"] == "1990/10/01" and rows[0]["7Q10 (ft³/s)"]
    assert column(rows, "In use") == ["Yes"] * 11 + ["Set aside: Below a dam"]
    assert not rows[-1]["Quality"]


@pytest.mark.parametrize(
    ("unit", "area", "km2", "depth", "mm"),
    [("ft3/s", "mi²", 2.589988, "inches", 25.4), ("L/s", "km²", 1, "mm", 1)],
)
def test_units_are_of_one_system(unit, area, km2, depth, mm, region, run_on, tmp_path):
    rerun(run_on, region, unit=unit)
    flows = column(in_layer(region), "q_mean")
    rerun(run_on, region, [1], unit="m3/s")
    headings, *cells = on_disk(exported(region, tmp_path), "Summary")
    assert "These rows mix different runs" in next(iter(headings))
    rows = [
        {
            name: float(value)
            for name, value in zip(headings.values(), row.values(), strict=True)
            if "(" in name
        }
        for row in cells
    ]
    assert column(rows, f"Drainage area used ({area})") == pytest.approx(
        list(REGION["area_km2"] / km2)
    )
    assert column(rows, f"Mean flow ({unit.replace('3', '³')})") == pytest.approx(flows)
    assert [
        value * mm for value in column(rows, f"Baseflow depth ({depth} a year)")
    ] == pytest.approx(column(in_layer(region), "bf_mm_yr"))


def test_a_product_gets_a_sheet_that_says_when_it_is_out_of_date(
    region, process, project, tmp_path
):
    places = points_layer(REGION[["lat", "lon", "name"]][:2])
    made = process("estimateungauged", INPUT=region, PLACES=places)["OUTPUT"]
    estimates = project.addMapLayer(QgsVectorLayer(made, "Estimates: a/b"))
    rows = on_disk(exported(region, tmp_path, products=[estimates]), "Estimates  a b")
    assert column(rows[:2], "Estimated BFI") == pytest.approx(
        column(in_layer(estimates), "est_bfi")
    )
    assert "Gaussian process" in str(rows) and "Out of date" not in str(rows)
    set_aside(region, {1: "Dam"})
    assert "Out of date" in str(on_disk(exported(region, tmp_path, products=[estimates]), 5))
