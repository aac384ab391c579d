"""Layers of made-up regions."""

import subprocess
from functools import cache

import pandas as pd
from osgeo import gdal
from qgis.core import QgsFeature, QgsGeometry, QgsPointXY, QgsProject, QgsRectangle, QgsVectorLayer

from baseflow_mapper.core.run.config import RunConfig
from baseflow_mapper.gis.output.tables import TableShape, rows_of, write_geopackage
from tests.support.regions import made_up_region
from tests.support.rivers import storms

REGION = made_up_region(12).assign(name=[f"Creek {n} [% 1 + 1 %] <b>" for n in range(12)])
# A steady flow is added from north to south, and at the first gauge only in the later years.
FLOWS = {
    site: storms(4383, seed, "1990-10-01").pipe(
        lambda flow, seed=seed, lat=lat: (
            flow + flow.mean() * ((41 - lat) / 4 + 3 * (flow.index >= "1996-10-01") * (seed == 0))
        )
    )
    for seed, (site, lat) in enumerate(zip(REGION["site_no"], REGION["lat"], strict=True))
}


def points_layer(table, path=None, name="points"):
    """In the project: in memory, or else as a GeoPackage."""
    columns = table.drop(columns=["lat", "lon"])
    fields = "".join(
        f"&field={n}:{'double' if columns[n].dtype.kind in 'fi' else 'string'}" for n in columns
    )
    layer, features = QgsVectorLayer(f"Point?crs=EPSG:4326{fields}", name, "memory"), []
    for row in table.to_dict("records"):
        features.append(QgsFeature(layer.fields()))
        features[-1].setGeometry(QgsGeometry.fromPointXY(QgsPointXY(row["lon"], row["lat"])))
        features[-1].setAttributes([None if pd.isna(row[name]) else row[name] for name in columns])
    layer.dataProvider().addFeatures(features)
    if path:
        write_geopackage(
            path, TableShape(layer.fields(), layer.wkbType(), layer.crs()), rows_of(features)
        )
        layer = QgsVectorLayer(str(path), name)
    return QgsProject.instance().addMapLayer(layer)


@cache
def _flows_text():
    return pd.concat(FLOWS, names=["site_no", "date"]).rename("flow (cfs)").to_csv()


def write_flows(folder):
    (folder / "flows.csv").write_text(_flows_text(), "utf-8")


def region_layer(folder):
    """With the run that reads its flows from a file."""
    write_flows(folder)
    config = RunConfig(
        source="files", path=str(folder / "flows.csv"), area_field="area_km2", area_unit="km2"
    )
    return points_layer(REGION.drop(columns="bfi"), folder / "region.gpkg", "region"), config


def short_records_layer(folder):
    """With its run and its flows. The rivers share their weather, and two have three years."""
    layer, config = region_layer(folder)
    weather = storms(4383, 99, "1990-10-01")
    flows = pd.DataFrame(
        {site: weather * (1 + n) + FLOWS[site] / 5 for n, site in enumerate(FLOWS)}
    )
    flows.iloc[1096:, 0] = flows.iloc[:-1096, 1] = None
    long = flows.rename_axis(index="date", columns="site_no").stack().dropna()
    long.rename("flow (cfs)").to_csv(folder / "flows.csv")
    return layer, config, flows


def write_raster(path, values, no_data=None):
    """Over the same ground as `box_layer`."""
    rows, columns = values.shape
    file = gdal.GetDriverByName("GTiff").Create(str(path), columns, rows, 1, gdal.GDT_Float64)
    file.SetGeoTransform((-90, 20 / columns, 0, 50, 0, -20 / rows))
    file.SetProjection("EPSG:4326")
    file.WriteRaster(0, 0, columns, rows, values.astype(float).tobytes())
    if no_data is not None:
        file.GetRasterBand(1).SetNoDataValue(no_data)
    file.FlushCache()
    return str(path)


def set_last_aside(layer):
    change = {max(layer.allFeatureIds()): {layer.fields().lookupField("bf_exclude"): "Below a dam"}}
    assert layer.dataProvider().changeAttributeValues(change)
    return layer


def box_layer(name="box"):
    """One polygon in the project, around the whole region."""
    layer = QgsVectorLayer("Polygon?crs=EPSG:4326&field=name:string", name, "memory")
    feature = QgsFeature(layer.fields())
    feature.setGeometry(QgsGeometry.fromRect(QgsRectangle(-90, 30, -70, 50)))
    feature["name"] = "All of it"
    layer.dataProvider().addFeatures([feature])
    return QgsProject.instance().addMapLayer(layer)


def pdf_text(path):
    text = subprocess.check_output(["pdftotext", "-layout", path, "-"], text=True)
    return text.replace("ﬂ", "fl").replace("ﬁ", "fi").replace("ﬀ", "ff")
