"""Voxel models for other programs: UBC-GIF mesh and model files, and VTK."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ...geophysics.basics.grid import Array

UBC_AIR = -100.0


def write_ubc_mesh(path: Path, x: Array, y: Array, z: Array) -> None:
    """``x`` and ``y`` are the cells' rising boundaries, and ``z`` their falling ones."""
    widths = (" ".join(f"{width:.10g}" for width in np.abs(np.diff(axis))) for axis in (x, y, z))
    lines = [f"{len(x) - 1} {len(y) - 1} {len(z) - 1}", f"{x[0]:.12g} {y[0]:.12g} {z[0]:.12g}", *widths]
    path.write_text("\n".join(lines) + "\n", encoding="ascii")


def write_ubc_model(path: Path, values: Array) -> None:
    """From layers, rows and columns. The file runs down each column, then east, then north."""
    ordered = np.nan_to_num(values, nan=UBC_AIR).transpose(1, 2, 0)
    with path.open("w", encoding="ascii") as file:
        for row in ordered:
            file.write("".join(f"{value:.6g}\n" for value in row.ravel().tolist()))


def write_vtk(path: Path, x: Array, y: Array, z: Array, values: Array, name: str) -> None:
    """A legacy binary rectilinear grid, with NaN for the air."""
    with path.open("wb") as file:
        file.write(b"# vtk DataFile Version 3.0\nGravMag voxel model\nBINARY\nDATASET RECTILINEAR_GRID\n")
        file.write(f"DIMENSIONS {len(x)} {len(y)} {len(z)}\n".encode())
        for letter, axis in zip("XYZ", (x, y, z[::-1])):
            file.write(
                f"{letter}_COORDINATES {len(axis)} double\n".encode() + axis.astype(">f8").tobytes() + b"\n"
            )
        file.write(f"CELL_DATA {values.size}\nSCALARS {name} float 1\nLOOKUP_TABLE default\n".encode())
        file.write(values[::-1].astype(">f4").tobytes() + b"\n")
