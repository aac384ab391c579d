"""The rules of each step of the file reader, on tables written here."""

import json

import numpy as np
import pandas as pd
import pytest

from baseflow_mapper import core
from baseflow_mapper.core.errors import CancelledError
from baseflow_mapper.core.monitor import Monitor, never_cancel
from baseflow_mapper.core.sources.files import remembered
from baseflow_mapper.core.sources.files.cells.units import Measure, find_unit
from baseflow_mapper.core.sources.files.finding import body
from baseflow_mapper.core.sources.files.options import checked_options
from baseflow_mapper.core.sources.files.source import FileReader, file_documents
from tests.support.rivers import series

FLOW = series(np.arange(800) % 97 + 1.25, "2019-10-01")
SPRING = FLOW["2020-01":"2020-03"]


@pytest.fixture
def read(tmp_path):
    def read(*parts, **options):
        path = tmp_path / "flows.csv"
        path.write_text("\n".join(parts), "utf-8")
        return core.read_flows(path, **options)

    return read


def rows(line="{d:%Y-%m-%d},{q}", flow=SPRING):
    return "\n".join(
        line.format(d=day, q=q, wy=day.year + (day.month > 9)) for day, q in flow.items()
    )


def flows(record):
    return record.flow.dropna().to_dict()


def assert_is(records, flow=SPRING):
    assert list(map(flows, records)) == [flow.dropna().to_dict()]


# Step 1: the table is found from its body.


@pytest.mark.parametrize(
    "preamble",
    [
        "valid from,Height\n1977-01-01,514.4\n1986-06-05,514.6\nValues:",
        "Date,Event\n2019-12-30,12\n2019-12-31,15\n\ndate,flow",
        "2024-05-01,7\ndate,flow",
        "# note\n" * 3000 + "date,flow",
    ],
    ids=range(4),
)
def test_dates_above_the_table_do_not_start_it(read, preamble):
    assert_is(read(preamble, rows()))


def test_a_few_rows_before_a_line_of_text_are_kept(read):
    kept = pd.concat([FLOW[:1], SPRING])
    (record,) = read("date,flow", rows(flow=FLOW[:1]), "gauge out of service", rows())
    assert (flows(record), "from line 3" in record.notes[0]) == (kept.to_dict(), True)


def test_a_blank_cell_keeps_its_place_between_fixed_widths_and_is_not_guessed_otherwise(read):
    lines = ["DATE        FLOW  QUAL", *rows("{d:%Y%m%d}{q:8.2f}    17", FLOW).split("\n")]
    lines[401] = lines[401][:8] + " " * 8 + lines[401][16:]
    assert_is(read(*lines), FLOW.drop(FLOW.index[400]))
    with pytest.raises(core.BaseflowError, match="Line 402 has fewer values"):
        read(*(" ".join(line.split()) for line in lines))


@pytest.mark.parametrize(
    "top",
    [
        "Date,Alder,Birch\n,m3/s,m3/s",
        "Station,Alder,Birch\nUnit,m3/s,m3/s\nDate,Q,Q",
        ",Alder,Birch\nDate,Q (m3/s),Q (m3/s)",
    ],
)
def test_headings_of_several_rows(read, top):
    records = read(top, rows("{d:%Y-%m-%d},{q},1"), flow_column="*")
    assert [(r.site_no, r.unit) for r in records] == [("Alder", "m3/s"), ("Birch", "m3/s")]


@pytest.mark.parametrize(
    ("top", "sites"),
    [
        ("Station: {0}\ndate,flow", ["4711", "4712"]),
        ("# Site number: {0}", ["4711", "4712"]),
        ("{1} Creek\ndate,flow", ["Alder Creek", "Birch Creek"]),
        ("Page {0}\ndate,flow", ["flows"]),
    ],
)
def test_blocks_are_gauges_only_if_they_are_named_as_such(read, top, sites):
    parts = SPRING[:40], SPRING[40:]
    records = read(
        top.format(4711, "Alder"),
        rows(flow=parts[0]),
        top.format(4712, "Birch"),
        rows(flow=parts[1]),
    )
    assert [record.site_no for record in records] == sites
    assert [q for record in records for q in record.flow] == SPRING.tolist()


def test_lines_keep_their_numbers_after_a_quoted_break_and_in_any_part(read, monkeypatch):
    monkeypatch.setattr(body, "_PART_BYTES", 500)
    monkeypatch.setattr(body, "_PART_BYTES_PER_COLUMN", 0)
    top = 'remark,date,flow\n"two\nlines",2019-12-31,5'
    with pytest.raises(core.BaseflowError, match=r"Line 95: '1..2'"):
        read(top, rows(",{d:%Y-%m-%d},{q}"), ",2020-04-01,1..2")


def test_long_numbers_are_read_to_the_last_bit(read):
    assert_is(read("date,flow", rows("{d:%Y-%m-%d},{q!r}", np.sqrt(FLOW))), np.sqrt(FLOW))


def by_month(flow):
    return (
        flow.to_frame("q")
        .assign(day=flow.index.day, month=flow.index.to_period("M"))
        .pivot(index="month", columns="day", values="q")
    )


def test_a_column_for_each_day(read):
    grid = by_month(FLOW).rename(columns="FLOW{}".format).assign(FLOW_SYMBOL1="B")
    grid = grid.assign(**{f"FLOW_SYMBOL{day}": "" for day in range(2, 32)})
    grid.index = pd.MultiIndex.from_arrays(
        [["01AA001"] * len(grid), grid.index.year, grid.index.month]
    )
    (record,) = read(grid.to_csv(index_label=["STATION_NUMBER", "YEAR", "MONTH"]))
    assert (flows(record), record.site_no, record.unit) == (FLOW.to_dict(), "01AA001", "m3/s")
    assert (record.flags == 4).sum() == len(grid)


@pytest.mark.parametrize("blanks", [False, True])
def test_a_column_for_each_month(read, blanks):
    def yearbook(title, flow):
        grid = (
            by_month(flow)
            .rename(index=lambda month: month.strftime("%b"))
            .T.rename_axis(index="Day", columns=None)
            .reset_index()
        )
        text = grid.to_string(index=False, na_rep="") if blanks else grid.to_csv(index=False)
        return f"Daily mean discharge (l/s), {title}\n{text}\nMean,1,2,3"

    assert_is(read(yearbook("2020", FLOW["2020"]), yearbook("2021", FLOW["2021"])), FLOW["2020":])
    water_year = FLOW[:"2020-09"]
    assert_is(read(yearbook("2019/20", water_year)), water_year)
    with pytest.raises(core.BaseflowError, match=r"column for each month.*year_start"):
        read(yearbook("water year 2020", water_year))
    assert_is(read(yearbook("water year 2020", water_year), year_start=10), water_year)
    with pytest.raises(core.BaseflowError, match="which year"):
        read(yearbook("undated", water_year))


def test_thirty_one_gauges_are_no_grid(read):
    top = "date," + ",".join(f"Q{n}" for n in range(1, 32))
    assert len(read(top, rows("{d:%d/%m/%Y}" + ",{q}" * 31), flow_column="*")) == 31


# Step 2: what the file states.


@pytest.mark.parametrize(
    ("text", "unit", "factor"),
    [
        ("Q (m3 s-1)", "m3/s", 1),
        ("Portata [mc/s]", "m3/s", 1),
        ("Q_01013500_cfs", "ft3/s", 1),
        ("flow (1,000 ft^3/s)", "ft3/s", 1000),
        ("flow (10^3 m3/s)", "m3/s", 1000),
        ("flow, in thousands of cubic feet per second", "ft3/s", 1000),
        ("flow (x1000 cfs)", "ft3/s", 1000),
        ("flow (million m3/day)", "m3/s", 1e6 / 86_400),
        ("GL/d", "ML/day", 1000),
        ("l/min", "L/s", 1 / 60),
    ],
)
def test_a_unit_is_read_with_its_multiplier(text, unit, factor):
    assert (find_unit(text).unit, find_unit(text).factor) == (unit, pytest.approx(factor))


@pytest.mark.parametrize(
    ("measure", "texts"),
    [
        (Measure.PER_AREA, ["cfs/mi2", "l/s/km2", "l s-1 km-2", "cfs per square mile", "mm/d"]),
        (Measure.UNCLEAR, ["cfs x 1000", "ML/month", "m3/s/100"]),
        (Measure.OTHER, ["Valeur (en m)", "cm", "T (°C)", "mg/l", "V (m/s)"]),
    ],
)
def test_what_is_no_plain_discharge(measure, texts):
    assert {text: find_unit(text).measure for text in texts} == dict.fromkeys(texts, measure)


def test_a_raised_power_stays_a_power(read):
    assert_is(read("date,flow (10³ m³/s)", rows()), SPRING * 1000)


@pytest.mark.parametrize(
    ("line", "sqmi"),
    [
        ("# Drainage area: 12,500 square miles", 12_500),
        ("# Drainage area: 817 square miles (2116 km2)", 817),
        ('Area (km2),"2,589.988"', 1000),
        ("Bassin versant: 2 589.988 km²   Régime: naturel", 1000),
        ("Area: 817", None),
    ],
)
def test_an_area_is_read_with_its_separators_and_its_own_unit(read, line, sqmi):
    assert read(line, "date,flow", rows())[0].area_sqmi == (sqmi and pytest.approx(sqmi))


@pytest.mark.parametrize(
    "preamble",
    [
        "Station number: 4711\nLatitude: 48° 30' 0\" N\nLongitude: 9.25 W\nUnit: l/s",
        "Stationsnummer,Latitude,Longitude\n4711,48.5,-9.25\n\nParameter,Einheit\nAbfluss,l/s\n",
    ],
)
def test_statements_above_the_table(read, preamble):
    (record,) = read(preamble, "date,value", rows())
    assert (record.site_no, record.position, record.unit, record.notes) == (
        "4711",
        (-9.25, 48.5),
        "L/s",
        (),
    )


# Step 3: a column is flow on evidence.


@pytest.mark.parametrize(
    "top",
    [
        "#Parameter Type Name,Water Course Level\ndate,value",
        "#Unit Name,meter\ndate,value",
        "Tageswerte Wasserstand [cm]\nDatum,Mittelwert",
        "date,value (m)",
        "date,T mean",
        "date,value\n,°C",
        "date,quality code",
    ],
)
def test_a_stated_other_quantity_is_flow_only_if_the_user_says_so(read, top):
    with pytest.raises(core.BaseflowError, match="daily mean discharge"):
        read(top, rows())
    assert_is(read(top, rows(), flow_column="2"))


def test_a_bare_column_is_read_with_a_note_and_mean_says_nothing(read):
    assert "assumed to be flow" in read("date,reading", rows())[0].notes[0]
    for top, line in (("date,mean,reading", ",1.5,{q}"), ("date,flow,reading", ",,{q}")):
        with pytest.raises(core.BaseflowError, match="Which column"):
            read(top, rows("{d:%Y-%m-%d}" + line))


def test_star_takes_what_the_question_listed(read):
    table = "date,Alder flow,stage,Birch flow,other", rows("{d:%Y-%m-%d},{q},1.5,{q},2.5")
    with pytest.raises(core.BaseflowError, match=r": Alder flow, Birch flow\?"):
        read(*table)
    assert [r.site_no for r in read(*table, flow_column="*")] == ["Alder flow", "Birch flow"]


# Step 4: the result is checked.


def test_an_unknown_column_that_may_tell_gauges_apart_is_asked_about(read):
    first = "key,date,flow\n" + rows("9033,{d:%Y-%m-%d},{q}", SPRING[:45])
    for later in (SPRING[45:], SPRING[:45]):
        table = first, rows("9034,{d:%Y-%m-%d},{q}", later)
        with pytest.raises(core.BaseflowError, match=r"9033, 9034.*site_column"):
            read(*table)
        assert [record.site_no for record in read(*table, site_column="key")] == ["9033", "9034"]
    assert_is(read(first, rows("9034,{d:%Y-%m-%d},{q}", SPRING[45:]), site_column="-"))


def test_water_years_are_put_right_by_a_leap_day_and_otherwise_asked_about(read):
    line = "{wy},{d.month},{d.day},{q}"
    assert_is(read("year,month,day,flow", rows(line, FLOW)), FLOW)
    later = FLOW["2020-10":]
    with pytest.raises(core.BaseflowError, match=r"hydrological.*year_start"):
        read("year,month,day,flow", rows(line, later))
    assert_is(read("year,month,day,flow", rows(line, later), year_start=10), later)


def test_hydrological_months(read):
    flow = FLOW["2019-11":"2020-10"]
    lines = [f"2020,{(d.month + 1) % 12 + 1},{d.day},{q}" for d, q in flow.items()]
    with pytest.raises(core.BaseflowError, match="hydrological ones, counted from November"):
        read(*lines)
    assert_is(read(*lines, year_start=11), flow)


def test_days_and_months_that_a_spreadsheet_swapped(read):
    lines = [f"{d:%Y-%d-%m},{q}" if d.day <= 12 else f"{d:%d/%m/%Y},{q}" for d, q in FLOW.items()]
    with pytest.raises(core.BaseflowError, match=r"swapped.*date_order"):
        read(*lines)
    assert_is(read(*lines, date_order="dmy"), FLOW)


@pytest.mark.parametrize("zone", ["Europe/Brussels", "Europe/London"])
def test_local_midnights_written_in_utc(read, zone):
    (record,) = read(FLOW.rename("flow").tz_localize(zone).tz_convert("UTC").to_csv())
    assert (flows(record), "next local day" in record.notes[0]) == (FLOW.to_dict(), True)


@pytest.mark.parametrize(
    "time", ["T11:00:00Z", "T14:00:00Z", "T23:59:59Z", "T23:00:00-05:00", " 23:00"]
)
def test_other_times_keep_their_day(read, time):
    assert_is(read(rows("{d:%Y-%m-%d}" + time + ",{q}")))


def write_book(path, driver, **sheets):
    ogr = pytest.importorskip("osgeo.ogr", reason="workbooks need GDAL")
    book = ogr.GetDriverByName(driver).CreateDataSource(str(path))
    for name, (heading, flow) in sheets.items():
        sheet = book.CreateLayer(name)
        sheet.CreateFields(
            [ogr.FieldDefn("Date", ogr.OFTDate), ogr.FieldDefn(heading, ogr.OFTReal)]
        )
        for day, q in flow.items():
            row = ogr.Feature(sheet.GetLayerDefn())
            row["Date"], row[heading] = str(day.date()), q
            sheet.CreateFeature(row)
    return path


@pytest.mark.parametrize("driver", ["XLSX", "ODS"])
def test_sheets_of_other_things_are_left_out_and_faults_name_their_sheet(tmp_path, driver):
    path = write_book(tmp_path / f"a.{driver}", driver, Ray=("flow", SPRING), Rain=("value", FLOW))
    (record,) = core.read_flows(path)
    assert (flows(record), "Sheet 'Rain'" in record.notes[0]) == (SPRING.to_dict(), True)
    twice = pd.concat([SPRING, SPRING + 1])
    path = write_book(tmp_path / f"b.{driver}", driver, Ray=("flow", SPRING), Dee=("flow", twice))
    with pytest.raises(core.BaseflowError, match=r"Sheet 'Dee'.*can be read: Ray"):
        core.read_flows(path)


def test_excels_early_1900(tmp_path):
    excel = series(np.arange(70.0), "1900-01-01")
    # These are the days that Excel's numbers mean to GDAL.
    counted = excel.rename(lambda day: day - pd.Timedelta(days=int(day.month < 3)))
    assert_is(
        core.read_flows(write_book(tmp_path / "a.xlsx", "XLSX", Ray=("flow", counted))), excel
    )
    assert_is(core.read_flows(write_book(tmp_path / "b.xlsx", "XLSX", Ray=("flow", excel))), excel)


# Step 5: agencies, and other formats.


@pytest.mark.parametrize(
    ("top", "line", "site", "unit"),
    [
        ("datetime,site_no,00060_2_Mean,00010_Mean", "{d} +00:00,0123,{q},8", "0123", "ft3/s"),
        ("STATION_NUMBER,Date,Parameter,Value,Symbol", "09ZZ005,{d},Flow,{q},B", "09ZZ005", "m3/s"),
        ("date,discharge_spec,discharge_vol,pet", "{d},0.1,{q},2", "flows", "m3/s"),
        ("date,discharge_vol_obs,discharge_spec_obs", "{d},{q},0.1", "flows", "m3/s"),
        ("date,discharge_vol(m3/s),discharge_spec(mm/d)", "{d},{q},0.1", "flows", "m3/s"),
        ("# Station code : X99\ntsd_date;tsd_q_l;tsd_q_mm", "{d:%Y%m%d};{q};0.1", "X99", "L/s"),
        (
            "Time,299149A,\nand,141,\nDate,Discharge (Ml/d),\n,Mean,Qual",
            "{d},{q},2",
            "299149A",
            "ML/day",
        ),
        ("#SANR4711|*|CUNITl/s|*|", "{d:%Y%m%d}1200 {q}", "4711", "L/s"),
        ("HZB-Nummer: ;4711\nEinheit: ;m³/s\nWerte:", "{d:%d.%m.%Y %X} ;  {q}", "4711", "m3/s"),
    ],
)
def test_agencies_tables(read, top, line, site, unit):
    (record,) = read(top, rows(line))
    assert (flows(record), record.site_no, record.unit) == (SPRING.to_dict(), site, unit)
    assert "assumed" not in str(record.notes)


DAYS = [(str(day.date()), q) for day, q in SPRING.items()]


@pytest.mark.parametrize(
    "reply",
    [
        {
            "items": [
                {"measure": {"@id": "a-flow-m-86400-m3s"}, "date": d, "value": q} for d, q in DAYS
            ]
        },
        {"station": {"id": 1}, "data-type": {"units": "m3/s"}, "data-stream": sum(DAYS, ())},
        {
            "data": [
                {
                    "stationId": "12.1.0",
                    "unit": "m³/s",
                    "observations": [{"time": d, "value": q} for d, q in DAYS],
                }
            ]
        },
        [
            {"ts_name": name, "ts_unitsymbol": "cumec", "columns": "Timestamp,Value", "data": days}
            for name, days in (("Day.Max", [(d, 999) for d, _ in DAYS]), ("Day.Mean", DAYS))
        ],
    ],
    ids=["Environment Agency", "NRFA", "NVE", "KiWIS"],
)
def test_services_json(read, reply):
    (record,) = read(json.dumps(reply))
    assert (flows(record), record.unit) == (SPRING.to_dict(), "m3/s")


@pytest.mark.parametrize(
    ("start", "name"), [("CDF\x01", "netCDF"), ("SQLite format 3\x00", "SQLite")]
)
def test_other_formats_are_named(read, start, name):
    with pytest.raises(core.BaseflowError, match=name):
        read(start)


# Reading again, and Cancel.


def test_a_file_is_parsed_again_only_if_it_or_the_options_change(tmp_path, monkeypatch):
    path, parsed = tmp_path / "ray.csv", []
    parse = body.parse
    monkeypatch.setattr(body, "parse", lambda *given: parsed.append(1) or parse(*given))

    def first_flow(**options):
        (found,) = remembered.read_once(path, checked_options(options), never_cancel)
        return found.outcome.flow.iloc[0], len(parsed)

    path.write_text("2020-01-01,5\n2020-01-02,6", "ascii")
    assert [first_flow(), first_flow()] == [(5, 1), (5, 1)]
    path.write_text("2020-01-01,7\n2020-01-02,6", "ascii")
    assert [first_flow(), first_flow(unit="L/s")] == [(7, 2), (7, 3)]


def test_cancel_is_heard_within_a_file(tmp_path, monkeypatch):
    (tmp_path / "ray.csv").write_text(rows(flow=FLOW), "ascii")
    parsed, parse = [], body.parse
    monkeypatch.setattr(body, "_PART_BYTES", 500)
    monkeypatch.setattr(body, "_PART_BYTES_PER_COLUMN", 0)
    monkeypatch.setattr(body, "parse", lambda *given: parsed.append(1) or parse(*given))
    reader = FileReader(lambda: file_documents(tmp_path, checked_options({})))
    with pytest.raises(CancelledError):
        list(reader.records(["ray"], None, None, Monitor(is_cancelled=lambda: bool(parsed))))
    assert len(parsed) == 1


# Neighbours that must not lend their meaning to the flows.


@pytest.mark.parametrize("remark", ["Printed 12 March 2021", "Records began 1975", "Altitude 1850"])
def test_a_grid_has_the_year_of_its_title(read, remark):
    grid = "Day,Jan,Feb\n1,4,5\n2,6,7"
    assert read("Daily flow for 2018", remark, grid)[0].flow.index[0].year == 2018
    with pytest.raises(core.BaseflowError, match="which year"):
        read("Daily flow for 2018", "Daily flow for 2016", grid)


def test_a_flow_that_a_remark_quotes_says_little_of_the_table(read):
    table = "Bankfull flow: 32 m3/s", "date,flow", rows()
    assert read(*table, unit="L/s")[0].unit == "L/s"
    assert read(*table, "All flows in litres per second")[0].unit == "L/s"
    assert "assumed to be that of the remark" in read(*table)[0].notes[0]
    with pytest.raises(core.BaseflowError, match="water level"):
        read("Daily water level", "Bankfull flow: 32 m3/s", "date,value", rows())


def test_tables_side_by_side_keep_their_own_dates(read):
    lines = [f"{d:%F},1.5,{d + pd.Timedelta(days=9):%F},{q}" for d, q in SPRING.items()]
    assert_is(read("Date,01013500,Date,01014000", *lines, date_column="3"), SPRING.shift(9, "D"))


@pytest.mark.parametrize(
    "table",
    [
        "date,flow,flag\n2020-01-01,903,A\n2020-01-02,1,000,A",
        "date          flow\n2020-01-01     903\n2020-01-02   1 234",
    ],
)
def test_a_number_that_fell_apart_is_refused(read, table):
    with pytest.raises(core.BaseflowError, match="Line 3 has more values"):
        read(table)


@pytest.mark.parametrize(
    "top",
    ["date,Observed,Simulated flow", "date,flow,7-day average flow", "date,Value,Q"],
)
def test_a_derived_flow_does_not_win_unasked(read, top):
    with pytest.raises(core.BaseflowError, match="Which column"):
        read(top, rows("{d:%F},{q},1.5"))


def test_no_gauge_is_lost_or_merged(read):
    def sites(*parts, **options):
        return [record.site_no for record in read(*parts, **options)]

    assert sites("date,1001 (m3/s),1002", rows("{d:%F},{q},{q}")) == ["1001", "1002"]
    assert len(sites("date,Peak Creek,Snowy", rows("{d:%F},{q},{q}"), flow_column="*")) == 2
    ids = ["3.1", "3.10", "NA"]
    assert sites("site,date,flow", *(rows(site + ",{d:%F},{q}") for site in ids)) == ids
    short = "Site: 1001\ndate,flow", rows(flow=SPRING[:3])
    assert sites(*short, "Site: 1002\ndate,flow,flag", rows()) == ["1001", "1002"]
    assert sites(*short, "# Gauge: replaced", rows(flow=SPRING[3:])) == ["1001"]


def test_headings_that_are_not_aligned_keep_their_order(read):
    assert_is(read("Date Stage Flow Flag", rows("{d:%F}  1.25  {q:5.2f}")))


def test_flags_of_another_quantity_are_not_the_flows(read):
    (record,) = read("date,stage,Qual,flow,Qual,stage_flag", rows("{d:%F},1,P,{q},A,P"))
    assert not record.flags.any()


def test_the_answer_about_water_years_leaves_calendar_years_alone(read):
    assert_is(read("year,month,day,flow", rows("{d:%Y,%m,%d},{q}", FLOW), year_start=10), FLOW)


def test_a_second_table_of_another_shape_is_not_lost_in_silence(read):
    (record,) = read("date,flow", rows(), "flow,date", rows("{q},{d:%F}", SPRING[:40]))
    assert "Lines 93 to 133 hold another table" in record.notes[0]
