"""The base class, a run and its outputs. Nothing here knows geophysics."""
