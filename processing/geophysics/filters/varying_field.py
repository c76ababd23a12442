"""A field whose direction changes over a grid, as a blend of a few fixed directions.

Each place is reduced with its own direction, which is right where anomalies are small beside the distance over
which the field turns.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..basics.direction import Direction
from ..basics.grid import Array
from ..basics.lazy import ndimage

STEP = 4.0  # degrees between the fixed directions; blending then errs by about 0.25 %
LEAST_COSINE = 0.1  # a steep field's declination matters little, so its steps are longer, by up to the inverse


@dataclass(frozen=True)
class VaryingField:
    """Degrees on an even lattice from the grid's first cell to its last.

    Inclination is positive down, and declination clockwise from the grid's north at each place.
    """

    inclination: Array
    declination: Array

    @property
    def middle(self) -> Direction:
        cell = self.inclination.shape[0] // 2, self.inclination.shape[1] // 2
        return Direction(float(self.inclination[cell]), float(self.declination[cell]))

    def blend(self, shape: tuple[int, int]) -> Blend:
        """For a grid of this shape."""
        middle = self.middle.declination
        declination = (self.declination - middle + 180) % 360 - 180 + middle
        cosine = max(math.cos(math.radians(np.abs(self.inclination).min())), LEAST_COSINE)
        return Blend(_Steps(self.inclination, STEP, shape), _Steps(declination, STEP / cosine, shape))


class _Steps:
    """Even steps through the range of an angle, and each cell's place among them."""

    def __init__(self, angle: Array, longest: float, shape: tuple[int, int]) -> None:
        low, high = float(angle.min()), float(angle.max())
        count = math.ceil((high - low) / longest)
        self.angles = np.linspace(low, high, count + 1).tolist()
        place = ((angle - low) * (count / (high - low) if count else 0)).astype(np.float32)
        self._place = ndimage.zoom(place, np.divide(shape, place.shape), order=1, mode="nearest")

    def weight(self, index: int) -> Array:
        return np.maximum(1 - np.abs(self._place - index), 0)


@dataclass(frozen=True)
class Blend:
    inclinations: _Steps
    declinations: _Steps

    def __iter__(self) -> Iterator[tuple[Direction, Array]]:
        """Each direction that some cell needs, and its weight in every cell. The weights add up to 1."""
        for i, inclination in enumerate(self.inclinations.angles):
            dip_weight = self.inclinations.weight(i)
            for j, declination in enumerate(self.declinations.angles):
                weight = dip_weight * self.declinations.weight(j)
                if weight.any():
                    yield Direction(inclination, declination), weight
