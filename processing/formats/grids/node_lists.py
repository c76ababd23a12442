"""Grids that are stored as a list of nodes: XYZ tables and ICGEM's .gdf."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ...geophysics.basics.errors import InputError
from ...geophysics.basics.grid import Array
from ...geophysics.basics.messages import Warn, some_of
from ..tables.coordinates import find_coordinate_columns, named_column, read_coordinate
from ..tables.table import Table, as_floats
from ..text.column_names import coordinate_kind
from .grid_file import LARGEST_COORDINATE, SMALLEST_CELL, GridFile, blanked, from_nodes, require_size

LEAST_FILLED = 0.02  # sparser than this, points are stations that happen to have round coordinates
OFF_NODE = 0.05  # of a cell, for coordinates that were rounded
_NOT_LATTICE = "The points do not lie on a regular lattice. Open them with Import table, then grid them."
_ICGEM_UNITS = {"meter": "m", "mgal": "mGal", "eotvos": "E"}


def on_lattice(x: Array, y: Array, values: Array) -> GridFile:
    """Nodes in any order; those left out are blank."""
    placed = np.isfinite(x + y)
    column, west, dx = _axis(x[placed])
    row, south, dy = _axis(y[placed])
    shape = int(row.max()) + 1, int(column.max()) + 1
    if len(row) < LEAST_FILLED * shape[0] * shape[1]:
        raise InputError(_NOT_LATTICE)
    require_size(*shape)
    grid = np.full(shape, np.nan)
    values = blanked(values[placed])
    grid[row, column] = values
    differs = np.isfinite(values) & (grid[row, column] != values)
    if differs.any():
        first = int(np.argmax(differs))
        raise InputError(
            f"The node at {x[placed][first]:.10g}, {y[placed][first]:.10g} has more than one value. Open the "
            "points with Import table, then grid them."
        )
    return GridFile(grid, from_nodes(west, south, dx, dy))


def _axis(positions: Array) -> tuple[Array, float, float]:
    """Each position's index, the first node and the step."""
    distinct, inverse = np.unique(positions, return_inverse=True)
    if len(distinct) < 2 or np.abs(distinct).max() > LARGEST_COORDINATE:
        raise InputError(_NOT_LATTICE)
    gaps = np.diff(distinct)
    ranked = np.sort(gaps)
    median = ranked[(len(ranked) - 1) // 2]
    # This passes over the many tiny gaps between nodes that were written with some jitter.
    median_by_length = ranked[np.searchsorted(ranked.cumsum(), ranked.sum() / 2)]
    for guess in (median, median_by_length):
        index = np.r_[0, np.rint(gaps / max(guess, SMALLEST_CELL)).cumsum()]
        if 0 < index[-1] < len(positions):
            step = (distinct[-1] - distinct[0]) / index[-1]
            if np.abs(distinct - distinct[0] - step * index).max() <= OFF_NODE * step:
                return index.astype(int)[inverse], float(distinct[0]), float(step)
    raise InputError(_NOT_LATTICE)


def table_as_grid(
    table: Table, geographic: bool | None, x_name: str, y_name: str, value_name: str, warn: Warn
) -> GridFile:
    """The columns of x, y and the value are found where their names are empty."""
    if list(table.columns) == ["field_1", "field_2", "field_3"]:
        x_name = x_name or "1"
        y_name = y_name or "2"
    x_name, y_name = find_coordinate_columns(table, geographic, x_name, y_name)
    numbers = {
        name: as_floats(column)
        for name, column in table.columns.items()
        if column.dtype != object and name not in (x_name, y_name)
    }
    candidates = [named_column(list(table.columns), value_name)] if value_name else _likely_values(numbers)
    x = read_coordinate(table, x_name, "EW", warn)
    y = read_coordinate(table, y_name, "NS", warn)
    if len(candidates) != 1 or candidates[0] not in numbers:
        on_lattice(x, y, np.zeros(len(x)))  # scattered points are the graver fault
        if not numbers:
            raise InputError("No column beside the coordinates holds only numbers. Check the values for text.")
        raise InputError(f"Give the column of values. Those that hold numbers are: {some_of(list(numbers), 30)}.")
    value_name = candidates[0]
    quantity = "" if value_name.startswith("field_") else value_name
    grid = on_lattice(x, y, numbers[value_name])
    return replace(grid, crs=table.crs, unit=table.units.get(value_name, ""), quantity=quantity)


def _likely_values(numbers: dict[str, Array]) -> list[str]:
    """The columns that are no coordinates and, unless all are constant, that vary."""
    likely = [name for name in numbers if not coordinate_kind(name)]
    varying = [name for name in likely if len(np.unique(numbers[name][np.isfinite(numbers[name])])) > 1]
    return varying or likely


def is_icgem(start: str) -> bool:
    return bool(re.search(r"^\s*end_of_head", start, re.MULTILINE))


def parse_icgem(text: str) -> GridFile:
    head, _, body = text.partition("end_of_head")
    settings = [line.split() for line in head.split("\n")]
    header = {cells[0]: cells[1] for cells in settings if len(cells) > 1}
    if "number_of_gridpoints" not in header:
        raise InputError("This ICGEM file is not a grid. Have the ICGEM service compute one from the model.")
    try:
        count = int(header["number_of_gridpoints"])
        gap = float(header.get("gapvalue", "nan"))
        lines = body.split("\n")[1:]
        nodes = np.loadtxt(lines, ndmin=2) if any(map(str.strip, lines)) else np.empty((0, 0))
    except ValueError as error:
        raise InputError(f"The ICGEM grid is damaged or cut short: {str(error)[:100]}") from None
    if len(nodes) != count or nodes.shape[1] < 3:
        raise InputError(f"The ICGEM grid has {len(nodes):,} of {count:,} nodes: it is damaged or cut short.")
    x, y = nodes.T[:2]
    if header.get("grid_format", "").startswith("lat"):
        x, y = y, x
    if x.min() >= 180:
        x = x - 360
    unit = header.get("unit", "")
    return replace(
        on_lattice(x, y, np.where(nodes[:, -1] == gap, np.nan, nodes[:, -1])),
        # At a model's resolution these two ellipsoids are one.
        crs="EPSG:4326" if header.get("refsysname", "").upper() in ("WGS84", "GRS80") else "",
        unit=_ICGEM_UNITS.get(unit.lower(), unit),
        quantity=header.get("functional", "").replace("_", " ").capitalize(),
    )
