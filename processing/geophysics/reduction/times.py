"""The times of a survey's readings."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..basics.grid import Array

MINUTE = 60.0  # seconds
HOUR = 3600.0
DAY = 86_400.0
LARGEST_UTC_OFFSET = 14  # hours


@dataclass(frozen=True)
class Times:
    seconds: Array  # since 1970 if ``dated``, and in UTC if ``universal``
    dated: bool
    universal: bool

    @classmethod
    def from_parts(cls, days: Array, clock: Array, offset: Array, named_utc: bool = False) -> Times:
        """From each row's midnight, time of day and stated offset from UTC, in seconds, with NaN for none.

        A part that no row has is left out. ``named_utc`` says that times without an offset are in UTC too.
        """
        dated = bool(np.isfinite(days).any())
        midnight = days if dated else 0
        since_midnight = clock if np.isfinite(clock).any() else 0
        seconds = midnight + since_midnight - np.nan_to_num(offset)
        return cls(seconds, dated, named_utc or bool(np.isfinite(offset).any()))


def moment_text(seconds: float, dated: bool) -> str:
    """For a message: the date and time to the second, or else the minutes elapsed."""
    if not dated:
        return f"{seconds / MINUTE:.0f} min"
    return str(np.datetime64(round(seconds), "s")).replace("T", " ")


def span_text(seconds: Array) -> str:
    """For a message: the first and the last of some times, in ISO 8601."""
    known = seconds[np.isfinite(seconds)]
    if not known.size:
        return "no times"
    ends = [np.datetime64(round(1000 * end), "ms") for end in (known.min(), known.max())]
    return " to ".join(str(end).removesuffix(".000") for end in ends)
