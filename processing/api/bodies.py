"""Sections and bodies"""

from __future__ import annotations

from .body_arguments import Body, Layer
from .profiles import profile, station_profile
from .sections import fit_section, model_section
from .solids import model_bodies, model_layer

__all__ = [
    "Body",
    "Layer",
    "fit_section",
    "model_bodies",
    "model_layer",
    "model_section",
    "profile",
    "station_profile",
]
