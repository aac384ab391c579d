"""The guide's example study, from its download to a PDF and a workbook, inside QGIS."""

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
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtGui import QColor, QImage, QPainter
from qgis.PyQt.QtWidgets import QApplication, QDialog, QDockWidget, QPushButton

from scripts.lib.desktop import Desktop, mouse, pause
from scripts.lib.package import ROOT

NORTHEAST = ROOT.parent / "shared" / "reference" / "northeast"
REGION = QgsRectangle(-81, 37, -75.5, 42)
SHOWN_GAUGE = "01632000"  # North Fork Shenandoah River at Cootes Store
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
        desktop.arrange()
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
        self.photograph("study-start")
        desktop.press(control.example_button)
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
        desktop = self.desktop
        self.tool("Surface of estimated BFI…")
        self.tool("Estimate at a click")
        self.zoom()
        mouse(desktop.canvas.viewport(), desktop.canvas.viewport().rect().center())
        self.photograph("study-surface")

    def estimate_at_places(self) -> None:
        places = QgsVectorLayer(
            "Point?crs=EPSG:4326&field=name:string", "Ungauged streams", "memory"
        )
        for number, position in enumerate(((-78.4, 38.9), (-77.6, 40.3), (-80.6, 41.2)), start=1):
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

    def change_mind(self) -> None:
        control = self.control
        control.settings.edit({"method": "part"})
        self.desktop.press(control.run_button)
        self.zoom()
        self.photograph("study-stale")
        self.desktop.press(control.stale_button)
        self.photograph("updated")

    def look_at_attributes(self) -> None:
        layer, iface = self.control.layer, self.desktop.iface
        for name, window in (
            ("table", iface.showAttributeTable(layer)),
            ("form", iface.getFeatureForm(layer, next(layer.getFeatures()))),
        ):
            window.resize(900, 380)
            window.show()
            self.photograph(f"study-{name}", window)
            window.close()
        self.desktop.press(self.control.help_button)
        manual = self.control.findChild(QDialog)
        self.photograph("manual", manual)
        manual.close()

    def export(self) -> None:
        def answer() -> None:
            dialog = QApplication.activeModalWidget()
            dialog.format.setCurrentIndex(dialog.format.findData(".xlsx"))
            dialog.file.setFilePath(str(self.folder / "study.xlsx"))
            dialog.grab().save(str(self.folder / "dialog-export-study.png"))
            dialog.accept()

        QTimer.singleShot(0, answer)
        self.control.export_button.click()
        self.desktop.settle()

    def report(self, title: str = "Baseflow in the Mid-Atlantic states") -> None:
        def answer(dialog: Any) -> None:
            dialog.title.setText(title)
            dialog.credit.setText(CREDIT)
            dialog.sheets.setCurrentIndex(dialog.sheets.findData("all"))
            dialog.file.setFilePath(str(self.folder / "study.pdf"))

        self.tool("Report…", answer)
        buttons = self.desktop.iface.messageBar().findChildren(QPushButton)
        next(button for button in buttons if button.text() == "Edit the layout").click()
        (designer,) = self.desktop.iface.openLayoutDesigners()
        pause(1500)
        designer.window().grab().save(str(self.folder / "layout.png"))
        designer.close()


def main(desktop: Desktop, folder: str) -> None:
    study = Study(desktop, Path(folder))
    layers = desktop.window.findChild(QDockWidget, "Layers")
    desktop.window.resizeDocks([layers], [280], Qt.Orientation.Horizontal)
    layer = study.find_and_run()
    study.look_at_attributes()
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
    study.change_mind()
    study.export()
    study.report()
