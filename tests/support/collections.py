"""Made-up collections, laid out as their makers describe them."""

import json
import sqlite3
from contextlib import closing

import numpy as np
import pandas as pd

from tests.support.agencies.world import river

AREA = 432.0  # km², over which 1 mm/day is 5 m³/s
DECOY = 77.0  # every value of weather, levels and simulations


def flows(count=2, years=3):
    """In m³/s."""
    days = pd.date_range("1990-01-01", periods=round(365.25 * years))
    return [
        pd.Series(np.resize(river(seed=seed).to_numpy(), len(days)).round(2), days)
        for seed in range(1, count + 1)
    ]


def put(path, table, sep=","):
    path.parent.mkdir(parents=True, exist_ok=True)
    pd.DataFrame(table).to_csv(path, sep=sep, index=False)


def _split(days, names=("year", "month", "day")):
    return dict(zip(names, (days.year, days.month, days.day), strict=True))


def write_netcdf(path, axes, variables, **attributes):
    """`variables` gives each one's axes, values and attributes."""
    from osgeo import gdal

    path.parent.mkdir(parents=True, exist_ok=True)
    file = gdal.GetDriverByName("netCDF").CreateMultiDimensional(str(path))
    group, text = file.GetRootGroup(), gdal.ExtendedDataType.CreateString()
    made = {name: group.CreateDimension(name, "", "", size) for name, size in axes.items()}

    def describe(holder, said):
        for name, value in said.items():
            holder.CreateAttribute(name, [], text).Write(value)

    for name, (own, values, said) in variables.items():
        values = np.asarray(values)
        is_text = values.dtype.kind == "U"
        kind = text if is_text else gdal.ExtendedDataType.Create(gdal.GDT_Float64)
        array = group.CreateMDArray(name, [made[axis] for axis in own], kind)
        describe(array, said)
        array.Write(values.tolist() if is_text else values.astype(float).tobytes())
    describe(group, attributes)
    return path


def since(days, origin):
    return (days - pd.Timestamp(origin)).days, {"units": f"days since {origin}"}


def write_outlines(path, key, sites, lon=8.0, lat=47.0):
    from osgeo import gdal

    def square(n):
        x, y = lon + n % 100 / 10, lat + n // 100 / 10
        return [[[x, y], [x + 0.09, y], [x + 0.09, y + 0.09], [x, y + 0.09], [x, y]]]

    features = [
        {"properties": {key: site}, "geometry": {"type": "Polygon", "coordinates": square(n)}}
        for n, site in enumerate(sites)
    ]
    features = [feature | {"type": "Feature"} for feature in features]
    path.parent.mkdir(parents=True, exist_ok=True)
    gdal.VectorTranslate(str(path), json.dumps({"type": "FeatureCollection", "features": features}))


def caravan_attributes(root, sites, **descriptors):
    count = np.arange(len(sites))
    about = {"gauge_id": sites, "gauge_name": "River, at Town", "area": AREA}
    about |= {"gauge_lat": 47 + count // 100 / 10, "gauge_lon": 8 + count % 100 / 10}
    put(root / "attributes/lamah/attributes_other_lamah.csv", about)
    atlas = {"gauge_id": sites, "slp_dg_sav": count * 3.0, "dis_m3_pyr": 1.0, "run_mm_syr": 2.0}
    put(root / "attributes/lamah/attributes_hydroatlas_lamah.csv", atlas | descriptors)


def caravan(root, series):
    sites = [f"lamah_{n + 1}" for n in range(len(series))]
    caravan_attributes(root, sites)
    write_outlines(root / "shapefiles/lamah/lamah_basin_shapes.shp", "gauge_id", sites)
    for site, flow in zip(sites, series, strict=True):
        table = {"date": flow.index, "dis_efas5": DECOY, "streamflow": flow / 5}
        put(root / f"timeseries/csv/lamah/{site}.csv", table)
    return sites


def merged_caravan(root, series):
    sites, days, by_site = ["hysets_01", "hysets_02"], series[0].index, ["basin_id"]
    variables = {
        "time": (["time"], *since(days, "1951-01-01")),
        "basin_id": (by_site, sites, {}),
        "streamflow": (["basin_id", "time"], np.array(series) / 5, {"unit": "mm/d"}),
        "total_precipitation_sum": (["basin_id", "time"], np.full((2, len(days)), DECOY), {}),
        "lat": (by_site, [47, 47.1], {}),
        "lon": (by_site, [8, 8.1], {}),
        "area": (by_site, [AREA] * 2, {}),
    }
    write_netcdf(root / "hysets.nc", {"basin_id": 2, "time": len(days)}, variables)
    return sites


def camels_gb(root, series):
    sites = ["39001", "2001"]
    about = {"gauge_id": sites, "gauge_name": "Thames", "gauge_lat": 51.41, "gauge_lon": -0.31}
    about |= {"gauge_easting": 517780, "gauge_northing": 169850, "area": AREA, "dpsbar": [4, 9]}
    put(root / "CAMELS_GB_topographic_attributes.csv", about)
    put(root / "CAMELS_GB_hydrologic_attributes.csv", {"gauge_id": sites, "runoff_ratio": 0.5})
    for site, flow in zip(sites, series, strict=True):
        table = {"date": flow.index, "discharge_spec": DECOY, "discharge_vol": flow}
        put(root / f"timeseries/CAMELS_GB_hydromet_timeseries_{site}_19701001-20150930.csv", table)
    return sites


def camels_aus(root, series):
    sites, days = ["102101A", "410730"], _split(series[0].index)
    about = {"station_id": sites, "station_name": "Creek", "lat_outlet": -35, "long_outlet": 148}
    about |= {"lat_centroid": -36, "catchment_area": AREA, "mean_slope_pct": [1, 2]}
    signatures = {"q_mean": 1, "baseflow_index": 0.4, "sig_mag_BFI": 0.4, "zero_q_freq": 0}
    put(root / "CAMELS_AUS_Attributes&Indices_MasterTable.csv", about | signatures)
    own = {site: flow.to_numpy() * 86.4 for site, flow in zip(sites, series, strict=True)}
    put(root / "03_streamflow/03_streamflow/streamflow_MLd.csv", days | own)
    for name in ("streamflow_mmd", "streamflow_MLd_inclInfilled"):
        put(root / f"03_streamflow/{name}.csv", days | dict.fromkeys(sites, DECOY))
    return sites


def camels_br(root, series):
    sites = ["10500000", "11400000"]
    about = {"gauge_id": sites, "gauge_name": "Rio", "gauge_lat": -4.3, "gauge_lon": -70.9}
    put(root / "01_attributes/camels_br_location.txt", about | {"area_ana": AREA}, " ")
    put(root / "01_attributes/camels_br_soil.txt", {"gauge_id": sites, "sand_perc": [5, 6]}, " ")
    for site, flow in zip(sites, series, strict=True):
        table = _split(flow.index) | {"streamflow_m3s": flow, "qual_control_by_ana": 1.0}
        put(root / f"02_streamflow_m3s/{site}_streamflow_m3s.txt", table | {"qual_flag": 1.0}, " ")
        table = _split(flow.index) | {"streamflow_mm": DECOY}
        put(root / f"04_simulated/{site}_simulated_streamflow.txt", table, " ")
    return sites


def lamah(root, series):
    sites = ["1", "12"]
    about = {"ID": sites, "govnr": 105, "name": "Ort", "river": "Donau", "area_gov": AREA}
    about |= {"lon": 4_222_000, "lat": 2_757_000}
    put(root / "D_gauges/1_attributes/Gauge_attributes.csv", about, ";")
    for folder, slope in (("A_basins_total_upstrm", 5), ("B_basins_intermediate_all", DECOY)):
        table = {"ID": sites, "slope_mean": slope}
        put(root / folder / "1_attributes/Catchment_attributes.csv", table, ";")
    for site, flow in zip(sites, series, strict=True):
        days = _split(flow.index, ("YYYY", "MM", "DD"))
        table = days | {"qobs": flow, "ckhs": 1, "qceq": 0, "qcol": 0}
        put(root / f"D_gauges/2_timeseries/daily/ID_{site}.csv", table, ";")
        for folder in ("D_gauges/2_timeseries/hourly", "A_basins_total_upstrm/2_timeseries/daily"):
            put(root / folder / f"ID_{site}.csv", days | {"qobs": DECOY}, ";")
    return sites


def grdc_files(root, series):
    sites = ["6335020", "6335060"]
    root.mkdir(parents=True, exist_ok=True)
    for site, flow in zip(sites, series, strict=True):
        lines = [
            f"# GRDC-No.:              {site}",
            "# River:                 RHEIN",
            "# Station:               KÖLN",
            "# Latitude (DD):       50.937",
            "# Longitude (DD):      6.963",
            f"# Catchment area (km²):      {AREA}",
            "# Unit of measure:                  m³/s",
            "YYYY-MM-DD;hh:mm; Value",
            *(f"{day:%Y-%m-%d};--:--;{value:11.3f}" for day, value in flow.items()),
        ]
        (root / f"{site}_Q_Day.Cmd.txt").write_text("\n".join(lines), "cp1252")
        (root / f"{site}_Q_Month.txt").write_text(f"1990-01-01;--:--;{DECOY}", "cp1252")
    return sites


def grdc_netcdf(root, series):
    sites, days = ["6335020", "6335060"], series[0].index
    variables = {
        "time": (["time"], (days - pd.Timestamp("1900-01-01")).days + 73_048, {}),
        "id": (["id"], list(map(int, sites)), {}),
        "runoff_mean": (["time", "id"], np.array(series).T.copy(), {"units": "m3/s"}),
        "station_name": (["id"], ["REES", "KOELN"], {}),
        "area": (["id"], [AREA] * 2, {}),
        "geo_x": (["id"], [6.4, 6.9], {}),
        "geo_y": (["id"], [51.7, 50.9], {}),
    }
    variables["time"][2]["units"] = "days since 1700-01-01 00:00:00"
    write_netcdf(root / "GRDC-Daily.nc", {"time": len(days), "id": 2}, variables)
    return sites


def hydat_rows(flow):
    """Year, month, and the flow and symbol of 31 days."""
    for (year, month), own in flow.groupby([flow.index.year, flow.index.month]):
        days = dict(zip(own.index.day, own.tolist(), strict=True))
        yield [int(year), int(month), *(x for d in range(1, 32) for x in (days.get(d), None))]


def write_hydat(path, stations, is_indexed=True):
    """`stations` gives each one's id and rows."""
    days = ", ".join(f"FLOW{day} DOUBLE, FLOW_SYMBOL{day} TEXT" for day in range(1, 32))
    path.parent.mkdir(parents=True, exist_ok=True)
    with closing(sqlite3.connect(path)) as db, db:
        db.execute(
            "CREATE TABLE STATIONS (STATION_NUMBER, STATION_NAME, LATITUDE, LONGITUDE, "
            "DRAINAGE_AREA_GROSS)"
        )
        db.execute(f"CREATE TABLE DLY_FLOWS (STATION_NUMBER TEXT, YEAR, MONTH, {days})")
        for site, rows in stations:
            db.execute("INSERT INTO STATIONS VALUES (?, 'BOW RIVER', 51, -115, ?)", [site, AREA])
            marks = ", ".join("?" * 65)
            db.executemany(f"INSERT INTO DLY_FLOWS VALUES ({marks})", ([site, *r] for r in rows))
        if is_indexed:
            db.execute("CREATE UNIQUE INDEX months ON DLY_FLOWS (STATION_NUMBER, YEAR, MONTH)")


def hydat(root, series, is_indexed=True):
    sites = ["05BB001", "05BB002"]
    write_hydat(
        root / "Hydat.sqlite3", zip(sites, map(hydat_rows, series), strict=True), is_indexed
    )
    return sites


def hydat_extract(root, series):
    return hydat(root, series, is_indexed=False)


MAKERS = (
    *(caravan, merged_caravan, camels_gb, camels_aus, camels_br, lamah),
    *(grdc_files, grdc_netcdf, hydat, hydat_extract),
)
