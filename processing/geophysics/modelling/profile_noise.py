"""How well a section could be expected to fit its profile."""

from __future__ import annotations

import numpy as np

from ..basics.grid import Array
from ..basics.robust import rms, robust_spread

FEWEST_STATIONS = 8  # with fewer, noise cannot be told from signal
WILD = 3.5  # standard deviations; larger jitter is the signal of a sharp corner


def profile_noise(distance: Array, residual: Array) -> float:
    """The scatter of a residual about the line between each station's neighbours, as a standard deviation."""
    if len(distance) < FEWEST_STATIONS:
        return 0.0
    order = np.argsort(distance)
    along, values = distance[order], residual[order]
    span = along[2:] - along[:-2]
    share = np.divide(along[1:-1] - along[:-2], span, out=np.full(len(span), 0.5), where=span > 0)
    between = (1 - share) * values[:-2] + share * values[2:]
    jitter = (values[1:-1] - between) / np.sqrt(1 + share**2 + (1 - share) ** 2)
    return rms(jitter[np.abs(jitter) <= WILD * robust_spread(jitter)])
