import numpy as np
import pytest
from gravmag.processing.geophysics.basics.errors import InputError
from gravmag.processing.geophysics.basics.grid import Grid
from gravmag.processing.geophysics.forward.gridded_layers import layer_at_points, layer_on_grid
from gravmag.processing.geophysics.forward.measurement import Measurement, Properties
from gravmag.processing.geophysics.forward.prisms import corner_function
from support import fields

TOP = Grid(fields.rough_surface((10, 14), 80) - 300, 100, 130)
CORNER = corner_function(Measurement(), Properties(400))


def test_both_methods_give_the_sum_of_the_prisms_that_are_present():
    bottom = fields.rough_surface(TOP.shape, 150, seed=1) - 500
    bottom[2, 3] = np.nan
    x, y = np.meshgrid(TOP.east, TOP.north)
    present = TOP.values > bottom
    prisms = [side[present] for side in (x - 50, x + 50, y - 65, y + 65, -TOP.values, -bottom)]
    expected = fields.prism_gravity(x[..., None], y[..., None], -20, prisms, 400).sum(axis=-1)
    points = np.column_stack([x.ravel(), y.ravel(), np.full(x.size, 20)])
    np.testing.assert_allclose(layer_at_points(TOP, bottom, points, CORNER), expected.ravel(), rtol=1e-8)
    np.testing.assert_allclose(layer_on_grid(TOP, bottom, 20, CORNER), expected, rtol=1e-4)


def test_a_level_inside_the_layer_is_refused():
    with pytest.raises(InputError, match="Raise the level"):
        layer_on_grid(TOP, TOP.values - 100, -300, CORNER)
