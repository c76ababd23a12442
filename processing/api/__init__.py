"""GravMag on arrays, without QGIS. The package exports all that these modules list."""

from . import (
    bodies,
    coordinates,
    depth,
    depth_doubt,
    edges,
    files,
    filters,
    gridding,
    isostasy,
    maps,
    modelling,
    reduction,
    results,
)

#: In the order of the manual.
MODULES = (
    files,
    coordinates,
    reduction,
    gridding,
    filters,
    edges,
    depth,
    depth_doubt,
    bodies,
    modelling,
    isostasy,
    maps,
    results,
)
PUBLIC = {name: getattr(module, name) for module in MODULES for name in module.__all__}
