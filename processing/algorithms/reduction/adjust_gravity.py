"""Readings to the gravity of stations."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...formats.tables.table import text_column
from ...formats.text.times import iso_text
from ...geophysics.basics.errors import InputError
from ...geophysics.basics.grid import Array
from ...geophysics.basics.messages import some_of
from ...geophysics.basics.robust import rms
from ...geophysics.reduction.network_adjustment import MAX_DEGREE, Adjustment, Scaling, adjust_network
from ...geophysics.reduction.occupations import average_occupations
from ...geophysics.reduction.tide import longman_tide
from ...layers.crs import Crs, longitude_latitude, on_earth
from ...layers.provenance import Quantity
from ...layers.vector_writer import NO_GEOMETRY, Points
from ...presentation.reduction_reports import adjustment_report, moment_text
from ...presentation.vector_style import coloured_points
from ..common.clock import add_clock_options
from ..framework import groups
from ..framework.algorithm import TABLE, Algorithm, Context, Feedback, Parameters, Results
from ..framework.outputs import Look, write_layer, write_report
from ..framework.run import Run
from .control import Positions, add_control, read_bases, read_positions, typed_bases
from .readings import Readings, add_reading_fields, add_reading_options, read_readings

TIDE_WHERE_MISSING, TIDE_REPLACE, TIDE_NONE = range(3)
VISIT_GAP = 1800.0  # seconds between readings that make two occupations of one station


class AdjustGravity(Algorithm):
    TIDE = "TIDE"
    UTC_OFFSET = "UTC_OFFSET"
    DRIFT_DEGREE = "DRIFT_DEGREE"
    SCALE = "SCALE"
    LOOP_GAP = "LOOP_GAP"
    SETUP_ERROR = "SETUP_ERROR"
    REMOVE_TARES = "REMOVE_TARES"
    OCCUPATIONS = "OCCUPATIONS"

    ID = "adjustgravity"
    TITLE = "Adjust gravity network"
    GROUP = groups.REDUCTION
    TAGS = "drift, tide, longman, tare, base, loop, least squares, lacoste, worden, network"
    HELP = """Turns meter readings into one gravity value for each station. Noisy and tilted readings are
        rejected; the rest are corrected for tide and sensor height and averaged for each occupation. Drift,
        meter scale and gravity are then solved together by weighted least squares.

        Each meter has a drift curve for each day's loop, which needs at least one repeat. Scale can be
        solved only between two bases, or against another meter.

        Without an absolute base, gravity is relative to the first station. Stations that no loop connects
        to a base get NULL. Read the report: it shows drift, repeats and suspected tares."""

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        add_reading_fields(self)
        add_control(self)
        self.addChoice(
            self.TIDE,
            "Earth tide",
            "Longman's tide is never added on top of the meter's own.",
            ["Add where it is missing", "Replace the meter's", "Leave the readings as they are"],
        )
        self.addNumber(
            self.UTC_OFFSET,
            "Times ahead of UTC (hours)",
            "For the tide, if the table is in local time.",
            least=-14,
            most=14,
        )
        self.addNumber(
            self.DRIFT_DEGREE,
            "Degree of drift",
            "If empty, linear unless the repeats demand a curve.",
            least=0,
            most=MAX_DEGREE,
            integer=True,
            advanced=True,
        )
        self.addChoice(
            self.SCALE,
            "Meter scale",
            "Demanded means three standard errors from 1.",
            [s.value for s in Scaling],
            advanced=True,
        )
        self.addNumber(
            self.LOOP_GAP,
            "Pause that ends a loop (hours)",
            "The meter may jump overnight.",
            6,
            least=0.01,
            advanced=True,
        )
        self.addNumber(
            self.SETUP_ERROR,
            "Error of setting up (mGal)",
            "What an occupation's own scatter cannot show.",
            0.005,
            least=1e-4,
            advanced=True,
        )
        self.addSwitch(
            self.REMOVE_TARES, "Remove suspected tares", "Otherwise they are only reported.", advanced=True
        )
        add_reading_options(self)
        add_clock_options(self)
        self.addLayerOutput(self.OUTPUT, "Adjusted gravity", "A row for each station, in mGal.")
        self.addLayerOutput(
            self.OCCUPATIONS, "Occupations", "A row for each visit, with drift and residual.", TABLE, True
        )
        self.addReport("Drift curves, repeats, residuals and suspected tares.")

    def checkSettings(self, run: Run) -> None:
        typed_bases(run)

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            readings = read_readings(run)
            positions = read_positions(run, readings)
            result, absolute = self._adjust(run, readings, positions)
            _assess(run, result, readings)
            visits = np.bincount(result.fit.occupations.station, minlength=len(readings.stations))
            columns = {
                "station": text_column(readings.stations),
                "gravity": result.gravity,
                "sigma": result.error,
                "visits": visits,
                "height": positions.height,
            }
            quantity = Quantity("Observed gravity" if absolute else "Relative gravity", "mGal")
            look = Look(quantity, coloured_points("gravity", result.gravity, "mGal"), {"gravity": quantity})
            write_layer(run, self.OUTPUT, columns, Points(positions.x, positions.y), positions.crs, look)
            self._write_occupations(run, result, readings)
            write_report(
                run,
                lambda: adjustment_report(
                    result, readings.stations, readings.meters, readings.times.dated, run.notes
                ),
            )
        return run.results

    def _adjust(self, run: Run, readings: Readings, positions: Positions) -> tuple[Adjustment, bool]:
        bases, absolute = read_bases(run, readings)
        degree = run.optional(self.DRIFT_DEGREE)

        def solve(tide: Array | float, degree: float | None) -> Adjustment:
            corrected = replace(readings.observations, value=readings.observations.value + tide)
            occupations = average_occupations(
                corrected.take(readings.accepted),
                3600 * run.number(self.LOOP_GAP),
                VISIT_GAP,
                run.number(self.SETUP_ERROR),
            )
            return adjust_network(
                occupations,
                bases,
                len(readings.stations),
                None if degree is None else int(degree),
                run.option(self.SCALE, list(Scaling)),
                run.switch(self.REMOVE_TARES),
                run.progress,
            )

        tide = self._tide(run, readings, positions)
        automatic = run.choice(self.TIDE) == TIDE_WHERE_MISSING
        if tide.any() and automatic:
            # A table does not say whether it has been corrected already, but its repeats can.
            with_tide, without = (solve(each, 1).fit for each in (tide, 0.0))
            if without.freedom > 1 and with_tide.misfit > 2 * without.misfit + 4:
                run.warn(
                    "The repeats agree much better without Longman's tide, so it was not added. Either the "
                    "readings are free of tide already, or the time zone is wrong. To add it regardless, "
                    "choose to replace the meter's tide."
                )
                tide = np.zeros_like(tide)
        if tide.any():
            run.note(f"Longman's tide changed the readings by up to {np.abs(tide).max():.3f} mGal.")
        result = solve(tide, degree)
        if degree is None:
            run.chose(self.DRIFT_DEGREE, max(result.fit.terms.degrees), "the highest that the repeats support")
        return result, absolute

    def _tide(self, run: Run, readings: Readings, positions: Positions) -> Array:
        """What to add to each reading."""
        mode = run.choice(self.TIDE)
        own = np.nan_to_num(readings.optional("tide"))
        stated = readings.optional("tide_done")
        done = np.where(np.isnan(stated), own.any(), stated == 1)
        wanted = readings.accepted & (mode != TIDE_NONE) & (~done | (mode == TIDE_REPLACE))
        if not wanted.any():
            run.note("The readings keep the meter's own tide correction." if done.any() else "No tide was added.")
            return np.zeros(len(own))
        longitude, latitude = readings.optional("tide_lon"), readings.optional("tide_lat")
        if on_earth(positions.crs) and np.isfinite(positions.x).any():
            placed = longitude_latitude(positions.x, positions.y, positions.crs, "the tide")
            longitude, latitude = (axis[readings.observations.station] for axis in placed)
        known = np.flatnonzero(np.isfinite(longitude + latitude))
        if not readings.times.dated or not known.size:
            lack = "positions" if readings.times.dated else "dates"
            if mode == TIDE_REPLACE:
                raise InputError(f"The tide cannot be computed, because the readings have no {lack}.")
            run.warn(f"No tide was added, because the readings have no {lack}. It can reach 0.2 mGal.")
            return np.zeros(len(own))
        offset = run.optional(self.UTC_OFFSET)
        if offset is None and not readings.times.universal:
            raise InputError(
                "The tide needs the time zone of the table's times. Give their UTC offset, which is 0 for UTC, "
                "or choose to leave the readings as they are."
            )
        if offset and readings.times.universal:
            run.warn("The UTC offset is not used, because the times are in UTC already.")
        seconds = readings.times.seconds - (0 if readings.times.universal else 3600 * (offset or 0))
        # Across a survey the tide hardly varies, so any position serves for a station without one.
        where = np.where(np.isfinite(longitude + latitude), np.arange(len(own)), known[0])
        return np.where(wanted, longman_tide(longitude[where], latitude[where], 0.0, seconds) - done * own, 0)

    def _write_occupations(self, run: Run, result: Adjustment, readings: Readings) -> None:
        fit, data = result.fit, result.fit.occupations
        columns = {
            "station": text_column(readings.stations[each] for each in data.station),
            "meter": text_column(readings.meters[each] for each in data.meter),
            "loop": data.loop + 1,
            "time": text_column(
                iso_text(round(t), "") if readings.times.dated else moment_text(t, False) for t in data.seconds
            ),
            "reading": data.value,
            "sigma": data.error,
            "drift": np.concatenate([fit.drift(n, data.seconds[data.loop == n]) for n in np.unique(data.loop)]),
            "residual": fit.residual,
        }
        write_layer(run, self.OCCUPATIONS, columns, NO_GEOMETRY, Crs(), Look(Quantity("Occupations", "mGal")))


def _assess(run: Run, result: Adjustment, readings: Readings) -> None:
    fit, data = result.fit, result.fit.occupations
    run.note(
        f"{len(data):,} occupations in {len(fit.terms.degrees)} loops, with {max(fit.freedom, 0)} to spare. "
        f"Their residuals have an RMS of {rms(fit.residual):.4f} mGal."
    )
    for meter in fit.terms.scaled:
        run.note(f"Meter {readings.meters[meter]} reads {fit.scale[meter]:.6f} for each mGal; this is corrected.")
    visited = set(readings.observations.station[readings.accepted].tolist())
    if loose := [name for n, name in enumerate(readings.stations) if n in visited and np.isnan(result.gravity[n])]:
        run.warn(f"Station {some_of(loose, 10)} is not connected to a base by any loop, so its gravity is NULL.")
    if 0 in fit.terms.degrees and not run.has(AdjustGravity.DRIFT_DEGREE):
        run.warn(
            f"{fit.terms.degrees.count(0)} loops have no repeat, so their drift is unknown and taken as none."
        )
    for first, size in result.tares:
        run.warn(
            f"A tare of {size:+.3f} mGal is suspected before station {readings.stations[data.station[first]]} at "
            f"{moment_text(data.seconds[first], readings.times.dated)}, and was "
            f"{'' if fit.terms.tares else 'not '}removed."
        )
    if fit.unit_error > 5:
        run.warn(
            f"The repeats disagree {fit.unit_error:.0f} times more than their errors allow. Check names and bases."
        )
