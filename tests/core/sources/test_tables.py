"""Tables as people save them."""

import gzip
import json
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from baseflow_mapper import core
from baseflow_mapper.core.sources.files.opening import text as text_files
from tests.support.rivers import series

FLOW = series([1234.5, 980, 0, np.nan, 12.25, *np.arange(15) + 0.5], "1968-12-25")
DAYS = "2020-01-01{0}5\n2020-01-02{0}6.5\n2020-01-03{0}7\n"


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "flows.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return core.read_flows(path, **options)

    return read


def assert_is_the_flow(records):
    (record,) = records
    assert record.flow.index.tolist() == FLOW.index.tolist()
    np.testing.assert_array_equal(record.flow, FLOW)


@given(
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    marks=st.sampled_from([",.", ";.", ";,", "\t.", "\t,", "|."]),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    date=st.sampled_from(
        [
            "%Y-%m-%d",
            "%Y/%m/%d",
            "%Y%m%d",
            "%d.%m.%Y",
            "%m/%d/%Y",
            "%d-%b-%y",
            "%d %B %Y",
            "%b %d, %Y",
            "%a %d/%m/%Y",
            "%d/%m/%y",
            "%Y-%m-%dT00:00:00+10:00",
            "%m/%d/%Y 12:00 AM",
        ]
    ),
    header=st.sampled_from(
        [None, ["date", "flow"], ["Datum", "Abfluß (m³/s)"], ["When", "Reading"]]
    ),
    title=st.sampled_from([[], [["Río Example"], []], [["# a comment; with, marks"]]]),
    footer=st.sampled_from(
        [
            [],
            [[], ["Total", "2339"], ["Exported 2024-05-01"]],
            [["2024-05-01", "exported by an agency"]],
        ]
    ),
    missing=st.sampled_from(["", "NA", "-999", "#N/A", "--", "Ice", "999999"]),
    untidy=st.sets(st.sampled_from(["newest first", "blank row", "repeated row", "trailing mark"])),
)
def test_any_way_of_saving_gives_the_same_flows(
    tmp_path_factory, encoding, marks, newline, date, header, title, footer, missing, untidy
):
    separator, decimal = marks
    rows = [
        [day.strftime(date), missing if np.isnan(q) else f"{q:g}".replace(".", decimal)]
        for day, q in FLOW.items()
    ]
    rows = rows[::-1] if "newest first" in untidy else rows
    rows[7:7] = [[]] * ("blank row" in untidy) + [rows[6]] * ("repeated row" in untidy)
    ending = [""] * ("trailing mark" in untidy)
    lines = [
        separator.join(
            f'"{cell}"' if separator in cell and cell[0] != "#" else cell for cell in row + ending
        )
        for row in [*title, *filter(None, [header]), *rows, *footer]
    ]
    path = tmp_path_factory.mktemp("saved") / "flows.txt"
    path.write_bytes(newline.join(lines).encode(encoding))
    assert_is_the_flow(core.read_flows(path))


@pytest.mark.parametrize(
    ("header", "line"),
    [
        ("year,month,day,flow", "{0.year},{0.month},{0.day},{1}"),
        ("Q;Tag;Monat;Jahr", "{1};{0.day};{0:%b};{0.year}"),
        ("", "{0:%Y %m %d}   {1}"),
        ("date   flow (cfs)", "{0:%Y-%m-%d} 00:00   {1}"),
        ('"","date","flow"', '"{2}","{0:%Y-%m-%d}",{1}'),
        ('"date" "x"', '"{2}" "{0:%Y-%m-%d}" {1}'),
        ("date,flow", "{3},{1}"),
        ("id,date,Mean flow (megalitres/day)", "10{2:02},{0:%Y-%m-%d},{1}"),
        ("", "{2},{0:%Y-%m-%d},{1}"),
        ("date,max flow,temperature,mean flow,stage", "{0:%Y-%m-%d},9000,4,{1},2"),
        ("Exported,2024-05-01\ndate,flow\n,m3/s", "{0:%Y-%m-%d},{1}"),
        ("sep=;\ndate;flow;remark", '{0:%Y-%m-%d};{1};"two\nlines"'),
        ("date,flow,remark", '{0:%Y-%m-%d},{1},"6 inches'),
        ("date,variable,value", "{0:%Y-%m-%d},level,3\n{0:%Y-%m-%d},discharge,{1}"),
    ],
)
def test_layouts(read, header, line):
    lines = [line.format(day, q, n + 1, n + 25197) for n, (day, q) in enumerate(FLOW.items())]
    assert_is_the_flow(read("\n".join([header, *lines])))


@pytest.mark.parametrize(
    ("cells", "flows"),
    [
        (['"1,234.5"', '"2,000"'], [1234.5, 2000]),
        (['"1.234,5"', "7"], [1234.5, 7]),
        (['"1,130"', "982"], [1130, 982]),
        (["1 234.5", "1.2E+02"], [1234.5, 120]),
        (["5.5 e", "6*"], [5.5, 6]),
        (["9000", "9999"], [9000, 9999]),
    ],
)
def test_number_spellings(read, cells, flows):
    assert read("date,flow\n2020-01-01,{}\n2020-01-02,{}".format(*cells))[0].flow.tolist() == flows


@pytest.mark.parametrize(
    "text",
    [
        "date,01013500,04JD005\n2020-01-01,1,2\n2020-01-02,3,",
        "date,Q_01013500 (cfs),Q_04JD005 (cfs)\n2020-01-01,1,2\n2020-01-02,3,",
        "site,date,flow\n01013500,2020-01-02,3\n04JD005,2020-01-01,2\n01013500,2020-01-01,1",
    ],
)
def test_wide_and_long(read, text):
    assert {r.site_no: r.flow.dropna().tolist() for r in read(text)} == {
        "01013500": [1, 3],
        "04JD005": [2],
    }


@pytest.mark.parametrize(
    ("heading", "unit", "first"),
    [
        ("flow", "L/s", 5),
        ("Q [m³/s]", "m3/s", 5),
        ("flow_cfs", "ft3/s", 5),
        ("Flow (ML/d)", "ML/day", 5),
        ("flow kcfs", "ft3/s", 5000),
        ("Q (mm/day)", None, 5),
    ],
)
def test_the_files_unit_stands_over_the_users(read, heading, unit, first):
    (record,) = read(f"date,{heading}\n" + DAYS.format(","), unit="L/s")
    assert (record.unit, record.flow.iloc[0]) == (unit, first)


@pytest.mark.parametrize(
    ("text", "named", "answer", "flows"),
    [
        ("01/02/2020,5\n02/02/2020,6", "day or the month first", {"date_order": "dmy"}, [5, 6]),
        (
            "date,left,right\n2020-01-01,1,2",
            "Which column.*left, right",
            {"flow_column": "right"},
            [2],
        ),
        (
            "start,end,flow\n2020-01-01,2020-01-02,1\n2020-01-02,2020-01-03,2",
            "Several columns",
            {"date_column": "end"},
            [1, 2],
        ),
        (
            DAYS.format(",") + "2020-01-02,8",
            "6.5 on line 2 and 8 on line 4",
            {"duplicates": "last"},
            [5, 8, 7],
        ),
        ("2020-01-01 00:00,1\n2020-01-01 12:00,3", "sub-daily", {"sub_daily": "mean"}, [2]),
        ('2020-01-01,"1,234"\n2020-01-02,987', "thousands", {"decimal": "point"}, [1234, 987]),
        ("2020-01-01,5\n2020-01-02,<0.1", "Line 2: '<0.1'", {"missing": "<0.1"}, [5]),
    ],
)
def test_ambiguity_is_named_and_the_user_decides(read, text, named, answer, flows):
    with pytest.raises(core.BaseflowError, match=f"{named}.*{next(iter(answer))}"):
        read(text)
    assert read(text, **answer)[0].flow.dropna().tolist() == flows


@pytest.mark.parametrize(
    ("content", "named"),
    [
        ("", "empty"),
        (bytes(range(256)) * 9 + bytes(400) + b"x", "not a text file"),
        ("<html>Sign in</html>", "web page"),
        ('{"features": [', "breaks off"),
        (b"PK\x03\x04 cut short", "damaged"),
        ("date,flow\n", "No column of dates"),
        ("2020-01-01,5\n2020-02-01,6\n2020-03-01,7", "monthly"),
        ("month,flow\n2020-01,5\n2020-02,6", "months"),
        ("date,temperature\n" + DAYS.format(","), "No column holds daily mean discharge"),
        ("date,max flow\n" + DAYS.format(","), "No column holds daily mean discharge"),
        ("date,value,unit\n2020-01-01,3,degC", "degC"),
        ("date,flow\n2020-01-01,5,5", "more values than there are headings"),
        (DAYS.format(",") + "2020-02-30,1", "Line 4: 2020-02-30"),
        (DAYS.format(",") + "20200-01-04,1", "Line 4"),
        (DAYS.format(",") + "0202-01-04,1", "Line 4"),
        (DAYS.format(",") + "2200-01-04,1", "Line 4.*Correct its year"),
        (DAYS.format(",") + "2002-01-04,1\n2020-01-05,2", "Line 4.*Correct its year"),
        ("date,flow\n2020-01-01,1\n,2\n2020-01-03,3", "Line 3"),
    ],
)
def test_refusals_name_the_file_and_the_cause(read, content, named):
    with pytest.raises(core.BaseflowError, match=f"flows.csv: .*{named}"):
        read(content)


def test_a_file_beyond_the_limit_is_refused_unread(read, monkeypatch):
    monkeypatch.setattr(text_files, "LARGEST_FILE_BYTES", 1_000_000)
    for content in (b"x" * 1_000_001, gzip.compress(b"x" * 5_000_000)):
        with pytest.raises(core.BaseflowError, match="more than 1 MB"):
            read(content)


def test_a_guessed_encoding_is_noted_and_can_be_set(read):
    content = "station,date,flow\nЛиш,2020-01-01,5".encode("cp1251")
    assert "encoding was guessed" in read(content)[0].notes[0]
    assert read(content, encoding="cp1251")[0].site_no == "Лиш"


RDB = """# comment
agency_cd\tsite_no\tdatetime\t1_00060_00001\t2_00060_00003\t2_00060_00003_cd\t3_00060_00003
5s\t15s\t20d\t14n\t14n\t10s\t14n
USGS\t01234567\t2020-01-01\t90\t5\tP:e\t50
USGS\t01234567\t2020-01-02\t90\t6\tA\t
agency_cd\tsite_no\tdatetime\t4_00010_00003
5s\t15s\t20d\t14n
USGS\t07654321\t2020-01-01\t4
"""


def test_rdb_takes_one_series_of_mean_discharge_and_names_the_site_without(read):
    (record,) = read(RDB)
    assert (record.flow.tolist(), record.flags.tolist(), record.unit) == ([5, 6], [3, 0], "ft3/s")
    assert "most values (2_00060_00003)" in record.notes[0]
    assert "07654321" in record.notes[1]


@pytest.mark.parametrize(
    ("text", "site", "unit"),
    [
        ("01234567 2020 01 01 5.00 A\n01234567 2020 01 02 -999.00 M", "01234567", "ft3/s"),
        (
            "ID,PARAM,Date,Value,SYM\n01AA001,2,2020/01/01,99,\n01AA001,1,2020/01/01,5,B",
            "01AA001",
            "m3/s",
        ),
        (
            "# GRDC-No.: 1234\nYYYY-MM-DD;hh:mm;Original;Calculated;Flag\n2020-01-01;--:--;4;5;1",
            "1234",
            "m3/s",
        ),
        (
            "code_station;date_obs_elab;resultat_obs_elab;grandeur_hydro_elab\nK1;2020-01-01;9;QmM\nK1;2020-01-01;5;QmnJ",
            "K1",
            "L/s",
        ),
        ("station,id,7\ndataType,units,m3/s\ndata,last,2020-01-01\n2020-01-01,5", "7", "m3/s"),
        (
            "#station_no;42\n#ts_unitsymbol;cumec\n#Timestamp;Value;Quality "
            "Code\n2020-01-01T00:00:00.000+10:00;5;10",
            "42",
            "m3/s",
        ),
        (
            json.dumps(
                {
                    "features": [
                        {
                            "properties": {
                                "monitoring_location_id": "USGS-1",
                                "time": "2020-01-01",
                                "value": "5",
                                "unit_of_measure": "ft^3/s",
                            }
                        }
                    ]
                }
            ),
            "USGS-1",
            "ft3/s",
        ),
    ],
)
def test_agency_layouts(read, text, site, unit):
    (record,) = read(text)
    assert (record.site_no, record.unit, record.flow.dropna().to_dict()) == (
        site,
        unit,
        {pd.Timestamp("2020-01-01"): 5},
    )


def test_a_usgs_website_download(tmp_path):
    with zipfile.ZipFile(tmp_path / "download.zip", "w") as archive:
        archive.writestr("primary-time-series.csv", DAYS.format(","))
    assert core.read_flows(tmp_path / "download.zip")[0].flow.tolist() == [5, 6.5, 7]


def workbook(path, *sheets):
    ogr = pytest.importorskip("osgeo.ogr", reason="workbooks need GDAL")
    book = ogr.GetDriverByName("XLSX").CreateDataSource(str(path))
    book.CreateLayer("Read me").CreateField(ogr.FieldDefn("Some notes", ogr.OFTString))
    for name in sheets:
        sheet = book.CreateLayer(name)
        sheet.CreateFields([ogr.FieldDefn("Date", ogr.OFTDate), ogr.FieldDefn("Flow", ogr.OFTReal)])
        for day, flow in FLOW.dropna().items():
            row = ogr.Feature(sheet.GetLayerDefn())
            row["Date"], row["Flow"] = str(day.date()), flow
            sheet.CreateFeature(row)
    return path


def test_workbooks(tmp_path):
    assert_is_the_flow(core.read_flows(workbook(tmp_path / "one.xlsx", "Sheet1")))
    by_gauge = core.read_flows(workbook(tmp_path / "two.xlsx", "01013500", "Ray"))
    assert [record.site_no for record in by_gauge] == ["01013500", "Ray"]
    unnamed = workbook(tmp_path / "three.xlsx", "Sheet1", "Sheet2")
    with pytest.raises(core.BaseflowError, match="Several sheets"):
        core.read_flows(unnamed)
    assert_is_the_flow(core.read_flows(unnamed, sheet="Sheet2"))


def test_a_workbook_that_counts_days_from_1904(tmp_path):
    with (
        zipfile.ZipFile(workbook(tmp_path / "a.xlsx", "Sheet1")) as book,
        zipfile.ZipFile(tmp_path / "mac.xlsx", "w") as mac,
    ):
        for name in book.namelist():
            mac.writestr(
                name, book.read(name).replace(b"<sheets>", b'<workbookPr date1904="1"/><sheets>')
            )
    assert core.read_flows(tmp_path / "mac.xlsx")[0].flow.index[0] == pd.Timestamp("1972-12-26")


@given(
    st.lists(st.text('0123456789-/.,;:"\t eTQ#\x00²', max_size=14), max_size=4), st.integers(0, 60)
)
def test_damage_is_read_or_refused_and_never_crashes(tmp_path_factory, junk, place):
    clean = "site,date,flow\n" + "".join(f"7,2020-01-{day},5\n" for day in range(10, 16))
    path = tmp_path_factory.mktemp("damaged") / "flows.csv"
    path.write_text(clean[:place] + "\n".join(junk) + clean[place:], encoding="utf-8")
    try:
        assert all(record.flow.count() for record in core.read_flows(path))
    except core.BaseflowError as error:
        assert str(error).startswith("flows.csv: ")
