"""Kinds of fault that public files have, each in forms other than the one that was met."""

import io
import subprocess
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from baseflow_mapper import core
from baseflow_mapper.core.sources.files.checking.daily_means import daily_means
from tests.support.collections import flows, since, write_netcdf

FLOW = flows(1, 0.2)[0]
DAYS = FLOW.index


def table(heading, row="{day:%F},{flow}", above="", below=""):
    rows = (row.format(day=day, flow=flow, n=day.toordinal()) for day, flow in FLOW.items())
    return "\n".join([*filter(None, [above, heading]), *rows, below])


@pytest.fixture
def read(tmp_path):
    def read(content, name="gauge.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return core.read_flows(tmp_path / name)

    return read


def assert_is_the_flow(record, unit="m3/s"):
    assert record.flow.index.equals(DAYS) and record.unit == unit
    np.testing.assert_allclose(record.flow, FLOW)


def zipped(members, method=zipfile.ZIP_DEFLATED):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


@given(st.sets(st.integers(0, 3 * 1440 - 1), min_size=1, max_size=200), st.integers(0, 99))
def test_more_readings_of_the_same_hydrograph_leave_its_mean(extra, seed):
    hours = np.arange(0, 3 * 1440 + 1, 60)
    heights = np.random.default_rng(seed).lognormal(0, 2, len(hours))
    heights[::24] = 1  # so that a day's plain mean is its true one
    times = np.union1d(hours, list(extra))
    means = daily_means(times // 1440, times % 1440, np.interp(times, hours, heights), np.arange(3))
    np.testing.assert_allclose(means, heights[:-1].reshape(3, 24).mean(axis=1))


def test_a_day_with_an_outage_is_missing():
    times = np.setdiff1d(np.arange(0, 5 * 1440, 15), np.arange(2 * 1440, 2 * 1440 + 600))
    means = daily_means(times // 1440, times % 1440, np.ones(len(times)), np.arange(5))
    assert np.isnan(means).tolist() == [False, False, True, False, False]


@pytest.mark.parametrize(
    "content",
    [
        table("date,flow (m3/s)", below=f"{DAYS[-1]:%F},{FLOW.sum():.2f}"),
        table("date,flow (m3/s)", below=f"Total,{FLOW.sum():.2f}"),
        table(
            "date,flow (m3/s),remark", "{day:%F},{flow},", below=f"1990-03-15,{FLOW.sum():.1f},x"
        ),
        table("time,date,flow (m3/s)", "09:00,{day:%F},{flow}"),
        table("when,flow (m3/s)", "09:00 {day:%d/%m/%Y},{flow}"),
        table("date,day,flow (m3/s)", "{day:%F},{day:%d.%m.%Y},{flow}"),
        table("date,value,measUnit", "{day:%F},{flow},m3/s"),
        table("date,value,unitOfMeasure", "{day:%F},{flow},m3/s"),
        "\n".join(["datenum,Q (m3/s)", *(f"{d.toordinal() + 366},{q}" for d, q in FLOW.items())]),
        table(
            f":ObservationData HYDROGRAPH 7 m3/s\n{DAYS[0]:%F} 00:00:00 1.0 {len(DAYS)}",
            " {flow}",
            below=":EndObservationData",
        ),
    ],
    ids=lambda content: content[:22],
)
def test_a_table_is_read(read, content):
    (record,) = read(content)
    assert_is_the_flow(record)


@pytest.mark.parametrize("clock", ["{0:%H:%M}", "{0:%I:%M %p}", "{0:%H.%M}", "{0:%H%M}", "{1}"])
def test_a_storm_is_weighed_by_time_however_the_clock_is_written(tmp_path, clock):
    storm = pd.date_range("2020-01-14 10:05", "2020-01-14 11:55", freq="5min")
    rows = [
        f"{time:%F},{clock.format(time, 3600 * time.hour + 60 * time.minute)},"
        f"{100 if time in storm else 2}"
        for time in storm.union(pd.date_range("2020-01-13", periods=96, freq="60min"))
    ]
    (tmp_path / "a.csv").write_text("\n".join(["date,Time (UTC),flow (m3/s)", *rows]), "utf-8")
    flow = core.read_flows(tmp_path / "a.csv", sub_daily="mean")[0].flow
    assert flow.tolist() == pytest.approx([2, 2 + 98 * 115 / 1440, 2, 2])


def test_namesakes_in_a_zips_folders_are_two_gauges(read):
    members = {f"{name}/flow.csv": table("date,flow (m3/s)") for name in "ab"}
    assert [one.site_no for one in read(zipped(members), "x.zip")] == ["a/flow", "b/flow"]


def test_netcdf_markers_and_bounds_are_heeded(tmp_path):
    pytest.importorskip("osgeo.gdal", reason="netCDF needs GDAL")
    starts, said = since(DAYS, "1950-01-01")
    marked = {"units": "m3/s", "missing_value": "777.7", "valid_max": "5000"}
    variables = {
        "time": (["time"], starts + 1, said | {"bounds": "ends"}),
        "ends": (["time", "two"], np.column_stack([starts, starts + 1]), {}),
        "flow": (["time"], [FLOW.iloc[0], 777.7, 6000, *FLOW.iloc[3:]], marked),
    }
    path = write_netcdf(tmp_path / "q.nc", {"time": len(DAYS), "two": 2}, variables)
    assert core.read_flows(path)[0].flow.dropna().index.equals(DAYS.delete([1, 2]))


def test_swat_cup_labels_give_the_day_of_the_year(read):
    rows = [
        f"{n + 1}\tFLOW_OUT_{d.dayofyear}_{d.year}\t{q}" for n, (d, q) in enumerate(FLOW.items())
    ]
    np.testing.assert_allclose(read("\n".join(rows), "observed.txt")[0].flow, FLOW)
    months = [f"{n + 1}\tFLOW_OUT_{n % 12 + 1}_{2001 + n // 12}\t{n + 3}" for n in range(48)]
    with pytest.raises(core.BaseflowError, match="month"):
        read("\n".join(months), "observed.txt")


@pytest.mark.parametrize(
    "above",
    [
        "Parameter: Stage",
        "Daily rainfall (mm)",
        "Stage (m above gauge zero)",
        "Sensor: Level",
        "# Variable: water level [m]",
        "Parameter,Wasserstand",
        "Mean daily water temperature",
        "Hauteur d'eau journalière",
    ],
)
def test_another_quantity_stated_above_the_table_is_refused(read, above):
    with pytest.raises(core.BaseflowError, match="not daily mean discharge"):
        read(table("date,value", above=above))


@pytest.mark.parametrize("other", ["Rainfall", "Temp", "Niederschlag", "Pluie", "Stage"])
def test_a_sheet_of_another_quantity_is_no_gauge(read, other):
    pytest.importorskip("osgeo.gdal", reason="workbooks need GDAL")
    from baseflow_mapper._vendor import xlsxwriter

    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream) as book:
        for name, values in ((other, FLOW * 3), ("Mill Creek", FLOW)):
            sheet = book.add_worksheet(name)
            sheet.write_column(0, 0, ["date", *DAYS.strftime("%F")])
            sheet.write_column(0, 1, ["value", *values])
    (record,) = read(stream.getvalue(), "book.xlsx")
    assert_is_the_flow(record, None)


@pytest.mark.parametrize("axes", [("time", "station"), ("station", "time")])
def test_netcdf_is_read_along_either_axis(tmp_path, axes):
    pytest.importorskip("osgeo.gdal", reason="netCDF needs GDAL")
    both = np.array([FLOW * 2, FLOW])
    both = both if axes[0] == "station" else both.T.copy()
    variables = {
        "time": (["time"], *since(DAYS, "1950-01-01")),
        "code": (["station"], ["A1", "B2"], {"cf_role": "timeseries_id"}),
        "pr": (axes, both * 3, {"long_name": "precipitation", "units": "mm"}),
        "q": (axes, both, {"long_name": "discharge", "units": "m3 s-1"}),
    }
    path = write_netcdf(tmp_path / "q.nc", {"time": len(DAYS), "station": 2}, variables)
    records = core.read_flows(path)
    assert [record.site_no for record in records] == ["A1", "B2"]
    assert_is_the_flow(records[1])

    variables["time"][2]["calendar"] = "noleap"
    path = write_netcdf(tmp_path / "model.nc", {"time": len(DAYS), "station": 2}, variables)
    with pytest.raises(core.BaseflowError, match="model's calendar"):
        core.read_flows(path)


@pytest.mark.parametrize("prefix", ["wml2", "ns7"])
def test_waterml_is_read_with_any_prefix(read, prefix):
    point = "<p:point><p:MeasurementTVP><p:time>{day:%F}</p:time><p:value>{flow}</p:value>"
    text = table(
        '<p:Collection xmlns:p="http://www.opengis.net/waterml/2.0"><OM_Observation>'
        '<observedProperty title="Discharge"/><result><p:MeasurementTimeseries>'
        '<p:defaultPointMetadata><p:uom code="m3/s"/></p:defaultPointMetadata>',
        point + "</p:MeasurementTVP></p:point>",
        below="</p:MeasurementTimeseries></result></OM_Observation></p:Collection>",
    )
    text = text.replace("<p:", f"<{prefix}:").replace("/p:", f"/{prefix}:")
    assert_is_the_flow(read(text.replace(":p=", f":{prefix}="), "reply.xml")[0])


def test_a_zip_is_read_as_a_folder_and_nothing_is_unpacked(read, tmp_path):
    text = table("date,flow (m3/s)")
    members = {"../01013500.csv": text, "deep/01013600.csv": text, "__MACOSX/._01013500.csv": "x"}
    records = read(zipped(members), "flows.zip")
    assert [record.site_no for record in records] == ["01013500", "01013600"]
    assert_is_the_flow(records[0])
    assert [path.name for path in tmp_path.iterdir()] == ["flows.zip"]
    assert not (tmp_path.parent / "01013500.csv").exists()


UNDER_A_CAP = """
import pathlib, re, resource, sys
from baseflow_mapper import core
used = int(re.search(r"VmSize:\\s*(\\d+)", pathlib.Path("/proc/self/status").read_text())[1]) << 10
resource.setrlimit(resource.RLIMIT_AS, (used + (200 << 20),) * 2)
for path in sorted(pathlib.Path(sys.argv[1]).iterdir()):
    try:
        core.read_flows(path)
    except core.BaseflowError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the cap is Linux's")
def test_what_would_fill_the_memory_is_refused_under_a_cap(tmp_path):
    laughs = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12))
    entities = f'<?xml version="1.0"?><!DOCTYPE a [<!ENTITY e0 "ha">{laughs}]><a>&e12;</a>'
    link = f'<?xml version="1.0"?><!DOCTYPE a SYSTEM "{(tmp_path / "x.dtd").as_uri()}"><a/>'
    nested = b"<timeSeries>" * 30 + b"<values>" + b"<value>1</value>" * 50_000 + b"</values>"
    refused = {
        "a.xml": (entities.encode(), "entities"),
        "b.xml": (entities.encode("utf-16"), "entities"),
        "c.xml": (link.encode(), "DOCTYPE"),
        "d.xml": (b'<?xml version="1.0"?>' + b"<a>" * 100_000, "nested over 64"),
        "e.xml": (b'<?xml version="1.0"?><a>' + b"<b/>" * 3_100_000, "tags and attributes"),
        "ee.xml": (b'<?xml version="1.0"?>' + nested + b"</timeSeries>" * 30, "WaterML"),
        "f.zip": (zipped({f"{n}.csv": bytes(30_000_000) for n in range(9)}), "250"),
        "g.zip": (zipped({f"{n}.csv": "" for n in range(2001)}), "2,000 files"),
        "h.zip": (zipped({"a.zip": zipped({"a.csv": table("date,flow")})}), "[Uu]npack"),
        "i.zip": (zipped({"a.csv": "1"}, zipfile.ZIP_BZIP2), "unusual way"),
    }
    for name, (content, _) in refused.items():
        (tmp_path / name).write_bytes(content)
    done = subprocess.run(
        [sys.executable, "-c", UNDER_A_CAP, tmp_path], capture_output=True, text=True, check=True
    )
    said = pd.Series(done.stdout.splitlines(), list(refused))
    for name, (_, cause) in refused.items():
        assert said[[name]].str.contains(cause).all(), said[name]
