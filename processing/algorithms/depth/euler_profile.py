"""Euler deconvolution along lines."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...geophysics.basics.errors import InputError
from ...geophysics.basics.tracks import Profile
from ...geophysics.depth.euler_profile import MIN_SAMPLES, euler_along, evenly_spaced
from ...layers.provenance import Quantity
from ...layers.quantities import ANOMALY_FOR_DEPTHS
from ...layers.vector import read_rows
from ...layers.vector_writer import Points
from ...presentation.interpretation_reports import euler_profile_report
from ...presentation.vector_style import depth_points
from ..common.section_lines import SectionLine, add_corridor, add_line, corridor, read_lines, sample_spacing
from ..common.stations import VALUE_NAMES, field_values
from ..framework import groups
from ..framework.algorithm import Algorithm, Context, Feedback, Parameters, Results
from ..framework.number_lists import read_numbers
from ..framework.outputs import Look, write_layer, write_report
from ..framework.run import Run
from .solutions import INDEX_TABLE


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
        depths come out too great by one over the sine of the angle. Compact bodies need the 3D methods."""
        + INDEX_TABLE
    )

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        self.addGridOrPoints(self.FIELD, likely=VALUE_NAMES, holds=ANOMALY_FOR_DEPTHS)
        add_line(self)
        self.addText(self.INDICES, "Structural indices", "Parted by spaces. If empty, 0 1 2.")
        self.addText(self.WINDOWS, "Window lengths (samples)", "Parted by spaces. If empty, 7 11 19.")
        self.addNumber(
            self.TOLERANCE, "Depth tolerance (% of depth)", "The largest standard error accepted.", 10, least=0
        )
        add_corridor(self)
        self.addLayerOutput(self.OUTPUT, "Euler profile depths", "Points on the line.")
        self.addReport("The section.")

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            indices = read_numbers(run, self.INDICES) or [0, 1, 2]
            windows = [int(each) for each in read_numbers(run, self.WINDOWS)] or [7, 11, 19]
            if min(windows) < 4:
                raise InputError("A window needs at least 4 samples.")
            tolerance = run.number(self.TOLERANCE) / 100
            sections, parts = [], []
            for line, profile, quantity in self._profiles(run):  # noqa: B007 - the last names the report
                run.progress(0.5)
                found = euler_along(profile, indices, windows, tolerance)
                sections.append((f"Line {line.number}", profile, found))
                parts.append(
                    [
                        *vars(found).values(),
                        np.full(len(found.depth), line.number),
                        *line.positions(found.distance),
                    ]
                )
            *values, x, y = (np.concatenate(each) for each in zip(*parts))
            columns = dict(zip(("distance", "depth", "depth_err", "si", "window", "line"), values))
            (run.log if len(x) else run.warn)(f"{len(x):,} solutions passed.")
            look = Look(
                Quantity("Euler profile depths", "m"), depth_points(columns["depth"], columns["depth_err"])
            )
            write_layer(run, self.OUTPUT, columns, Points(x, y), line.plane.crs, look)
            write_report(run, lambda: euler_profile_report(sections, quantity))
        return run.results

    def _profiles(self, run: Run) -> Iterator[tuple[SectionLine, Profile, Quantity]]:
        if run.is_raster():
            raster = run.raster()
            spacing = sample_spacing(run, min(raster.grid.dx, raster.grid.dy))
            for line in read_lines(run, raster.frame.crs):
                distance = line.track.steps(spacing)
                values = line.sample(run, raster, distance)
                if np.isnan(values).any():
                    run.warn(f"Line {line.number} crosses NoData, which is cut from its ends and bridged within.")
                yield line, evenly_spaced(Profile(distance, values), spacing), raster.quantity
            return
        source = run.source()
        field = run.field(self.FIELD, source, required=True)
        rows = read_rows(source, [field], each_point=True)
        for line in read_lines(run, source.crs):
            along, offset = line.project(run, rows)
            near = np.flatnonzero(np.abs(offset) <= corridor(run, line))
            near = near[np.argsort(along[near])]
            if len(np.unique(along[near])) < MIN_SAMPLES:
                raise InputError(
                    f"Fewer than {MIN_SAMPLES} stations lie along line {line.number}. Widen the corridor."
                )
            spacing = sample_spacing(run, float(np.ptp(along[near]) / (len(near) - 1)))
            yield (
                line,
                evenly_spaced(Profile(along[near], field_values(run, rows, field)[near]), spacing),
                source.quantity(field),
            )
