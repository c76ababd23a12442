import numpy as np
import pytest
from gravmag.processing.geophysics.basics.grid import Grid, sample_bilinear
from gravmag.processing.geophysics.maps.marching_squares import march_contours


def test_every_crossed_side_is_met_once_and_on_the_level():
    values = np.random.default_rng(0).normal(size=(20, 30))
    lines = [line.vertices for line in march_contours(Grid(values, 1, 1), [0.2])]
    points = np.concatenate([line[:-1] if line[0] == line[-1] else line for line in lines])
    assert len(points) == sum(np.diff(values > 0.2, axis=axis).sum() for axis in (0, 1))
    assert sample_bilinear(values, points.imag, points.real) == pytest.approx(0.2)


def test_a_blank_cell_parts_a_line_that_keeps_low_values_on_its_left():
    values = np.tile(np.arange(4.0), (7, 1))
    values[3, 1] = np.nan
    lines = [line.vertices.tolist() for line in march_contours(Grid(values, 10, 1), [1.5])]
    assert lines == [[15, 15 + 1j, 15 + 2j], [15 + 4j, 15 + 5j, 15 + 6j]]


@pytest.mark.parametrize("level", [0.1, 0.9])
def test_at_a_saddle_the_corners_unlike_the_middle_are_cut_off(level):
    lines = march_contours(Grid(np.eye(2), 1, 1), [level])
    assert [abs(np.diff(line.vertices)[0]) for line in lines] == pytest.approx([0.1 * np.sqrt(2)] * 2)
