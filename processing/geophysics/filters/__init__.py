"""Transforms and filters of a grid."""
