"""Geosoft's binary grid, version 2: a 512-byte header, then vectors of elements, plain or in zlib blocks."""

from __future__ import annotations

import html
import re
import struct
import zlib
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from ...geophysics.basics.errors import InputError
from ..text.decoding import read_bytes, sidecar
from ..text.numbers import HUGE
from ..text.stated_crs import Statement, describe, from_wkt
from .grid_file import DUMMY, GridFile, blanked, from_nodes, require_size

HEADER_BYTES = 512
_HEADER = struct.Struct("<5i7d")
_STATISTICS = 156  # where the count of valid cells, then the least, greatest, median and mean, begin
_COMPRESSED = 1024  # added to the element size
_BLOCK_PREFIX = 16
# Two values of the sign flag, after 0 for unsigned and 1 for signed integers.
_FLOAT = 2
_COLOUR = 3
# By element size and sign flag: the type and its dummy.
_ELEMENTS = {
    (1, 0): ("u1", 255),
    (1, 1): ("i1", -127),
    (2, 0): ("<u2", 65535),
    (2, 1): ("<i2", -32767),
    (4, 0): ("<u4", 4294967295),
    (4, 1): ("<i4", -2147483647),
    (4, _FLOAT): ("<f4", DUMMY),
    (8, _FLOAT): ("<f8", DUMMY),
}
_ORIGIN_KEYS = ("lat_origin", "lon_origin", "scale", "false_east", "false_north")


def is_geosoft_grid(start: bytes) -> bool:
    if len(start) < _HEADER.size:
        return False
    size, sign, _, _, order = _HEADER.unpack_from(start)[:5]
    return size & ~_COMPRESSED in (1, 2, 4, 8) and 0 <= sign <= _COLOUR and order in (1, -1)


def parse_geosoft_grid(content: bytes, crs: str = "") -> GridFile:
    if len(content) < HEADER_BYTES:
        raise InputError("The Geosoft grid is cut short within its header.")
    size, sign, elements, vectors, order, along, across, x, y, rotation, base, factor = _HEADER.unpack_from(
        content
    )
    if sign == _COLOUR:
        raise InputError("This Geosoft grid holds colours, not values. Ask for the data grid that it shows.")
    element = (size & ~_COMPRESSED, sign)
    possible_scaling = 1e-30 < abs(factor) < 1e30 and abs(base) < HUGE
    if element not in _ELEMENTS or not possible_scaling:
        raise InputError("The Geosoft grid's header is damaged: its element type or its scaling is impossible.")
    kind, dummy = _ELEMENTS[element]
    require_size(vectors, elements)
    length = vectors * elements * np.dtype(kind).itemsize
    data = _inflate(content, length) if size & _COMPRESSED else memoryview(content)[HEADER_BYTES:]
    if len(data) < length:
        raise InputError(f"The Geosoft grid is cut short: {len(data):,} of {length:,} bytes of values are there.")
    stored = np.frombuffer(data, kind, vectors * elements).reshape(vectors, elements)
    values = blanked(stored) if sign == _FLOAT else np.where(stored == dummy, np.nan, stored)
    if (base, factor) != (0, 1):
        values = blanked(values.astype(float) / factor + base)
    if order == -1:  # the vectors are columns
        values = values.T
        along, across = across, along
    return GridFile(values, from_nodes(x, y, along, across, rotation), crs)


def _inflate(content: bytes, length: int) -> bytearray:
    # The header's word for the method is passed over: Oasis montaj writes 2 there for zlib too.
    data = bytearray()
    try:
        blocks = struct.unpack_from("<i", content, HEADER_BYTES + 8)[0]
        table = HEADER_BYTES + 16
        if not 0 < blocks < len(content) / 12:
            raise struct.error
        offsets = struct.unpack_from(f"<{blocks}q", content, table)
        sizes = struct.unpack_from(f"<{blocks}i", content, table + 8 * blocks)
        for offset, size in zip(offsets, sizes):
            stream = zlib.decompressobj()
            data += stream.decompress(content[offset + _BLOCK_PREFIX : offset + size], length - len(data) + 1)
            if not stream.eof or len(data) > length:
                raise zlib.error
    except (struct.error, zlib.error):
        raise InputError(
            "The Geosoft grid's compressed blocks are damaged, cut short, or not zlib. If the file is whole, "
            "have it saved uncompressed."
        ) from None
    return data


def sidecar_crs(path: Path) -> str:
    """The CRS in the ``.grd.xml`` beside a grid; empty if there is none."""
    file = sidecar(path, path.suffix + ".xml")
    text = read_bytes(file).decode("utf-8", "replace") if file else ""
    element = re.search(r"(?s)<(?:\w+:)?projection\s(.{0,5000}?)(?:</(?:\w+:)?projection>|$)", text)
    if not element:
        return ""
    items: dict[str, str] = {}
    for key, value in re.findall(r'(\w+)="([^"]*)"', element[1]):
        items.setdefault(key, html.unescape(value))
    if items.get("wellknown_epsg", "").isdigit():
        return f"EPSG:{items['wellknown_epsg']}"
    try:
        stated = Statement(
            items.get("name", ""),
            items.get("datum", ""),
            float(items.get("radius", 0)),
            float(items.get("eccentricity", 0)),
            items.get("type", ""),
            [float(items[key]) for key in _ORIGIN_KEYS if key in items],
            float(items.get("unit_scale", 1)),
        ).crs()
    except ValueError:
        stated = ""
    spelled = re.search(r"CharacterString>((?:PROJ|GEOG)CS\[[^<]*)", text)
    return stated or (from_wkt(html.unescape(spelled[1])) if spelled else "")


def write_geosoft_grid(path: Path, grid: GridFile) -> None:
    """Uncompressed 32-bit floats, from a grid whose rows run north."""
    x, y, dx, dy = grid.nodes
    rows, columns = grid.values.shape
    known = grid.values[np.isfinite(grid.values)].astype(float)
    header = bytearray(HEADER_BYTES)
    _HEADER.pack_into(header, 0, 4, _FLOAT, columns, rows, 1, dx, dy, x, y, 0, 0, 1)
    statistics = known.size, known.min(), known.max(), np.median(known), known.mean(), known.var()
    struct.pack_into("<i4fd", header, _STATISTICS, *statistics)
    with path.open("wb") as file:
        file.write(header)
        file.write(np.where(np.isfinite(grid.values), grid.values, DUMMY).astype("<f4").tobytes())


def sidecar_text(wkt: str, code: str) -> str:
    """The ``.grd.xml`` that carries a CRS. ``code`` is such as EPSG:32737, if it has one."""
    stated = describe(wkt)
    items: dict[str, object] = {"wellknown_epsg": code[5:]} if code.startswith("EPSG:") else {}
    inner = ""
    if stated and stated.method in ("Geographic", "Transverse Mercator"):
        kind = stated.method.upper().replace(" ", "_")
        items |= {"type": kind, "name": stated.name, "datum": stated.datum}
        items |= {"radius": stated.radius, "eccentricity": stated.eccentricity}
        if stated.parameters:
            unit = {"name": stated.unit_name, "unit_scale": stated.metres_per_unit}
            inner = f"<parameters {_attributes(dict(zip(_ORIGIN_KEYS, stated.parameters)))}/>"
            inner += f"<units {_attributes(unit)}/>"
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<gmd:MD_Metadata xmlns:gmd="http://www.isotc211.org/2005/gmd" '
        'xmlns:gco="http://www.isotc211.org/2005/gco">\n'
        '<geosoft xmlns="http://www.geosoft.com/schema/geo"><dataset version="1"><georeference>\n'
        f"<projection {_attributes(items)}>{inner}</projection>\n</georeference></dataset></geosoft>\n"
        f"<gmd:referenceSystemInfo><gco:CharacterString>{html.escape(wkt, False)}</gco:CharacterString>"
        "</gmd:referenceSystemInfo>\n</gmd:MD_Metadata>\n"
    )


def _attributes(items: Mapping[str, object]) -> str:
    return " ".join(f'{key}="{html.escape(str(value))}"' for key, value in items.items())
