import pytest
from qgis.core import (
    QgsApplication,
    QgsExpression,
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsMarkerSymbol,
    QgsRectangle,
    QgsRenderContext,
    QgsSymbol,
)
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QColor

from baseflow_mapper.gis.maps import styles
from baseflow_mapper.palette import CLASS_COLOURS
from tests.support.layers import SITES, column, in_layer, make_layer

GREY = "#b8b8b8"


def colours(layer):
    renderer, context = layer.renderer().clone(), QgsRenderContext()
    context.setExpressionContext(
        QgsExpressionContext(QgsExpressionContextUtils.globalProjectLayerScopes(layer))
    )
    renderer.startRender(context, layer.fields())
    found = []
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        (symbol,) = renderer.symbolsForFeature(feature, context)
        found.append(symbol.color().name())
    renderer.stopRender(context)
    return found


def drawn_colours(layer):
    settings = QgsMapSettings()
    settings.setLayers([layer])
    settings.setDestinationCrs(layer.crs())
    settings.setExtent(QgsRectangle(-80, 37, -76, 39))
    settings.setOutputSize(QSize(300, 150))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    image = job.renderedImage()
    return {image.pixelColor(x, y).name() for x in range(300) for y in range(150)}


def test_a_gauge_without_a_result_hides_none_with_one(analysed):
    styles.show_bfi(analysed)  # the fourth gauge stands on the first
    with_grey = drawn_colours(analysed)
    analysed.setSubsetString("bfi IS NOT NULL")
    assert with_grey == drawn_colours(analysed)


@pytest.mark.parametrize("polygons", [False, True])
def test_every_map_shows_every_gauge_and_failures_in_grey(polygons, rivers, tmp_path, run_on):
    layer = run_on(make_layer(tmp_path, sites=[*SITES, None], polygons=polygons))
    for show in (
        styles.show_bfi,
        lambda layer: styles.show_bfi(layer, "bfi_part", True),
        styles.show_disagreement,
    ):
        show(layer)
        assert [colour == GREY for colour in colours(layer)] == [False, False, False, True]


def test_fixed_breaks_compare_and_quantiles_follow_the_data(analysed):
    styles.show_bfi(analysed)
    assert [r.upperValue() for r in analysed.renderer().ranges()][2:-4] == list(
        styles.BFI_BREAKS[1:]
    )
    styles.show_bfi(analysed, quantiles=True)
    assert analysed.renderer().ranges()[2].lowerValue() == min(
        column(in_layer(analysed)[:3], "bfi")
    )


def test_trend_map(project, tmp_path):
    layer = make_layer(
        tmp_path, sites="abcd", bfi_trend=[0.1, 0.1, -0.1, None], bfi_p=[0.01, 0.5, 0.01, None]
    )
    styles.show_trend(layer)
    assert colours(layer) == ["#2166ac", "#b7d7ea", "#d55e00", GREY]


def test_a_trend_is_significant_below_five_percent(project, tmp_path):
    layer = make_layer(
        tmp_path,
        sites="abcde",
        bfi_trend=[0.1, 0.1, -0.1, -0.1, 0],
        bfi_p=[0.049, 0.05, 0.049, 0.05, 1],
    )
    styles.show_trend(layer)
    assert colours(layer) == ["#2166ac", "#b7d7ea", "#d55e00", "#fdd0a2", "#ffffff"]


def test_pies_are_drawn_and_leave_with_the_next_map(analysed):
    styles.show_class_shares(analysed)
    assert set(CLASS_COLOURS[1:3]) <= drawn_colours(analysed)
    styles.show_bfi(analysed)
    assert not analysed.diagramsEnabled()


def test_a_users_style_is_kept(analysed):
    analysed.renderer().setSymbol(QgsMarkerSymbol.createSimple({"name": "star", "color": "red"}))
    assert not styles.style_after_run(analysed)
    assert set(colours(analysed)) == {"#ff0000"}

    styles.show_bfi(analysed)
    edited = QgsMarkerSymbol.createSimple({"color": "#123456"})
    analysed.renderer().updateRangeSymbol(len(analysed.renderer().ranges()) - 4, edited)
    styles.style_after_run(analysed)
    assert colours(analysed)[-1] == "#123456"
    assert analysed.styleManager().setCurrentStyle("Before Baseflow Mapper 1")
    assert set(colours(analysed)) == {"#ff0000"}


def test_a_colour_of_the_users_own_counts_as_a_style(analysed):
    QgsApplication.colorSchemeRegistry().initStyleScheme()
    analysed.renderer().symbol().setColor(QColor("#123456"))
    assert not styles.style_after_run(analysed)
    analysed.renderer().setSymbol(QgsSymbol.defaultSymbol(analysed.geometryType()))
    assert styles.style_after_run(analysed)


def test_map_tips_show_names_as_text(analysed):
    assert styles.style_after_run(analysed)
    context, feature = analysed.createExpressionContext(), next(analysed.getFeatures())
    context.setFeature(feature)
    tip = QgsExpression.replaceExpressionText(analysed.mapTipTemplate(), context)
    assert tip.startswith(f"<b>FISH &lt;b>&amp; CHIPS&lt;/b> RIVER<br></b>BFI {feature['bfi']:.2f}")


def test_a_run_keeps_the_chosen_index_and_the_users_map_tip(project, tmp_path):
    layer = make_layer(tmp_path, "memory", "ab", bfi=[0.1, 0.2], bfi_part=[0.5, 0.6])
    layer.setMapTipTemplate("mine")
    styles.show_bfi(layer, "bfi_part")
    assert styles.style_after_run(layer)
    assert (styles.shown_bfi_field(layer), layer.mapTipTemplate()) == ("bfi_part", "mine")
