"""Basement and 3D inversion"""

from __future__ import annotations

__all__: list[str] = []
