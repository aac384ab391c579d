"""GeoPackages and other SQLite files, which may hold more than our tables.

They are copied by SQLite itself. A plain copy would miss what waits in the file's log, and merely
opening the file would drop the locks that QGIS holds on it.
"""

from __future__ import annotations

import sqlite3
from collections.abc import Collection, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from ...i18n import tr

SUFFIXES = (".gpkg", ".sqlite", ".db")
STYLES, OUR_STYLE = "layer_styles", "Baseflow Mapper"  # QGIS's table; our rows' description
_OWN_TABLES = ("gpkg_", "rtree_", "sqlite_")
_SECONDS_OF_PATIENCE = 3
_BUSY, _LOCKED = 5, 6
_LISTED = "SELECT table_name FROM {0} ORDER BY rowid"
_MAKE_ROOM = "UPDATE {0} SET rowid = rowid + (SELECT max(rowid) + ? FROM {0})"
_PLACE = "UPDATE {0} SET rowid = ? WHERE table_name = ?"
_STYLE_COLUMNS = """
    id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT(256),
    f_table_schema TEXT(256), f_table_name TEXT(256), f_geometry_column TEXT(256),
    styleName TEXT(30), styleQML TEXT, styleSLD TEXT, useAsDefault BOOLEAN, description TEXT,
    owner TEXT(30), ui TEXT(30), update_time DATETIME DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now'))
"""


def is_database(path: Path) -> bool:
    """Whether a file with tables is there."""
    if path.suffix.lower() not in SUFFIXES or not path.is_file():
        return False
    try:
        with connected(path) as db:
            return bool(_all_tables(db))
    except OSError as error:
        if "not a database" in str(error):
            return False
        raise


def is_in_use(path: Path) -> bool:
    """Whether another connection keeps a log beside it, which a new file must not inherit."""
    return any(Path(f"{path}-{log}").exists() for log in ("wal", "journal"))


@contextmanager
def connected(path: Path) -> Iterator[sqlite3.Connection]:
    try:
        # A task may hand its connection to the main thread, and waits meanwhile.
        with closing(
            sqlite3.connect(path, timeout=_SECONDS_OF_PATIENCE, check_same_thread=False)
        ) as db:
            yield db
    except sqlite3.Error as error:
        raise OSError(str(error)) from None


def tables_in(path: Path) -> list[str]:
    """All but the GeoPackage's own and QGIS's styles."""
    with connected(path) as db:
        names = _all_tables(db)
    return [name for name in names if not name.startswith(_OWN_TABLES) and name != STYLES]


def layers_in(path: Path) -> list[str]:
    """The tables that a user would see in it."""
    tables = tables_in(path)
    if "geometry_columns" not in tables:
        return tables
    with connected(path) as db:  # SpatiaLite, which has dozens of its own
        return [name for (name,) in db.execute("SELECT f_table_name FROM geometry_columns")]


def rasters_in(path: Path) -> list[str]:
    with connected(path) as db:
        if "gpkg_tile_matrix_set" not in _all_tables(db):
            return []
        return [name for (name,) in db.execute("SELECT table_name FROM gpkg_tile_matrix_set")]


def columns_of(path: Path, table: str) -> list[str]:
    with connected(path) as db:
        return [name for (name,) in db.execute("SELECT name FROM pragma_table_info(?)", [table])]


def holds_more_than(path: Path, tables: Collection[str]) -> bool:
    """Whether it has other tables, or styles that the user saved."""
    if {name.lower() for name in tables_in(path)} - {name.lower() for name in tables}:
        return True
    with connected(path) as db:
        theirs = "SELECT 1 FROM layer_styles WHERE description IS NOT ?"
        return STYLES in _all_tables(db) and bool(db.execute(theirs, [OUR_STYLE]).fetchone())


def version_of(db: sqlite3.Connection) -> int:
    """It changes when another connection changes the file."""
    return int(db.execute("PRAGMA data_version").fetchone()[0])


def copy(source: sqlite3.Connection, destination: sqlite3.Connection) -> None:
    """In one transaction, so that the destination is replaced whole or not at all."""

    def give_up_if_held(status: int, remaining: int, total: int) -> None:
        if status in (_BUSY, _LOCKED):  # Python would wait for ever
            raise sqlite3.OperationalError("database is locked")

    source.backup(destination, progress=give_up_if_held)


def check(path: Path) -> None:
    """Raises OSError if the file is damaged, or a transaction on it was left open."""
    if is_in_use(path):
        raise OSError(tr("it was cut short"))
    with connected(path) as db:
        if db.execute("PRAGMA quick_check(1)").fetchone() != ("ok",):
            raise OSError(tr("it was cut short"))


@contextmanager
def order_kept(path: Path) -> Iterator[None]:
    """Leaves a GeoPackage's tables in their order, since its bare name opens the first of them."""
    with connected(path) as db:
        lists = {"gpkg_contents", "gpkg_geometry_columns"} & set(_all_tables(db))
        order = {one: db.execute(_LISTED.format(one)).fetchall() for one in lists}
    yield
    with connected(path) as db, db:
        for one, names in order.items():
            db.execute(_MAKE_ROOM.format(one), [len(names)])
            places = [(place, name) for place, (name,) in enumerate(names, start=1)]
            db.executemany(_PLACE.format(one), places)


def set_style(path: Path, table: str, qml: str | None) -> None:
    """Replaces our style of a GeoPackage's table, as QGIS stores one. The user's are kept.

    QGIS's own call reports no full disk, and may open a dialog.
    """
    with connected(path) as db, db:
        if STYLES in _all_tables(db):
            ours = (
                "DELETE FROM layer_styles WHERE lower(f_table_name) = lower(?) AND description = ?"
            )
            db.execute(ours, [table, OUR_STYLE])
        elif qml:
            db.execute(f"CREATE TABLE layer_styles ({_STYLE_COLUMNS})")
            db.execute(
                "INSERT INTO gpkg_contents (table_name, data_type, identifier, srs_id) "
                "VALUES (?1, 'attributes', ?1, 0)",
                [STYLES],
            )
        if not qml:
            return
        shapes = "SELECT column_name FROM gpkg_geometry_columns WHERE table_name = ?"
        (column,) = db.execute(shapes, [table]).fetchone() or ("",)
        db.execute("UPDATE layer_styles SET useAsDefault = 0 WHERE f_table_name = ?", [table])
        db.execute(
            "INSERT INTO layer_styles (f_table_catalog, f_table_schema, f_table_name, "
            "f_geometry_column, styleName, styleQML, styleSLD, useAsDefault, description, owner) "
            "VALUES ('', '', ?1, ?2, ?4, ?3, '', 1, ?4, '')",
            [table, column, qml, OUR_STYLE],
        )


def our_style(path: Path, table: str) -> str:
    """The QML that `set_style` stored. Empty if there is none."""
    with connected(path) as db:
        if STYLES not in _all_tables(db):
            return ""
        ours = "SELECT styleQML FROM layer_styles WHERE f_table_name = ? AND description = ?"
        return str((db.execute(ours, [table, OUR_STYLE]).fetchone() or ("",))[0])


def _all_tables(db: sqlite3.Connection) -> list[str]:
    listing = "SELECT name FROM sqlite_master WHERE type IN ('table', 'view')"
    return [name for (name,) in db.execute(listing)]
