"""QGIS's interface, as far as the plugin uses it, on real QGIS widgets."""

from qgis.core import QgsLayerTreeModel, QgsProject
from qgis.gui import QgsLayerTreeMapCanvasBridge, QgsLayerTreeView, QgsMapCanvas, QgsMessageBar
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QMainWindow, QVBoxLayout, QWidget


class Interface:
    def __init__(self):
        self.window, self.canvas, self.bar = QMainWindow(), QgsMapCanvas(), QgsMessageBar()
        # In QGIS 3.22 a GeoPackage reads as empty if editing begins just as the map starts to draw
        # it. Tests are that quick, so the map is drawn only in those of the real desktop.
        self.canvas.setRenderFlag(False)
        self.window.setCentralWidget(QWidget())
        self.window.setCorner(Qt.Corner.BottomRightCorner, Qt.DockWidgetArea.RightDockWidgetArea)
        layout = QVBoxLayout(self.window.centralWidget())
        layout.addWidget(self.canvas)
        self.bar.setParent(self.window)
        self.bridge = QgsLayerTreeMapCanvasBridge(
            QgsProject.instance().layerTreeRoot(), self.canvas, self.window
        )
        self.menu, self.tools = (
            self.window.menuBar().addMenu("Plugins"),
            self.window.addToolBar("Plugins"),
        )
        self.tree = QgsLayerTreeView(self.window, visible=False)
        self.tree.setModel(QgsLayerTreeModel(QgsProject.instance().layerTreeRoot(), self.tree))
        self.layerTreeView = lambda: self.tree
        self.window.resize(1366, 768)
        self.window.show()

        self.mainWindow, self.mapCanvas = lambda: self.window, lambda: self.canvas
        self.messageBar, self.layerTreeCanvasBridge = lambda: self.bar, lambda: self.bridge
        self.addDockWidget, self.removeDockWidget = (
            self.window.addDockWidget,
            self.window.removeDockWidget,
        )
        self.addToolBarIcon, self.removeToolBarIcon = self.tools.addAction, self.tools.removeAction
        self.addPluginToMenu = lambda _, action: self.menu.addAction(action)
        self.removePluginMenu = lambda _, action: self.menu.removeAction(action)
        self.setActiveLayer, self.openMessageLog = self.canvas.setCurrentLayer, lambda: None

    @property
    def messages(self):
        return " ".join(item.text() for item in self.bar.items())
