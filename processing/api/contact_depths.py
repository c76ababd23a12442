"""Depths along contacts. The manual lists them under Depth."""

from __future__ import annotations

from typing import Any

from numpy.typing import ArrayLike

from ..geophysics.basics.grid import Array
from ..geophysics.depth import source_parameters as imaging
from ..geophysics.depth import tilt_depth as contours
from ..geophysics.depth.contact_depths import ContactDepths
from ..geophysics.depth.solutions import Solutions
from .arguments import CallersGrid, one_of, read_grid
from .data_arrays import takes_grid
from .options import number, padding_share, require_at_least
from .results import JOURNAL, log_choice


@takes_grid
def tilt_depth(
    values: ArrayLike,
    east: ArrayLike,
    north: ArrayLike,
    *,
    source: str = "magnetic contact",
    height: float | None = None,
    asymmetry: float = contours.DEFAULT_ASYMMETRY,
    is_tilt: bool = False,
    padding: float | None = None,
    crs: Any = None,
) -> dict[str, Array]:
    """Depths at points ``east`` and ``north`` along the tilt's zero contour, as a dict of arrays.

    ``depth`` is the mean of the distances to the +45° and −45° contours, in metres below the grid, and
    ``depth_err`` its standard error. ``strike`` is the contour's, in degrees clockwise from true north. Contours
    within the anomaly's noise are dropped.

    source: "magnetic contact", for a field reduced to the pole, and "gravity contact" give the top of a vertical
        contact that reaches far down. "gravity step" gives the middle of the edge of a thin sheet.
    height: Metres by which to continue upward first, to calm noise. They are taken off the depths again. If None,
        chosen from the grid's noise.
    asymmetry: The largest ratio of the two distances. More lopsided points are dropped.
    is_tilt: The values are already the tilt, in degrees, and not the anomaly.
    padding: As for ``horizontal_gradient``.
    """
    require_at_least(1, asymmetry=asymmetry)
    kind = one_of("source", source, {each.value: each for each in contours.Source})
    given = read_grid(values, east, north, crs)
    share = padding_share(given.grid, padding, contours.GRIDS_IN_MEMORY)
    settings = contours.TiltSettings(kind, _height(height), asymmetry, share)
    unit = "°" if is_tilt else ""
    return placed(given, contours.tilt_depths(given.grid, unit, settings, JOURNAL, log_choice))


@takes_grid
def source_parameters(
    values: ArrayLike,
    east: ArrayLike,
    north: ArrayLike,
    *,
    source: str | None = None,
    height: float | None = None,
    tolerance: float = imaging.DEFAULT_TOLERANCE,
    padding: float | None = None,
    crs: Any = None,
) -> dict[str, Array]:
    """Depths from the local wavenumber, at points ``east`` and ``north`` along long sources, as a dict of arrays.

    ``depth``, ``depth_err`` and ``strike`` are as for ``tilt_depth``. ``si`` is the structural index assumed,
    ``si_fit`` the one that fits, and ``snr`` the gradient over its noise. Magnetics need no reduction to the pole.

    source: "magnetic contact", "magnetic dike", "magnetic cylinder", "gravity contact", "gravity step" or
        "gravity cylinder". If None, a contact, with gravity told from magnetics by the anomalies' shape.
    height, padding: As for ``tilt_depth``.
    tolerance: The largest standard error of depth, in % of depth.
    """
    shape = None if source is None else one_of("source", source, {each.value: each for each in imaging.Shape})
    largest_error = number("tolerance", tolerance, least=0)
    given = read_grid(values, east, north, crs)
    share = padding_share(given.grid, padding, imaging.GRIDS_IN_MEMORY)
    settings = imaging.ImagingSettings(shape, _height(height), largest_error, share)
    return placed(given, imaging.source_parameters(given.grid, None, settings, JOURNAL, log_choice))


def placed(given: CallersGrid, found: Solutions | ContactDepths) -> dict[str, Array]:
    """The columns, after the positions in the caller's coordinates."""
    x, y = given.to_caller(found.east, found.north)
    return {"east": x, "north": y, **found.columns()}


def _height(height: float | None) -> float | None:
    return None if height is None else number("height", height, least=0)
