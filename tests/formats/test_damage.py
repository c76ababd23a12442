"""Damage to a file of each exchange format."""

from contextlib import suppress

import numpy as np
import pytest
from gravmag.processing.formats.grids import geosoft_grid, gxf
from gravmag.processing.formats.grids import node_lists as lattice
from gravmag.processing.formats.text.decoding import decode
from gravmag.processing.geophysics.basics.errors import InputError
from hypothesis import given, settings
from hypothesis import strategies as st
from support.file_samples import (
    DAT,
    DFN,
    ELEMENTS,
    GDF,
    PACKED,
    UBC,
    XYZ,
    grd,
    gxf_text,
    ignore,
    records_of,
    table_of,
)


def as_text(parse):
    return lambda content: parse(decode(content, "file", ignore))


SAMPLE = np.arange(12.0).reshape(3, 4)
READERS = {
    "grd": (grd(SAMPLE, ELEMENTS[3]), geosoft_grid.parse_geosoft_grid),
    "compressed grd": (grd(SAMPLE, compressed=True), geosoft_grid.parse_geosoft_grid),
    "gxf": (gxf_text(SAMPLE).encode(), as_text(lambda text: gxf.parse_gxf(text, ignore))),
    "packed gxf": (PACKED.encode(), as_text(lambda text: gxf.parse_gxf(text, ignore))),
    "gdf": (GDF.encode(), as_text(lattice.parse_icgem)),
    "xyz": (XYZ.encode(), as_text(table_of)),
    "ubc": (UBC.encode(), as_text(table_of)),
    "dat": (DAT.encode(), as_text(records_of)),
    "dfn": ("\n".join(DFN).encode(), as_text(lambda text: records_of(DAT, text.split("\n")))),
}
PATCHES = st.one_of(
    st.binary(max_size=4), st.sampled_from([b"99999999", b"\xff\xff\xff\x7f", b"nan", b"\n", b"-", b" "])
)


@pytest.mark.parametrize("kind", READERS)
@settings(max_examples=150)
@given(st.lists(st.tuples(st.integers(0, 999), PATCHES), max_size=3), st.integers(0, 2000))
def test_damage_gives_a_small_result_or_a_clear_error(kind, patches, length):
    whole, read = READERS[kind]
    content = bytearray(whole)
    for place, patch in patches:
        place = place % 76 if place % 2 and "grd" in kind else place % len(content)
        content[place : place + len(patch)] = patch
    with suppress(InputError):
        result = read(bytes(content[:length]))
        assert (len(result) if hasattr(result, "columns") else result.values.size) <= len(whole)
