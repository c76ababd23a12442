"""The toolbox's groups."""

from .algorithm import Group

IMPORT = Group("import", "Import and export")
REDUCTION = Group("reduction", "Reduction")
GRIDDING = Group("gridding", "Gridding")
FILTERS = Group("filters", "Filters")
EDGES = Group("edges", "Edges")
DEPTH = Group("depth", "Depth")
MODELLING = Group("modelling", "Modelling")
MAPS = Group("maps", "Maps")
