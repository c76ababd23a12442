"""Putting a gravimeter's clock on UTC, checked against the tide that the meter computed."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from ...geophysics.basics.messages import Journal
from ...geophysics.reduction.tide import offsets_that_fit
from .reading import Reading, values_of

LARGEST_OFFSET = 14  # hours from UTC, either way
MOST_SPREAD = 0.5  # hours; offsets that fit the tide settle the time zone if they lie this close together


def to_utc(name: str, readings: list[Reading], given: float | None, journal: Journal) -> None:
    """Set back the clocks of the readings from the file ``name``. ``given`` is in hours ahead of UTC."""
    by_header = defaultdict(list)
    for reading in readings:
        by_header[str(reading.stated_offset)].append(reading)  # as text, since NaN differs from itself
    for part in by_header.values():
        fitting = offsets_that_fit(
            values_of(part, "tide_longitude"),
            values_of(part, "tide_latitude"),
            values_of(part, "clock"),
            values_of(part, "tide"),
        )
        offset = settle_offset(name, given, part[0].stated_offset, fitting, journal)
        for reading in part:
            reading.clock -= 3600 * offset


def settle_offset(name: str, given: float | None, stated: float, fitting: list[float], journal: Journal) -> float:
    """Hours by which the clock is ahead of UTC: as given, or else as the tide shows, or else as stated.

    ``stated`` is NaN if the file states none. ``fitting`` holds the offsets that fit the tide, the best first.
    """
    claimed = stated if given is None else given
    origin = "the file states" if given is None else "given"
    if claimed in fitting:
        journal.log(f"{name}: the time zone is UTC{claimed:+g}, as {origin}; the meter's tide column confirms it.")
        return claimed
    if given is not None:
        if fitting:
            journal.warn(
                f"{name}: the time zone is taken as UTC{given:+g}, but the meter computed its tide for "
                f"UTC{fitting[0]:+g}. If the meter was set wrongly, have the adjustment replace its tide."
            )
        return given
    if fitting and np.ptp(fitting) <= MOST_SPREAD:
        whole_hours = [hours for hours in fitting if hours % 1 == 0]
        offset = whole_hours[0] if whole_hours else fitting[0]
        if np.isfinite(stated):
            journal.warn(
                f"{name}: the file states UTC{stated:+g}, but its tide column fits UTC{offset:+g}, which is used."
            )
        else:
            journal.log(f"{name}: the time zone is UTC{offset:+g}, found from the meter's tide column.")
        return offset
    if np.isfinite(stated):
        journal.warn(
            f"{name}: the time zone is UTC{stated:+g}, as the file states; its tide column does not confirm it."
        )
        return stated
    journal.warn(
        f"{name} states no time zone and its tide column settles none, so its times are taken as UTC. If the "
        "clock kept local time, give the UTC offset, or a computed tide will be wrong."
    )
    return 0.0
