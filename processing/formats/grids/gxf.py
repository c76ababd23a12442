"""The Grid eXchange File, revision 3.

GDAL's reader passes over the scaling of plain values, storage by columns and the USGS's projection keywords.
"""

from __future__ import annotations

import math
import re
from pathlib import Path

import numpy as np

from ...geophysics.basics.errors import InputError
from ...geophysics.basics.grid import Array
from ...geophysics.basics.messages import Warn
from ..text.decoding import split_quoted
from ..text.stated_crs import Statement, describe
from .grid_file import DUMMY, GridFile, blanked, from_nodes, require_size
from .stated_axes import metres_in

Labels = dict[str, list[list[str]]]  # the cells of each line under a label

LINE_LENGTH = 80  # the standard's limit
_GRID = re.compile(r"^#GRID[ \t]*$", re.MULTILINE)
# For each #SENSE: whether its rows are columns, then the steps northward and eastward.
_SENSES = {
    1: (False, 1, 1), -1: (True, 1, 1), -2: (False, -1, 1), 2: (True, -1, 1),
    3: (False, -1, -1), -3: (True, -1, -1), -4: (False, 1, -1), 4: (True, 1, -1),
}  # fmt: skip
_USGS_CONE = ("FIRST_STANDARD_PARALLEL", "SECOND_STANDARD_PARALLEL", "RFLATITUDE", "RFLONGITUDE")
_USGS_UNITS = {"meters": 1.0, "kilometers": 1000.0}
_USGS_METHODS = {"lambert conformal conic": "Lambert Conic Conformal (2SP)", "albers": "*Albers Conic"}


def is_gxf(start: str) -> bool:
    return all(re.search(rf"^#{label}\s*$", start, re.MULTILINE) for label in ("POINTS", "ROWS"))


def parse_gxf(text: str, warn: Warn) -> GridFile:
    start = _GRID.search(text)
    if start is None:
        raise InputError("The GXF file has no #GRID line: it is cut short.")
    labels = _labels(text[: start.start()])
    points = _number(labels, "POINTS", 1)
    rows = _number(labels, "ROWS", 1)
    sense = _number(labels, "SENSE", 1)
    require_size(rows, points)
    if sense not in _SENSES:
        raise InputError(f"The GXF file's #SENSE is {sense:g}; it must be one of ±1 to ±4.")
    count = int(points) * int(rows)
    digits = int(_number(labels, "GTYPE", 0))
    body = text[start.end() :].partition("\n#")[0]
    values = _base_ninety(body, digits, count) if digits > 0 else _plain(body, labels)
    if len(values) != count:
        raise InputError(f"The GXF file has {len(values):,} values, not {count:,}: it is damaged or cut short.")
    scale = _number(labels, "TRANSFORM", 1)
    offset = _number(labels, "TRANSFORM", 0, place=1)
    values = blanked(values * scale + offset).reshape(int(rows), int(points))
    dx = _number(labels, "PTSEPARATION", 1)
    dy = _number(labels, "RWSEPARATION", 1)
    by_columns, north, east = _SENSES[int(sense)]
    if by_columns:
        values = values.T
        dx, dy = dy, dx
    if abs(sense) != 1:
        warn(
            "The GXF origin is taken as the bottom left node, as the standard says. Some programs write the "
            "first node there instead, so check the position."
        )
    x = _number(labels, "XORIGIN", 0)
    y = _number(labels, "YORIGIN", 0)
    rotation = _number(labels, "ROTATION", 0)
    transform = labels.get("TRANSFORM", [[]])[0]
    unit = transform[2] if len(transform) > 2 else ""
    geotransform = from_nodes(x, y, dx, dy, rotation)
    return GridFile(values[::north, ::east], geotransform, _crs(labels), unit, axis_unit=_axis_unit(labels))


def _axis_unit(labels: Labels) -> str:
    """Empty for metres, which are the format's default and so may be written for anything."""
    lines = labels.get("UNIT_LENGTH") or [[]]
    name = lines[0][0] if lines[0] else ""
    return "" if metres_in(name) in (None, 1) else name


def _labels(header: str) -> Labels:
    labels: Labels = {}
    for block in ("\n" + re.sub(r"\\ *\n", "", header)).split("\n#")[1:]:
        label, *lines = block.split("\n")
        cells = [split_quoted(line) for line in lines]
        if any(cells):
            labels[label.strip().upper()] = [line for line in cells if line]
    return labels


def _number(labels: Labels, label: str, default: float, place: int = 0) -> float:
    cells = labels.get(label, [[]])[0]
    try:
        value = float(cells[place]) if place < len(cells) else default
    except ValueError:
        value = math.nan
    if not abs(value) < 1e100:
        raise InputError(f"The GXF file's #{label} is '{cells[place][:40]}', which is not a number.")
    return value


def _plain(body: str, labels: Labels) -> Array:
    cells = body.replace(",", " ").split()
    dummy = labels.get("DUMMY", [["*"]])[0][0]
    try:
        values = np.array([np.nan if cell in (dummy, "*") else float(cell) for cell in cells])
    except ValueError as error:
        raise InputError(f"The GXF file is damaged among its values: {str(error)[:80]}.") from None
    if re.search(r"\d", dummy):
        values[np.isclose(values, _number(labels, "DUMMY", 0), rtol=1e-7, atol=0)] = np.nan
    return blanked(values)


def _base_ninety(body: str, digits: int, count: int) -> Array:
    """Each value has ``digits`` characters from % to ~. A ! marks a blank; a quote leads a count and a value."""
    text = "".join(line.strip() for line in body.split("\n") if not line.startswith("$"))
    if digits > 8 or len(text) % digits or re.search(r"[^!\"%-~]", text):
        raise InputError("The GXF file's compressed values are damaged or cut short.")
    codes = np.frombuffer(text.encode(), np.uint8).reshape(-1, digits)
    place_values = 90.0 ** np.arange(digits)[::-1]
    values = (codes - float(ord("%"))) @ place_values
    values[codes[:, 0] == ord("!")] = np.nan
    marks = np.flatnonzero(codes[:-2, 0] == ord('"'))
    repeats = np.ones(len(values))
    repeats[marks + 2] = values[marks + 1]
    repeats[marks] = 0
    repeats[marks + 1] = 0
    if not (repeats >= 0).all() or repeats.sum() != count:
        raise InputError(f"The GXF file does not hold {count:,} values: it is damaged or cut short.")
    return np.repeat(values, repeats.astype(int))


def _crs(labels: Labels) -> str:
    """Empty if the labels are missing or make no sense."""
    try:
        stated = _standard_statement(labels) if "MAP_PROJECTION" in labels else _usgs_statement(labels)
        return stated.crs()
    except (LookupError, ValueError, ArithmeticError, StopIteration):
        return ""


def _standard_statement(labels: Labels) -> Statement:
    (name, *_), figure, *rest = labels["MAP_PROJECTION"]
    if len(figure) > 3 and float(figure[3]):  # a prime meridian other than Greenwich's
        return Statement(name)
    method, *cells = rest[0] if rest else ["Geographic"]
    parameters = [float(cell) for cell in cells]
    unit = _number(labels, "UNIT_LENGTH", 1, place=1)
    datum = name.split(" / ")[0]
    return Statement(name, datum, float(figure[1]), float(figure[2]), method, parameters, unit)


def _usgs_statement(labels: Labels) -> Statement:
    kind = " ".join(labels["PRJTYPE"][0]).lower()
    major = float(labels["A_AXIS_RADIUS"][0][0])
    minor = float(labels["B_AXIS_RADIUS"][0][0])
    cone = [float(labels[key][0][0]) for key in _USGS_CONE]
    method = next(method for start, method in _USGS_METHODS.items() if kind.startswith(start))
    unit = _USGS_UNITS[labels["PRJUNIT"][0][0].lower()]
    false_origin = [_number(labels, key, 0) * unit for key in ("FLSEASTING", "FLSNORTHING")]
    eccentricity = math.sqrt(1 - (minor / major) ** 2)
    return Statement("", "", major, eccentricity, method, cone + false_origin, unit)


def write_gxf(path: Path, grid: GridFile) -> None:
    """From a grid whose rows run north and whose CRS is WKT."""
    x, y, dx, dy = grid.nodes
    rows, columns = grid.values.shape
    title = " ".join(grid.quantity.split())[:70]
    labels: dict[str, list[list[object]]] = {
        "TITLE": [[title]],
        "POINTS": [[columns]],
        "ROWS": [[rows]],
        "PTSEPARATION": [[dx]],
        "RWSEPARATION": [[dy]],
        "XORIGIN": [[x]],
        "YORIGIN": [[y]],
        "ROTATION": [[0]],
        "SENSE": [[1]],
        "DUMMY": [[DUMMY]],
        "TRANSFORM": [[1, 0, grid.unit] if grid.unit else [1, 0]],
    }
    if stated := describe(grid.crs):
        labels["UNIT_LENGTH"] = [[stated.unit_name, stated.metres_per_unit]]
        datum: list[object] = [stated.datum, stated.radius, round(stated.eccentricity, 13), 0]
        labels["MAP_PROJECTION"] = [[stated.name], datum, [stated.method, *stated.parameters]]
    with path.open("w", encoding="utf-8", newline="") as file:
        for label, lines in labels.items():
            file.write(f"#{label}\n")
            file.writelines(_header_line(cells) for cells in lines)
        file.write("#GRID\n")
        for row in grid.values:
            cells = [f"{value:.9g}" for value in np.where(np.isfinite(row), row.astype(float), DUMMY).tolist()]
            count = (LINE_LENGTH + 1) // (max(map(len, cells)) + 1)
            file.writelines(" ".join(cells[first : first + count]) + "\n" for first in range(0, columns, count))


def _header_line(cells: list[object]) -> str:
    """A line that is too long goes on after a backslash, from a comma if it can."""
    rest = ",".join('"' + cell.replace('"', "'") + '"' if isinstance(cell, str) else str(cell) for cell in cells)
    parts = []
    while len(rest.encode()) > LINE_LENGTH:
        fitting = rest.encode()[: LINE_LENGTH - 1].decode(errors="ignore")
        end = fitting.rfind(",") + 1 or len(fitting)
        parts.append(rest[:end])
        rest = rest[end:]
    return "\\\n".join([*parts, rest]) + "\n"
