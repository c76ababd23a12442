import numpy as np
from gravmag.processing.formats.grids.zmap import from_limits


def test_a_grid_is_placed_rightly_or_with_a_warning():
    rng = np.random.default_rng(0)
    for _ in range(500):
        rows, columns = rng.integers(3, 400, 2).tolist()
        cell = float(rng.choice([0.25, 10, 12.5, 50, 100, 250, 1000]))
        inset = float(rng.choice([0, 0.5]))  # of the limits, in cells: edges or nodes
        dx = cell * (columns - 2 * inset) / columns
        dy = cell * (rows - 2 * inset) / rows
        warnings = []
        shown = (1000 + inset * cell, dx, 0, 5000 - inset * cell, 0, -dy)
        found = from_limits(shown, (rows, columns), False, "g", warnings.append)
        assert np.allclose(found, (1000, cell, 0, 5000, 0, -cell)) or (warnings and rows == columns)
