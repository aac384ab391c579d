"""The plots. They need Qt and pyqtgraph, but nothing else of QGIS."""
