"""Euler deconvolution along lines."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...geophysics.basics.tracks import Profile
from ...geophysics.depth import euler_profile as euler
from ...layers.provenance import Quantity
from ...layers.quantities import ANOMALY_FOR_DEPTHS
from ...layers.vector import read_rows
from ...layers.vector_writer import Points
from ...presentation.interpretation_reports import EulerSection, euler_profile_report
from ...presentation.vector_style import depth_points
from ..common.section_lines import SectionLine, add_corridor, add_line, corridor, read_lines, sample_spacing
from ..common.stations import VALUE_NAMES, field_values
from ..framework import groups
from ..framework.algorithm import Algorithm, Context, Feedback, Parameters, Results
from ..framework.number_lists import read_numbers
from ..framework.outputs import Look, write_layer, write_report
from ..framework.run import Run
from . import heights
from .solutions import INDEX_TABLE, add_tolerance


@dataclass(frozen=True)
class _Sampled:
    lines: list[SectionLine]
    profiles: list[Profile]  # one for each line
    quantity: Quantity


class EulerProfile(Algorithm):
    FIELD = "FIELD"
    INDICES = "INDICES"
    WINDOWS = "WINDOWS"
    TOLERANCE = "TOLERANCE"

    ID = "eulerprofile"
    TITLE = "Euler profile"
    GROUP = groups.DEPTH
    TAGS = "euler, profile, 2d, section, depth, line"
    HELP = (
        """Euler deconvolution along a line, from a grid or from the stations near it, for several indices
        and window lengths at once. The report plots the anomaly, its gradients and the solutions.

        The sources are taken to run far to both sides, square to the line. Where it crosses them obliquely,
        depths come out too great by one over the sine of the angle. Compact bodies need the 3D methods.

        <b>depth_err</b> only ranks the solutions by their fit. It leaves out a wrong index, an oblique strike,
        the fields of neighbours, and noise, which makes depths too small. Even with the right index, twice that
        error covers the truth only about half the time."""
        + INDEX_TABLE
        + heights.HEIGHTS_HELP
    )

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        self.addGridOrPoints(self.FIELD, likely=VALUE_NAMES, holds=ANOMALY_FOR_DEPTHS)
        add_line(self)
        self.addText(self.INDICES, "Structural indices", "Parted by spaces. If empty, 0 1 2.")
        self.addText(self.WINDOWS, "Window lengths (samples)", "Parted by spaces. If empty, 7 11 19.")
        add_tolerance(self, self.TOLERANCE, euler.DEFAULT_TOLERANCE)
        add_corridor(self)
        heights.add_heights(self)
        self.addLayerOutput(self.OUTPUT, "Euler profile depths", "Points on the line.")
        self.addReport("The section.")

    def checkSettings(self, run: Run) -> None:
        heights.check_heights(run)

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            search = euler.Search(
                indices=read_numbers(run, self.INDICES) or euler.DEFAULT_INDICES,
                windows=[int(each) for each in read_numbers(run, self.WINDOWS, whole=True)]
                or euler.DEFAULT_WINDOWS,
                tolerance=run.number(self.TOLERANCE),
            )
            sampled = self._sample_grid(run) if run.is_raster() else self._sample_stations(run)
            found = euler.euler_profiles(sampled.profiles, search, run, run.progress.part(0.5, 0.85))
            self._write_points(run, sampled.lines, found)
            sections = [
                EulerSection(f"Line {line.number}", profile, solutions)
                for line, profile, solutions in zip(sampled.lines, sampled.profiles, found)
            ]
            write_report(run, lambda: euler_profile_report(sections, sampled.quantity))
        return run.results

    def _sample_grid(self, run: Run) -> _Sampled:
        raster = run.raster()
        spacing = sample_spacing(run, min(raster.grid.dx, raster.grid.dy))
        lines = read_lines(run, raster.frame.crs)
        profiles = []
        for line in lines:
            run.progress.check()
            distance = line.track.steps(spacing)
            profile = Profile(distance, line.sample(run, raster, distance))
            profiles.append(euler.bridge_gaps(profile, spacing, line.number, run.warn))
        return _Sampled(lines, profiles, raster.quantity)

    def _sample_stations(self, run: Run) -> _Sampled:
        source = run.source()
        field = run.field(self.FIELD, source, required=True)
        rows = read_rows(source, [field], each_point=True)
        lines = read_lines(run, source.crs)
        profiles = []
        for line in lines:
            run.progress.check()
            along, offset = line.project(run, rows)
            near = euler.stations_in_corridor(along, offset, corridor(run, line), line.number)
            spacing = sample_spacing(run, euler.mean_spacing(along[near]))
            profile = Profile(along[near], field_values(run, rows, field)[near])
            profiles.append(euler.evenly_spaced(profile, spacing))
        return _Sampled(lines, profiles, source.quantity(field))

    def _write_points(self, run: Run, lines: list[SectionLine], found: list[euler.ProfileSolutions]) -> None:
        solutions = euler.joined(found)
        columns = solutions.columns()
        columns["line"] = np.repeat([line.number for line in lines], [len(own) for own in found])
        x, y = np.concatenate([line.positions(own.distance) for line, own in zip(lines, found)], axis=1)
        points, crs = Points(x, y), lines[0].plane.crs
        columns |= heights.height_columns(run, solutions.depth, points, crs)
        style = depth_points(solutions.depth, solutions.depth_error)
        look = Look(Quantity("Euler profile depths", "m"), style, heights.FIELDS)
        write_layer(run, self.OUTPUT, columns, points, crs, look)
