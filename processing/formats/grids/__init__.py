"""Files of grids and voxels."""
