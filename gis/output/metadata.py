"""Stores a layer's metadata in a GeoPackage as QGIS does, whose own call reports no full disk."""

from __future__ import annotations

from pathlib import Path

from .databases import connected

_STANDARD = "http://mrcc.com/qgis.dtd"  # by which QGIS knows its own
_TABLES = """
    CREATE TABLE IF NOT EXISTS gpkg_metadata (
        id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, md_scope TEXT NOT NULL DEFAULT 'dataset',
        md_standard_uri TEXT NOT NULL, mime_type TEXT NOT NULL DEFAULT 'text/xml',
        metadata TEXT NOT NULL DEFAULT '');
    CREATE TABLE IF NOT EXISTS gpkg_metadata_reference (
        reference_scope TEXT NOT NULL, table_name TEXT, column_name TEXT, row_id_value INTEGER,
        timestamp DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
        md_file_id INTEGER NOT NULL REFERENCES gpkg_metadata(id),
        md_parent_id INTEGER REFERENCES gpkg_metadata(id));
    CREATE TABLE IF NOT EXISTS gpkg_extensions (
        table_name TEXT, column_name TEXT, extension_name TEXT NOT NULL, definition TEXT NOT NULL,
        scope TEXT NOT NULL, UNIQUE (table_name, column_name, extension_name));
"""
_REGISTER = """
    INSERT INTO gpkg_extensions SELECT ?1, NULL, 'gpkg_metadata',
        'http://www.geopackage.org/spec120/#extension_metadata', 'read-write'
    WHERE NOT EXISTS (SELECT 1 FROM gpkg_extensions WHERE table_name = ?1)
"""
_ADD = "INSERT INTO gpkg_metadata (md_standard_uri, metadata) VALUES (?, ?)"
_REFER = """
    INSERT INTO gpkg_metadata_reference (reference_scope, table_name, md_file_id)
    VALUES ('table', ?, ?)
"""


def add_metadata(path: Path, table: str, xml: str) -> None:
    """To a table that has just been written."""
    with connected(path) as db, db:
        db.executescript(_TABLES)
        db.executemany(_REGISTER, [["gpkg_metadata"], ["gpkg_metadata_reference"]])
        db.execute(_REFER, [table, db.execute(_ADD, [_STANDARD, xml]).lastrowid])
