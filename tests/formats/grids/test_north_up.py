import numpy as np
import pytest
from gravmag.processing.formats.grids.opening import GridChoices, read_grid
from support.file_samples import (
    ignore,
)


@pytest.mark.parametrize("angle", [20, 90, 180, -135])
def test_a_turned_smooth_field_keeps_its_place(tmp_path, angle):
    def field(place):
        return np.sin(place.real / 900) + place.imag / 2000

    along, across = np.meshgrid(np.arange(40) * 100, np.arange(30) * 100)
    values = field(300 + 700j + (along + 1j * across) * np.exp(1j * np.radians(angle)))
    labels = {"POINTS": 40, "ROWS": 30, "PTSEPARATION": 100, "RWSEPARATION": 100, "XORIGIN": 300, "YORIGIN": 700}
    header = "".join(f"#{key}\n{value}\n" for key, value in (labels | {"ROTATION": angle}).items())
    np.savetxt(tmp_path / "turned.gxf", values, header=header + "#GRID", comments="")
    grid = read_grid(tmp_path / "turned.gxf", GridChoices(), ignore)
    x, y = grid.axes
    assert np.isfinite(grid.values).sum() == pytest.approx(1200, abs=10)
    assert np.nanmax(np.abs(grid.values - field(x + 1j * y[:, None]))) < 5e-3  # half a cell off gives 5e-2
