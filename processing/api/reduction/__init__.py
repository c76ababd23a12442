"""Reduction"""

# The manual keeps the order of these imports.
# isort: off
from .readings import adjust_gravity, earth_tide
from .terrain import hammer_correction, terrain_correction
from .gravity import estimate_density, normal_gravity, reduce_gravity
from .magnetics import igrf, reduce_magnetics
from .surveys import level_lines, merge_surveys

__all__ = [
    "adjust_gravity",
    "earth_tide",
    "estimate_density",
    "hammer_correction",
    "igrf",
    "level_lines",
    "merge_surveys",
    "normal_gravity",
    "reduce_gravity",
    "reduce_magnetics",
    "terrain_correction",
]
