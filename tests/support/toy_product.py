"""A toy kind of product: the gauges whose BFI is above a limit."""

from functools import partial

from qgis.core import QgsProcessingParameterFeatureSink, QgsProcessingParameterNumber

from baseflow_mapper.core.declare.fields import Field
from baseflow_mapper.gis.study.kind import OUTPUT, Listing, ProductKind, gauges_parameter
from baseflow_mapper.gis.study.product import TableProduct

FIELDS = [Field("high_bfi", float, "High BFI", "Above the limit.")]


def highest(gauges, limit, monitor):
    product = TableProduct(
        title="The highest gauges",
        paragraphs=[f"They lie above {limit}."],
        shape=gauges.shape,
        crs=gauges.crs,
        declared=FIELDS,
        style=lambda layer: None,
    )
    for gauge in gauges.in_use(monitor):
        if gauge["bfi_eck"] > limit:
            product.add({"high_bfi": gauge["bfi_eck"]}, gauge.feature.geometry())
    return product


KIND = ProductKind(
    name="highest",
    algorithm="highest",
    label="Highest gauges",
    help="Keeps the gauges above a limit.",
    menu="Highest gauges…",
    place=13,
    layer_name="Highest of {0}",
    parameters=lambda: [
        gauges_parameter(),
        QgsProcessingParameterNumber(
            "LIMIT", "Limit", QgsProcessingParameterNumber.Type.Double, 0.5
        ),
        QgsProcessingParameterFeatureSink(OUTPUT, "Highest"),
    ],
    prepare=lambda order: partial(highest, order.gauges(), order.values["LIMIT"]),
    tables={OUTPUT: FIELDS},
    listing=lambda layer, units: Listing(
        [["Kept"], [f"{layer.featureCount()} gauges"]], [50], range(0)
    ),
)
