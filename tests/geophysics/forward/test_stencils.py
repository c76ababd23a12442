import numpy as np
from gravmag.processing.geophysics.forward.stencils import Stencil, Stencils
from hypothesis import given
from hypothesis import strategies as st


def cubic(level, row, column):
    return (level**3 - 2 * level) * (1 + row**2 - 0.1 * row**3) + column**3


@given(st.integers(0, 99))
def test_a_cubic_is_interpolated_exactly(seed):
    shape = (4, 6, 7)
    places = [np.random.default_rng(seed + nodes).uniform(0, nodes - 1, 20) for nodes in shape]
    stencils = Stencils(*map(Stencil.at, places, shape))
    found = stencils.matrix(shape) @ cubic(*np.indices(shape)).ravel()
    np.testing.assert_allclose(found, cubic(*places), atol=1e-4)
