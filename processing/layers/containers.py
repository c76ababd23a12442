"""Changing some tables of a GeoPackage or SQLite file while the others stay, and may stay open.

The change is made in a copy. SQLite's backup then writes the copy over the original in one transaction,
which other connections see as an ordinary commit.
"""

from __future__ import annotations

import sqlite3
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

from osgeo import gdal

from ..geophysics.basics.errors import InputError

SUFFIXES = (".gpkg", ".sqlite")
STYLE_NAME = "GravMag"
PATIENCE = 3.0  # seconds to wait for another program's lock

_BUSY = (5, 6)  # SQLITE_BUSY and SQLITE_LOCKED
_BOOKKEEPING = ("gpkg_", "gpkgext_", "rtree_", "sqlite_", "layer_styles")
_RASTER_TYPES = ("tiles", "2d-gridded-coverage")
# Where a GeoPackage speaks of a raster table, with the column that names it. Dependants come first.
_RASTER_RECORDS = {
    "gpkg_2d_gridded_tile_ancillary": "tpudt_name",
    "gpkg_2d_gridded_coverage_ancillary": "tile_matrix_set_name",
    "gpkg_tile_matrix": "table_name",
    "gpkg_tile_matrix_set": "table_name",
    "gpkg_metadata_reference": "table_name",
    "gpkg_extensions": "table_name",
    "gpkg_contents": "table_name",
}


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def is_database(path: Path) -> bool:
    if path.suffix.lower() not in SUFFIXES or not path.is_file() or not path.stat().st_size:
        return False
    # Only SQLite may open the file: on POSIX, closing it here would drop the locks of QGIS's connections.
    with closing(sqlite3.connect(path, timeout=PATIENCE)) as database:
        try:
            database.execute("PRAGMA schema_version")
        except sqlite3.OperationalError as error:
            raise _refusal(path, error) from error
        except sqlite3.DatabaseError:
            return False
    return True


def _refusal(path: Path, error: Exception) -> InputError:
    if "locked" in str(error):
        return InputError(f"{path.name} is locked by an open edit or by another program. Save or close it there.")
    return InputError(f"{path.name} cannot be written: {error}.")


@contextmanager
def _opened(path: Path) -> Iterator[sqlite3.Connection]:
    try:
        with closing(sqlite3.connect(path, timeout=PATIENCE, isolation_level=None)) as database:
            yield database
    except sqlite3.Error as error:
        raise _refusal(path, error) from error


def _names(database: sqlite3.Connection) -> list[str]:
    return [name for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type IN ('table', 'view')")]


@dataclass(frozen=True)
class Tables:
    """The names of what a file holds for its user. ``others`` are no layers, such as a stored project."""

    rasters: list[str]
    vectors: list[str]
    others: list[str]


def tables_in(path: Path) -> Tables:
    """None for a file that is no database."""
    if not is_database(path):
        return Tables([], [], [])
    if path.suffix.lower() == ".sqlite":  # only GDAL knows SpatiaLite's own tables from the user's
        source = gdal.OpenEx(str(path), gdal.OF_VECTOR)
        names = [source.GetLayer(n).GetName() for n in range(source.GetLayerCount())] if source else []
        return Tables([], [name for name in names if not name.startswith(_BOOKKEEPING)], [])
    with _opened(path) as database:
        names = _names(database)
        listed = "gpkg_contents" in names
        kinds = dict(database.execute("SELECT table_name, data_type FROM gpkg_contents")) if listed else {}
    own = [name for name in names if not name.startswith(_BOOKKEEPING)]
    return Tables(
        [name for name in own if kinds.get(name) in _RASTER_TYPES],
        [name for name in own if name in kinds and kinds[name] not in _RASTER_TYPES],
        [name for name in own if name not in kinds],
    )


def require_unlocked(path: Path) -> None:
    with _opened(path) as database:
        database.execute("BEGIN EXCLUSIVE")
        database.execute("ROLLBACK")


@dataclass(frozen=True)
class Update:
    """Copies of a file before and after a change. A new file has no earlier one."""

    path: Path
    earlier: Path | None
    later: Path


@contextmanager
def updating(path: Path, scratch: Path) -> Iterator[Update]:
    """The block makes its change in ``later``, which lies in the folder ``scratch``."""
    later = scratch / f".later{path.suffix}"
    if not is_database(path):
        yield Update(path, None, later)
        return
    earlier = scratch / f".earlier{path.suffix}"
    with _opened(path) as database:
        version = database.execute("PRAGMA data_version").fetchone()
        _copy(path, earlier)
        _copy(earlier, later)
        yield Update(path, earlier, later)
        if database.execute("PRAGMA data_version").fetchone() != version:  # the copy would undo that work
            raise InputError(f"Another program changed {path.name} just now. Run the algorithm again.")


def apply_updates(updates: Sequence[Update]) -> None:
    """All of them or none."""
    for update in updates:
        require_unlocked(update.path)
    with ExitStack() as undo:
        for update in updates:
            _copy(update.later, update.path)
            if update.earlier is not None:
                undo.callback(_copy, update.earlier, update.path)
        undo.pop_all()


def _copy(source: Path, target: Path) -> None:
    """Make ``target`` hold what ``source`` does, whether or not either is open elsewhere."""
    deadline = time.monotonic() + PATIENCE
    is_new = not target.exists()

    def give_up_if_locked(status: int, *_: int) -> None:
        if status in _BUSY and time.monotonic() > deadline:
            raise sqlite3.OperationalError("database is locked")

    with _opened(source) as old, _opened(target) as new:
        old.backup(new, progress=give_up_if_locked)
        if is_new:  # QGIS turns on the write-ahead log while it has a file open, and a copy would keep it on
            new.execute("PRAGMA journal_mode = DELETE")


def forget_style(path: Path, table: str) -> None:
    """QGIS 3.22 asks in a modal box before it replaces a stored style, and nobody can answer from a task."""
    with _opened(path) as database:
        if "layer_styles" in _names(database):
            database.execute(
                "DELETE FROM layer_styles WHERE lower(f_table_name) = lower(?) AND styleName = ?",
                [table, STYLE_NAME],
            )


def put_features(source: Path, container: Path, table: str) -> None:
    """Add or replace a table with the features of a GeoPackage that holds one layer."""
    options = ["-nln", table, "-gt", "unlimited"]
    if container.exists():
        options.append("-overwrite")
    if container.suffix.lower() == ".sqlite":
        options += ["-f", "SQLite", "-lco", "LAUNDER=NO"]  # or names would lose their capitals
    layers = tables_in(source).vectors
    _require_written(lambda: gdal.VectorTranslate(str(container), str(source), options=options + layers))


def put_raster(source: Path, container: Path, table: str) -> None:
    """Add or replace a GeoPackage's raster table."""
    options = [f"RASTER_TABLE={table}", f"RASTER_IDENTIFIER={table}"]
    if container.exists():
        _drop_raster(container, table)
        options.append("APPEND_SUBDATASET=YES")
    _require_written(
        lambda: gdal.Translate(
            str(container),
            str(source),
            format="GPKG",
            creationOptions=options,
            metadataOptions=[f"IDENTIFIER={table}"],
        )
    )


def _require_written(write: Callable[[], gdal.Dataset | None]) -> None:
    gdal.ErrorReset()
    try:
        written = write() is not None
    except RuntimeError:
        written = False
    if not written:
        raise InputError(f"The table cannot be written: {gdal.GetLastErrorMsg()}")


def _drop_raster(path: Path, table: str) -> None:
    """Older GDAL cannot do this itself."""
    with _opened(path) as database:
        present = _names(database)
        for record, column in _RASTER_RECORDS.items():
            if record in present:
                statement = f"DELETE FROM {record} WHERE lower({column}) = lower(?)"  # nosec
                database.execute(statement, [table])
        database.execute(f"DROP TABLE IF EXISTS {quoted(table)}")
