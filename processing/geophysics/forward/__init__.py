"""The fields of prisms, polygons, polyhedra, layers and voxels."""
