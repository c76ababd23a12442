import numpy as np
import pytest
from gravmag.processing.geophysics.basics.errors import InputError
from gravmag.processing.geophysics.forward.outlines import moved, require_simple, weld
from gravmag.processing.geophysics.forward.polygons import Body, signed_area

SQUARE = np.array([0, 100, 100 + 100j, 100j])


@pytest.mark.parametrize(
    ("rings", "cause"),
    [
        ((SQUARE[[0, 2, 1, 3]],), "crosses itself. Move"),
        ((SQUARE, SQUARE + 50 + 50j), "crosses itself. Move"),
        ((np.array([0j, 50, 100]),), "has no area"),
    ],
)
def test_outlines_without_an_inside_are_refused(rings, cause):
    with pytest.raises(InputError, match=cause):
        require_simple(Body("b", rings))


def test_moving_a_welded_vertex_opens_no_gap():
    neighbour = np.array([100, 200, 200 + 100j, 100 + 100j, 100 + 40j])
    bodies = moved(weld([Body("a", (SQUARE,)), Body("b", (neighbour,))]), {100 + 40j: 130 + 40j})
    assert [signed_area(body.rings[0]) for body in bodies] == [11_500, 8_500]
