"""GravMag on arrays, without QGIS. The package exports all that these modules list."""

from . import coordinates, depth, edges, files, filters, gridding, modelling, reduction, results

#: In the order of the manual.
MODULES = (files, coordinates, reduction, gridding, filters, edges, depth, modelling, results)
PUBLIC = {name: getattr(module, name) for module in MODULES for name in module.__all__}
