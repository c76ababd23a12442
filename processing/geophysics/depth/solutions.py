"""What the Euler methods on grids give."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from ..basics.grid import Array


@dataclass(frozen=True)
class Solutions:
    """Source positions on the grid and depths below it, with standard errors, in metres."""

    east: Array
    north: Array
    depth: Array
    depth_error: Array
    position_error: Array
    base: Array  # in the grid's unit; NaN for index 0, at which the base level drops out of the equation
    index: Array

    def __len__(self) -> int:
        return len(self.depth)

    def only(self, chosen: Array) -> Solutions:
        return replace(self, **{field.name: getattr(self, field.name)[chosen] for field in fields(self)})

    def columns(self) -> dict[str, Array]:
        """All but the positions, under the names that users see."""
        return {
            "depth": self.depth,
            "depth_err": self.depth_error,
            "xy_err": self.position_error,
            "base": self.base,
            "si": self.index,
        }


def joined(parts: Sequence[Solutions]) -> Solutions:
    """The solutions of one or more parts, in their order."""
    names = [field.name for field in fields(Solutions)]
    return Solutions(**{name: np.concatenate([getattr(part, name) for part in parts]) for name in names})
