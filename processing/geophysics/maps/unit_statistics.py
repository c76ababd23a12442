"""Statistics for each geological unit. Every list and array has an item for each; an empty unit gives NaN."""

from __future__ import annotations

import numpy as np

from ..basics.grid import Array

LEAST_AREA = 1e-12  # km², so that a unit without area has no density instead of an undefined one


def lineament_statistics(length: Array, area: Array) -> dict[str, Array]:
    """``lin_km`` and the density ``lin_dens`` in km/km², from lengths in km and areas in km²."""
    return {"lin_km": length, "lin_dens": length / np.maximum(area, LEAST_AREA)}


def depth_statistics(depths: list[Array]) -> dict[str, Array]:
    """The number of depths, and their quartiles in metres."""
    lower, median, upper = _percentiles(depths, [25, 50, 75])
    return {"depth_n": _counts(depths), "depth_q1": lower, "depth_med": median, "depth_q3": upper}


def cell_statistics(cells: list[Array]) -> dict[str, Array]:
    """The number of cells, and their mean, standard deviation, extremes and median in the grid's unit."""
    least, median, greatest = _percentiles(cells, [0, 50, 100])
    return {
        "cells": _counts(cells),
        "mean": np.array([np.mean(each) if len(each) else np.nan for each in cells]),
        "std": np.array([np.std(each) if len(each) else np.nan for each in cells]),
        "min": least,
        "median": median,
        "max": greatest,
    }


def _counts(samples: list[Array]) -> Array:
    return np.array([len(sample) for sample in samples])


def _percentiles(samples: list[Array], levels: list[float]) -> Array:
    """A row for each level and a column for each sample."""
    table = np.full((len(levels), len(samples)), np.nan)
    for column, sample in enumerate(samples):
        if len(sample):
            table[:, column] = np.percentile(sample, levels)
    return table
