"""Least squares in every square window at once, with the normal equations from running sums."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..basics.grid import Array

UNKNOWNS = 4


@dataclass(frozen=True)
class WindowFits:
    """For each window, the solution of x Tx + y Ty + z Tz + A = right."""

    x: Array
    y: Array
    z: Array
    # The variance of x is variance_scale × cxx, and so on, where c is a cofactor of the normal matrix.
    variance_scale: Array
    cxx: Array
    cyy: Array
    czz: Array
    determinant: Array
    trace: Array
    mean_tx: Array
    mean_ty: Array
    mean_tz: Array
    mean_right: Array

    def constant(self, chosen: Array) -> Array:
        """A, in the chosen windows."""
        return (
            self.mean_right[chosen]
            - self.x[chosen] * self.mean_tx[chosen]
            - self.y[chosen] * self.mean_ty[chosen]
            - self.z[chosen] * self.mean_tz[chosen]
        )


def fit_windows(tx: Array, ty: Array, tz: Array, right: Array, window: int) -> WindowFits:
    """Solve in every whole window of ``window`` × ``window`` cells. One that holds a NaN gives NaN."""
    count = window * window
    terms = {"x": tx, "y": ty, "z": tz, "r": right}
    sums = {name: window_sums(term, window) for name, term in terms.items()}
    means = {name: total / count for name, total in sums.items()}

    def product(first: str, second: str) -> Array:
        # Subtracting each window's means eliminates A and leaves a symmetric 3 × 3 system.
        return window_sums(terms[first] * terms[second], window) - sums[first] * means[second]

    xx, xy, xz, xr = product("x", "x"), product("x", "y"), product("x", "z"), product("x", "r")
    yy, yz, yr = product("y", "y"), product("y", "z"), product("y", "r")
    zz, zr = product("z", "z"), product("z", "r")
    rr = product("r", "r")

    # Cramer's rule.
    cxx = yy * zz - yz * yz
    cxy = xz * yz - xy * zz
    cxz = xy * yz - xz * yy
    cyy = xx * zz - xz * xz
    cyz = xy * xz - xx * yz
    czz = xx * yy - xy * xy
    determinant = xx * cxx + xy * cxy + xz * cxz
    x = (cxx * xr + cxy * yr + cxz * zr) / determinant
    y = (cxy * xr + cyy * yr + cyz * zr) / determinant
    z = (cxz * xr + cyz * yr + czz * zr) / determinant
    misfit = np.maximum(rr - x * xr - y * yr - z * zr, 0)
    return WindowFits(
        x=x,
        y=y,
        z=z,
        variance_scale=misfit / ((count - UNKNOWNS) * determinant),
        cxx=cxx,
        cyy=cyy,
        czz=czz,
        determinant=determinant,
        trace=xx + yy + zz,
        mean_tx=means["x"],
        mean_ty=means["y"],
        mean_tz=means["z"],
        mean_right=means["r"],
    )


def window_sums(values: Array, window: int) -> Array:
    """The sum over every whole square window."""
    return _row_sums(_row_sums(values, window).T, window).T


def _row_sums(values: Array, window: int) -> Array:
    """The sum of every ``window`` consecutive rows.

    Runs double in length and are then combined, so nothing is ever subtracted: differences of a cumulative
    sum would lose a quiet window's digits to a strong anomaly elsewhere in its row.
    """
    count = len(values) - window + 1
    runs = values  # each row is the sum of ``length`` rows
    length = 1
    total = values[:count]
    covered = 0
    while covered < window:
        if window & length:
            piece = runs[covered : covered + count]
            total = total + piece if covered else piece
            covered += length
        if covered < window:
            runs = runs[:-length] + runs[length:]
            length *= 2
    return total
