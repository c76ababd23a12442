"""Depths to sources."""
