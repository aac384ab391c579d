"""Layers, tasks, styles and Processing. Uses qgis.core only, so it runs headless."""
