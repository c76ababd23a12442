"""Screened readings to the gravity of stations: the tide, the adjustment, and a judgement of the result.

The equations are in ``tide.py`` and ``network_fit.py``, and the choice of drift and scale in
``network_adjustment.py``.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import Enum

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array
from ..basics.messages import Chose, Journal, some_of
from ..basics.progress import SILENT, Progress
from ..basics.robust import rms
from .bases_and_positions import Base, choose_bases
from .network_adjustment import Adjustment, Scaling, adjust_network
from .network_fit import NetworkFit
from .occupations import average_occupations
from .readings import Readings
from .table_rows import RowJournal
from .tare_doubt import TareDoubt
from .tide import longman_tide
from .times import HOUR, moment_text

VISIT_GAP = 1800.0  # seconds between readings that make two occupations of one station
# The tide is withheld if it raises the misfit beyond this multiple of that without it, plus this margin.
TIDE_MISFIT_MULTIPLE = 2
TIDE_MISFIT_MARGIN = 4
SUSPECT_UNIT_ERROR = 5  # repeats that disagree by more than so many of their errors get a warning
NAMED_STATIONS = 30  # at most, in the warning of a tare

#: Gives each station's longitude and latitude, or None. It is called only if a tide is to be computed.
Locate = Callable[[], "tuple[Array, Array] | None"]


class Tide(Enum):
    WHERE_MISSING = "Add where it is missing"
    REPLACE = "Replace the meter's"
    NONE = "Leave the readings as they are"


@dataclass(frozen=True)
class SurveyOptions:
    tide: Tide = Tide.WHERE_MISSING
    utc_offset: float | None = None  # hours by which local times are ahead
    drift_degree: int | None = None
    scaling: Scaling = Scaling.IF_SIGNIFICANT
    loop_gap: float = 6  # hours of rest that end a loop
    setup_error: float = 0.005  # mGal
    remove_tares: bool = False


def adjust_survey(
    readings: Readings,
    known: Sequence[Base] | None,
    locate: Locate,
    options: SurveyOptions,
    journal: RowJournal,
    chose: Chose,
    progress: Progress = SILENT,
) -> Adjustment:
    """The gravity of each of ``readings.stations`` in mGal: absolute with ``known`` bases, else relative."""
    bases = choose_bases(readings, known, journal)

    def solve(tide: Array | float, degree: int | None) -> Adjustment:
        corrected = replace(readings.observations, value=readings.observations.value + tide)
        accepted = corrected.take(readings.accepted)
        occupations = average_occupations(accepted, HOUR * options.loop_gap, VISIT_GAP, options.setup_error)
        return adjust_network(
            occupations, bases, len(readings.stations), degree, options.scaling, options.remove_tares, progress
        )

    tide = _tide_to_add(readings, locate, options, journal)
    if tide.any() and options.tide is Tide.WHERE_MISSING:
        # A table does not say whether it has been corrected already, but its repeats can.
        with_tide = solve(tide, degree=1).fit
        without = solve(0.0, degree=1).fit
        if _is_much_worse(with_tide, without):
            journal.warn(
                "The repeats agree much better without Longman's tide, so it was not added. Either the "
                "readings are free of tide already, or the time zone is wrong. To add it regardless, "
                "choose to replace the meter's tide."
            )
            tide = np.zeros_like(tide)
    if tide.any():
        journal.note(f"Longman's tide changed the readings by up to {np.abs(tide).max():.3f} mGal.")
    result = solve(tide, options.drift_degree)
    if options.drift_degree is None:
        chose("drift_degree", max(result.fit.terms.degrees), "the highest that the repeats support")
    _assess(result, readings, options, journal)
    return result


def _is_much_worse(with_tide: NetworkFit, without: NetworkFit) -> bool:
    return without.freedom > 1 and with_tide.misfit > TIDE_MISFIT_MULTIPLE * without.misfit + TIDE_MISFIT_MARGIN


def _tide_to_add(readings: Readings, locate: Locate, options: SurveyOptions, journal: Journal) -> Array:
    """mGal for each reading: Longman's tide, less the meter's where that is replaced."""
    nothing = np.zeros(len(readings.accepted))
    meters_tide = np.nan_to_num(readings.table.optional("tide"))
    stated = readings.table.optional("tide_done")
    done = np.where(np.isnan(stated), meters_tide.any(), stated == 1)
    wanted = readings.accepted
    if options.tide is Tide.WHERE_MISSING:
        wanted = wanted & ~done
    if options.tide is Tide.NONE or not wanted.any():
        journal.note("The readings keep the meter's own tide correction." if done.any() else "No tide was added.")
        return nothing

    longitude, latitude = _tide_positions(readings, locate)
    placed = np.isfinite(longitude + latitude)
    if not readings.times.dated or not placed.any():
        lack = "positions" if readings.times.dated else "dates"
        if options.tide is Tide.REPLACE:
            raise InputError(f"The tide cannot be computed, because the readings have no {lack}.")
        journal.warn(f"No tide was added, because the readings have no {lack}. It can reach 0.2 mGal.")
        return nothing
    seconds = _in_utc(readings, options.utc_offset, journal)
    # Across a survey the tide hardly varies, so any position serves for a station without one.
    row = np.where(placed, np.arange(len(placed)), np.argmax(placed))
    tide = longman_tide(longitude[row], latitude[row], 0.0, seconds)
    return np.where(wanted, tide - np.where(done, meters_tide, 0), 0)


def _tide_positions(readings: Readings, locate: Locate) -> tuple[Array, Array]:
    """Each reading's longitude and latitude: its station's, or else those that the meter was given."""
    located = locate()
    if located is None:
        return readings.table.optional("tide_lon"), readings.table.optional("tide_lat")
    longitude, latitude = located
    station = readings.observations.station
    return longitude[station], latitude[station]


def _in_utc(readings: Readings, utc_offset: float | None, journal: Journal) -> Array:
    if readings.times.universal:
        if utc_offset:
            journal.warn("The UTC offset is not used, because the times are in UTC already.")
        return readings.times.seconds
    if utc_offset is None:
        raise InputError(
            "The tide needs the time zone of the table's times. Give their UTC offset, which is 0 for UTC, "
            "or choose to leave the readings as they are."
        )
    return readings.times.seconds - HOUR * utc_offset


def _assess(result: Adjustment, readings: Readings, options: SurveyOptions, journal: RowJournal) -> None:
    fit = result.fit
    data = fit.occupations
    journal.note(
        f"{len(data):,} occupations in {len(fit.terms.degrees)} loops, with {max(fit.freedom, 0)} to spare. "
        f"Their residuals have an RMS of {rms(fit.residual):.4f} mGal."
    )
    for meter in fit.terms.scaled:
        journal.note(
            f"Meter {readings.meters[meter]} reads {fit.scale[meter]:.6f} for each mGal; this is corrected."
        )
    visited = np.unique(readings.observations.station[readings.accepted])
    loose = [readings.stations[each] for each in visited if np.isnan(result.gravity[each])]
    if loose:
        journal.warn(
            f"Station {some_of(loose, 10)} is not connected to a base by any loop, so its gravity is "
            f"{journal.blank}."
        )
    unrepeated = fit.terms.degrees.count(0)
    if unrepeated and options.drift_degree is None:
        journal.warn(f"{unrepeated} loops have no repeat, so their drift is unknown and taken as none.")
    if len(result.unchecked):
        journal.note(
            f"Nothing checks {len(result.unchecked)} of the {len(fit.terms.degrees)} loops for a tare: their "
            "repeats only just fix the drift, and sigma assumes that there was none. Repeat more stations."
        )
    _warn_of_tares(result, readings, journal)
    if fit.unit_error > SUSPECT_UNIT_ERROR:
        journal.warn(
            f"The repeats disagree {fit.unit_error:.0f} times more than their errors allow. Check names and bases."
        )


def _warn_of_tares(result: Adjustment, readings: Readings, journal: RowJournal) -> None:
    data = result.fit.occupations

    def visit(occupation: int) -> str:
        moment = moment_text(data.seconds[occupation], readings.times.dated)
        return f"station {readings.stations[data.station[occupation]]} at {moment}"

    def place(doubt: TareDoubt) -> str:
        if doubt.earliest == doubt.latest:
            return f"before {visit(doubt.latest)}"
        return f"somewhere between {visit(doubt.earliest - 1)} and {visit(doubt.latest)}"

    def consequence(doubt: TareDoubt) -> str:
        if not len(doubt.stations):
            return ""
        names = some_of([readings.stations[each] for each in doubt.stations], NAMED_STATIONS)
        return (
            f" These stations may be on either side of it, and their sigma allows for that: {names}. Read them "
            "again to settle it."
        )

    fate = "removed." if result.fit.terms.tares else "not removed. Sigma includes the error that it leaves."
    for doubt in result.suspected:
        finding = f"A tare of {doubt.tare.size:+.3f} mGal is suspected {place(doubt)}, and was {fate}"
        journal.warn(finding + consequence(doubt))
    company = ", with the others," if len(result.unproven) > 1 else ""
    for doubt in result.unproven:
        journal.warn(
            f"The repeats are too few to tell a tare from uneven drift. One of {doubt.tare.size:+.3f} mGal "
            f"{place(doubt)}{company} would explain them, and was not removed.{consequence(doubt)}"
        )
