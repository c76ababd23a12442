"""Filling an empty GeoPackage point table in bulk, ten times faster than feature by feature.

QGIS creates the table, so only rows and the spatial index are written here. The layouts are those of the
GeoPackage standard (geometry blobs) and of SQLite's R*Tree module (nodes).
"""

from __future__ import annotations

import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np

from ..formats.tables.table import Columns
from ..geophysics.basics.errors import InputError
from ..geophysics.basics.grid import Array
from ..geophysics.basics.machine import chunks
from ..geophysics.basics.progress import Progress
from .containers import quoted
from .crs import bounds_of
from .vector_writer import Points, plain_values

MIN_ROWS = 5000
_POINT = np.dtype(
    [("magic", "S2"), ("flags", ">u2"), ("srs", "<i4"), ("order", "u1"), ("type", "<u4"), ("xy", "<f8", 2)]
)
_ENTRY = np.dtype([("id", ">i8"), ("box", ">f4", 4)])  # least x, greatest x, least y, greatest y


def suits_bulk_writing(path: Path | None, columns: Columns, points: object) -> bool:
    return (
        path is not None
        and path.suffix.lower() == ".gpkg"
        and isinstance(points, Points)
        and int(np.isfinite(points.x + points.y).sum()) >= MIN_ROWS
        and not {"fid", "geom"}.intersection(name.lower() for name in columns)
    )


def _insert(database: sqlite3.Connection, table: str, names: list[str], columns: list[list[Any]]) -> None:
    # Names cannot be bound, so they are quoted.
    statement = "INSERT OR REPLACE INTO {} ({}) VALUES ({})".format(  # nosec
        quoted(table), ", ".join(map(quoted, names)), ", ".join("?" * len(names))
    )
    database.executemany(statement, zip(*columns))


def fill_point_table(path: Path, columns: Columns, points: Points, progress: Progress) -> None:
    try:
        with closing(sqlite3.connect(path)) as database, database:
            database.execute("PRAGMA synchronous = OFF")
            _fill(database, columns, points, progress)
    except sqlite3.Error as error:
        raise InputError(f"{path.name} cannot be written: {error}") from error


def _fill(database: sqlite3.Connection, columns: Columns, points: Points, progress: Progress) -> None:
    table, geometry, srs = database.execute(
        "SELECT table_name, column_name, srs_id FROM gpkg_geometry_columns"
    ).fetchone()
    # The triggers call functions that only GDAL supplies, and would index the rows one by one.
    triggers = database.execute(
        "SELECT name, sql FROM sqlite_master WHERE type = 'trigger' AND tbl_name = ?", [table]
    ).fetchall()
    for name, _ in triggers:
        database.execute(f"DROP TRIGGER {quoted(name)}")
    placed = np.isfinite(points.x + points.y)
    for part in chunks(len(placed), 50_000):
        progress(0.8 * part.start / len(placed))
        blobs = np.zeros(part.stop - part.start, _POINT)
        blobs["magic"], blobs["flags"], blobs["srs"], blobs["order"], blobs["type"] = b"GP", 1, srs, 1, 1
        blobs["xy"] = np.column_stack([points.x[part], points.y[part]])
        shapes = blobs.view(f"V{_POINT.itemsize}").tolist()
        for row in np.flatnonzero(~placed[part]):
            shapes[row] = None
        _insert(
            database, table, [geometry, *columns], [shapes, *(plain_values(v[part]) for v in columns.values())]
        )
    x, y = points.x[placed], points.y[placed]
    existing = {name for (name,) in database.execute("SELECT name FROM sqlite_master")}
    if f"rtree_{table}_{geometry}_node" in existing:
        _pack_index(database, f"rtree_{table}_{geometry}", np.flatnonzero(placed) + 1, x, y)
    database.execute("UPDATE gpkg_contents SET min_x = ?, min_y = ?, max_x = ?, max_y = ?", bounds_of(x, y))
    if "gpkg_ogr_contents" in existing:
        database.execute("UPDATE gpkg_ogr_contents SET feature_count = ?", [len(placed)])
    for _, statement in triggers:
        database.execute(statement)


def _pack_index(database: sqlite3.Connection, index: str, ids: Array, x: Array, y: Array) -> None:
    """Build the R-tree from the leaves up, by sort-tile-recursive packing."""
    root = f"SELECT length(data) FROM {quoted(index + '_node')} WHERE nodeno = 1"  # nosec
    size = database.execute(root).fetchone()[0]
    capacity = (size - 4) // _ENTRY.itemsize
    node_type = np.dtype(
        {"names": ["depth", "count", "entries"], "formats": [">u2", ">u2", (_ENTRY, capacity)], "itemsize": size}
    )
    outward = np.float32([-np.inf, np.inf, -np.inf, np.inf])  # type: ignore[arg-type]
    boxes = np.nextafter(np.column_stack([x, x, y, y]).astype(np.float32), outward)
    depth, next_number = 0, 2
    while True:
        count = -(-len(ids) // capacity)
        slab = np.empty(len(ids), np.int64)
        slab[np.argsort(boxes[:, 0])] = np.arange(len(ids)) // (capacity * int(np.ceil(np.sqrt(count))))
        order = np.lexsort([boxes[:, 2], slab])
        numbers = np.arange(count) + (next_number if count > 1 else 1)
        starts = np.arange(count) * capacity
        entries = np.zeros(count * capacity, _ENTRY)
        entries["id"][: len(ids)], entries["box"][: len(ids)] = ids[order], boxes[order]
        nodes = np.zeros(count, node_type)
        nodes["depth"], nodes["count"] = depth * (count == 1), np.minimum(len(ids) - starts, capacity)
        nodes["entries"] = entries.reshape(count, capacity)
        _insert(database, index + "_node", ["nodeno", "data"], [numbers.tolist(), nodes.view(f"V{size}").tolist()])
        holder = np.empty(len(ids), np.int64)
        holder[order] = numbers[np.arange(len(ids)) // capacity]
        suffix, names = ("_parent", ["nodeno", "parentnode"]) if depth else ("_rowid", ["rowid", "nodeno"])
        _insert(database, index + suffix, names, [ids.tolist(), holder.tolist()])
        if count == 1:
            return
        extremes: tuple[np.ufunc, ...] = (np.minimum, np.maximum, np.minimum, np.maximum)
        boxes = np.column_stack([pick.reduceat(boxes[order, side], starts) for side, pick in enumerate(extremes)])
        ids, depth, next_number = numbers, depth + 1, next_number + count
