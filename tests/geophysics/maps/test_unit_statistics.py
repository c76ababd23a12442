import numpy as np
from gravmag.processing.geophysics.maps.unit_statistics import (
    cell_statistics,
    depth_statistics,
    lineament_statistics,
)

UNITS = [np.array([5.0, 1, 4, 2, 3]), np.empty(0)]


def test_statistics_of_one_to_five_and_of_an_empty_unit():
    nan = np.nan
    np.testing.assert_equal(
        depth_statistics(UNITS),
        {"depth_n": [5, 0], "depth_q1": [2, nan], "depth_med": [3, nan], "depth_q3": [4, nan]},
    )
    np.testing.assert_equal(
        cell_statistics(UNITS),
        {
            "cells": [5, 0],
            "mean": [3, nan],
            "std": [np.sqrt(2), nan],
            "min": [1, nan],
            "median": [3, nan],
            "max": [5, nan],
        },
    )


def test_lineament_density_is_length_over_area():
    assert lineament_statistics(np.array([6.0, 0]), np.array([4.0, 0]))["lin_dens"].tolist() == [1.5, 0]
