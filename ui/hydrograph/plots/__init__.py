"""The views. They need Qt, pyqtgraph and the core, but nothing of QGIS."""
