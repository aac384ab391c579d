"""Results as files: GeoPackage, workbook and CSV."""
