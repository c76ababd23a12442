import numpy as np
import pytest
from gravmag.processing.geophysics.basics.errors import InputError
from gravmag.processing.geophysics.basics.tracks import Track
from gravmag.processing.geophysics.forward import solids
from gravmag.processing.geophysics.forward.measurement import Measurement, Properties
from gravmag.processing.geophysics.forward.polygons import Body
from support import fields

NORTHWARD = Track(np.array([100.0, 100]), np.array([-300.0, 5000]))
OUTLINE = np.array([-200j, 800 - 200j, 800 - 900j, -900j])


def lofted(offsets, densities, warn=pytest.fail):
    slices = [solids.Slice(Body("b", (OUTLINE,), Properties(d)), o) for o, d in zip(offsets, densities)]
    return solids.lofted_solids(slices, NORTHWARD, Measurement(), warn)


def test_offsets_count_to_the_right_and_the_first_section_gives_the_properties():
    warnings = []
    block = lofted([300, -700], [999, 400], warnings.append)
    points = np.random.default_rng(0).uniform(-2000, 2000, (20, 3)) * [1, 1, 0]
    expected = fields.prism_gravity(*points.T, (-600, 400, -300, 500, 200, 900), 400)
    assert solids.total_field(block, solids.Places(points)) == pytest.approx(expected, rel=1e-6)
    assert "those at offset -700 are used" in warnings[0]


@pytest.mark.parametrize("offsets", [[0], [5, 5], [0, np.nan]])
def test_a_solid_needs_two_sections(offsets):
    with pytest.raises(InputError, match="two or more sections"):
        lofted(offsets, [1, 1])


def test_the_default_grid_is_above_the_bodies_and_wider_for_deep_ones():
    assert [solids.default_level(highest) for highest in (-50, 0, 12, 12.5)] == [0, 0, 13, 13]
    corners = np.array([(0, 0, -10), (1000, 400, -30)])
    assert solids.default_bounds(corners, 0) == (-500, -500, 1500, 900)
    assert solids.default_bounds(corners, 980) == (-2000, -2000, 3000, 2400)
    assert solids.default_cell(5000, 15_500) == 100
