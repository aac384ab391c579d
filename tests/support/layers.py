"""Gauge layers in each kind of storage, and their contents as read back from disk."""

from osgeo import gdal, ogr
from qgis.core import (
    QgsFeature,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsVectorFileWriter,
    QgsVectorLayer,
)

from baseflow_mapper import core
from baseflow_mapper.gis.compat import python_value

GAUGES = [
    ("01013500", "FISH <b>& CHIPS</b> RIVER", (-79.0, 38.0)),
    ("02024000", "=MAURY RIVER", (-78.0, 38.5)),
    ("03524000", "RÍO CLINCH", (-77.0, 37.5)),
]
SITES = [site for site, _, _ in GAUGES]


def bfi_of(flow, method="ukih", **parameters):
    return core.baseflow_index(flow, core.separate(flow, method, **parameters))


def make_layer(folder, kind="gpkg", sites=SITES, site_type="string", polygons=False, **columns):
    """In the project, with fields `gage` and `name`, and numeric `columns`."""
    fields = f"field=gage:{site_type}&field=name:string" + "".join(
        f"&field={name}:double" for name in columns
    )
    layer = QgsVectorLayer(
        f"{'Polygon' if polygons else 'Point'}?crs=EPSG:4326&{fields}", "mine", "memory"
    )
    features = []
    for number, site in enumerate(sites):
        _, name, position = GAUGES[number % len(GAUGES)]
        point = QgsGeometry.fromPointXY(QgsPointXY(*position))
        features.append(QgsFeature(layer.fields()))
        features[-1].setGeometry(point.buffer(0.3, 4) if polygons else point)
        features[-1].setAttributes([site, name, *(values[number] for values in columns.values())])
    layer.dataProvider().addFeatures(features)
    layer.updateExtents()
    if kind != "memory":
        path = folder / f"mine.{kind.removeprefix('ogr-')}"
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName, options.fileEncoding = (
            QgsVectorFileWriter.driverForExtension(path.suffix),
            "UTF-8",
        )
        options.layerOptions = ["GEOMETRY=AS_WKT"] if path.suffix == ".csv" else []
        QgsVectorFileWriter.writeAsVectorFormatV3(
            layer, str(path), layer.transformContext(), options
        )
        if kind == "csv":
            layer = QgsVectorLayer(
                f"{path.as_uri()}?wktField=WKT&crs=EPSG:4326", "mine", "delimitedtext"
            )
        else:
            layer = QgsVectorLayer(str(path), "mine", "ogr")
    assert layer.isValid()
    return QgsProject.instance().addMapLayer(layer)


def id_of(layer, value, field="gage"):
    return next(feature.id() for feature in layer.getFeatures() if feature[field] == value)


def add_gauge(layer, site, name="ADDED"):
    """In the layer's edit session."""
    feature = QgsFeature(layer.fields())
    feature.setGeometry(QgsGeometry.fromPointXY(QgsPointXY(-76, 37)))
    feature["gage"], feature["name"] = site, name
    assert layer.addFeature(feature)


def on_disk(path, table=0):
    """Rows as GDAL reads them afresh."""
    gdal.SetConfigOption("OGR_XLSX_HEADERS", "FORCE")
    file = ogr.Open(str(path))
    return rows_of(file.GetLayer(table))


def rows_of(table):
    """By each field's place: GDAL's own `items` searches all the names for every value."""
    names = [field.GetName() for field in table.schema]
    return [{name: row.GetField(place) for place, name in enumerate(names)} for row in table]


def in_layer(layer):
    names = layer.fields().names()
    return [
        dict(zip(names, map(python_value, f.attributes()), strict=True))
        for f in layer.getFeatures()
    ]


def saved_rows(layer):
    return in_layer(layer) if layer.providerType() == "memory" else on_disk(layer.source())


def column(rows, name):
    return [row[name] for row in rows]


def ids_layer(rows, fields=("site_no", "agency"), position=None):
    """In the project and in memory. A row holds a text for each field."""
    declared = "&".join(f"field={name}:string" for name in fields)
    layer = QgsVectorLayer(f"Point?crs=EPSG:4326&{declared}", "my ids", "memory")
    for number, values in enumerate(rows):
        feature, (x, y) = QgsFeature(layer.fields()), position or (-78, 38)
        feature.setAttributes(list(values))
        feature.setGeometry(QgsGeometry.fromPointXY(QgsPointXY(x + number / 10, y)))
        layer.dataProvider().addFeatures([feature])
    return QgsProject.instance().addMapLayer(layer)
