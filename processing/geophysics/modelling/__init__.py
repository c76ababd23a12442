"""Fitting sections, bodies, interfaces and voxels to data."""
