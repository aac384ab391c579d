"""The guide's study of the north-east region, from search to PDF, inside QGIS."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import pandas as pd
from qgis.core import (
    QgsFeature,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
    QgsVectorLayerJoinInfo,
)
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor, QImage, QPainter
from qgis.PyQt.QtWidgets import QDockWidget, QPushButton

from scripts.lib.desktop import Desktop, mouse, pause
from scripts.lib.package import ROOT

NORTHEAST = ROOT.parent / "shared" / "reference" / "northeast"
REGION = QgsRectangle(-81, 36.8, -66.8, 47.6)
SHOWN_GAUGE = "01491000"  # Choptank River near Greensboro
CREDIT = "Data: USGS, as compiled in CAMELS (Newman et al. 2015; Addor et al. 2017), CC BY 4.0."
DESCRIPTORS = (
    "elev_mean",
    "slope_mean",
    "p_mean",
    "frac_snow",
    "sand_frac",
    "clay_frac",
    "carbonate_rocks_frac",
    "frac_forest",
)


class Study:
    def __init__(self, desktop: Desktop, folder: Path) -> None:
        self.desktop, self.folder = desktop, folder
        desktop.arrange(1500, 940)
        self.bench = desktop.open_panel()
        self.control = self.bench.control

    def photograph(self, name: str, widget: Any = None) -> None:
        """With the data's credit below it."""
        self.desktop.settle()
        shot = (widget or self.desktop.window).grab().toImage()
        image = QImage(shot.width(), shot.height() + 20, QImage.Format.Format_RGB32)
        image.fill(QColor("#ffffff"))
        painter = QPainter(image)
        painter.drawImage(0, 0, shot)
        painter.setPen(QColor("#5c666e"))
        painter.drawText(4, shot.height() + 15, CREDIT)
        painter.end()
        image.save(str(self.folder / f"{name}.png"))

    def zoom(self) -> None:
        from baseflow_mapper.ui.map.backdrop import zoom_to

        self.desktop.iface.messageBar().clearWidgets()
        self.desktop.settle()
        zoom_to(self.desktop.canvas, REGION)
        self.desktop.settle()

    def tool(self, entry: str, answer: Any = None) -> None:
        def photographed(dialog: Any) -> None:
            if answer:
                answer(dialog)
            dialog.grab().save(str(self.folder / f"dialog-{type(dialog).__name__}.png"))

        self.desktop.choose(self.control.study_button, entry, photographed)

    def find_and_run(self) -> QgsVectorLayer:
        desktop, control = self.desktop, self.control
        control.gauges.find_requested.emit()
        desktop.settle()
        control.set_period("1980-10-01", "2014-09-30")
        control.gauges.set_scope("all")
        for topic in ("low_flows", "recharge"):
            desktop.press(control.settings.editor(topic))
        desktop.press(control.run_button)
        desktop.settle()
        self.zoom()
        desktop.click_gauge(control.layer, SHOWN_GAUGE)
        self.photograph("study-map")
        control.layer.removeSelection()
        return control.layer

    def join_descriptors(self, layer: QgsVectorLayer) -> None:
        path = Path("descriptors.csv").absolute()
        table = pd.read_csv(NORTHEAST / "northeast_descriptors.csv.gz", dtype=str)
        table[["site_no", *DESCRIPTORS]].to_csv(path, index=False)
        path.with_suffix(".csvt").write_text("String" + ",Real" * len(DESCRIPTORS), "utf-8")
        joined = QgsProject.instance().addMapLayer(QgsVectorLayer(str(path), "Descriptors"), False)
        join = QgsVectorLayerJoinInfo()
        join.setJoinLayer(joined)
        join.setJoinFieldName("site_no")
        join.setTargetFieldName("site_no")
        join.setPrefix("")
        join.setUsingMemoryCache(True)
        layer.addJoin(join)
        self.desktop.settle()

    def look_at_the_region(self) -> None:
        region = self.bench.region
        self.tool("Look at the region")
        region.field.setCurrentIndex(region.field.findData("sand_frac"))
        self.bench.region_link.redraw()
        area = region.plot.viewport().rect()
        mouse(region.plot.viewport(), area.center(), area.topRight())
        self.photograph("study-region")
        self.control.layer.removeSelection()
        region.descriptors.all_button.click()
        region.descriptors.changed.emit()
        for view in ("check", "effects"):
            self.bench.region_link.show_view(view)
            self.photograph(f"study-{view}", region)

    def compare(self) -> None:
        self.tool("Compare periods…")
        self.zoom()
        self.photograph("study-change")

    def estimate(self) -> None:
        desktop, project = self.desktop, QgsProject.instance()
        (land,) = project.mapLayersByName("Countries")
        self.tool("Surface of estimated BFI…", lambda dialog: dialog.inside.setLayer(land))
        self.tool("Estimate at a click")
        self.zoom()
        mouse(desktop.canvas.viewport(), desktop.canvas.viewport().rect().center())
        self.photograph("study-surface")

    def estimate_at_places(self) -> None:
        places = QgsVectorLayer(
            "Point?crs=EPSG:4326&field=name:string", "Ungauged streams", "memory"
        )
        for number, position in enumerate(((-75.6, 43.2), (-72.2, 43.4), (-79.9, 42.0)), start=1):
            feature = QgsFeature(places.fields())
            feature.setGeometry(QgsGeometry.fromPointXY(QgsPointXY(*position)))
            feature["name"] = f"Made-up place {number}"
            places.dataProvider().addFeature(feature)
        QgsProject.instance().addMapLayer(places)
        self.tool(
            "Estimate at points or catchments…", lambda dialog: dialog.places.setLayer(places)
        )
        self.zoom()
        self.photograph("made-up-places")

    def report(self) -> None:
        def answer(dialog: Any) -> None:
            dialog.title.setText("Baseflow in the north-eastern United States")
            dialog.credit.setText(CREDIT)
            dialog.sheets.setCurrentIndex(dialog.sheets.findData("all"))
            dialog.file.setFilePath(str(self.folder / "study.pdf"))

        self.tool("Report…", answer)
        self.desktop.iface.messageBar().currentItem().findChildren(QPushButton)[-1].click()
        (designer,) = self.desktop.iface.openLayoutDesigners()
        pause(1500)
        designer.window().grab().save(str(self.folder / "layout.png"))
        designer.close()


def main(desktop: Desktop, folder: str) -> None:
    study = Study(desktop, Path(folder))
    layers = desktop.window.findChild(QDockWidget, "Layers")
    desktop.window.resizeDocks([layers], [260], Qt.Orientation.Horizontal)
    layer = study.find_and_run()
    study.join_descriptors(layer)
    study.look_at_the_region()
    study.compare()
    study.estimate()
    study.estimate_at_places()
    study.tool("Catchments…")
    study.bench.region.close()
    study.bench.hydrograph.close()
    study.zoom()
    study.photograph("made-up-catchments")
    study.report()
