"""The radially averaged power spectrum, and depths from it."""

from __future__ import annotations

import numpy as np

from ...geophysics.basics.errors import InputError
from ...geophysics.filters.spectral_depth import find_segments, fit_ranges, tapered_power
from ...geophysics.filters.wavenumber import require_transform_memory
from ...layers.crs import Crs
from ...layers.provenance import Quantity
from ...layers.quantities import ANOMALY_FOR_DEPTHS
from ...layers.vector_writer import NO_GEOMETRY
from ...presentation.interpretation_reports import spectrum_report
from ..framework import groups
from ..framework.algorithm import TABLE, Algorithm, Context, Feedback, Parameters, Results
from ..framework.number_lists import numbers_in
from ..framework.outputs import Look, write_layer, write_report
from ..framework.run import Run


class PowerSpectrum(Algorithm):
    COUNT = "COUNT"
    RANGES = "RANGES"
    EXPONENT = "EXPONENT"
    SEGMENTS = "SEGMENTS"
    DEPTH = "DEPTH"

    ID = "powerspectrum"
    TITLE = "Power spectrum and depths"
    GROUP = groups.FILTERS
    TAGS = "spectrum, radial, spector, grant, depth, slope, fft"
    HELP = """Averages the grid's power in rings of wavenumber. Sources at one depth give a straight piece
        of its logarithm, whose slope is −2 × depth with wavenumber in radians per metre. The breaks between
        pieces are good cut-offs for separating regional from residual.

        The pieces are found automatically, or fitted to the wavelengths that you give. A piece shallower
        than half a cell is marked as noise."""

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        self.addGridInput(holds=ANOMALY_FOR_DEPTHS)
        self.addNumber(
            self.COUNT,
            "Number of segments",
            "If empty, as few as explain the spectrum.",
            least=1,
            most=8,
            integer=True,
        )
        self.addText(
            self.RANGES, "Wavelength ranges (m)", "Instead of finding them, such as: 20000-5000; 4000-1000"
        )
        self.addNumber(
            self.EXPONENT,
            "Scaling exponent",
            "Power is first multiplied by k to this; about 2.9 for fractal magnetisation.",
            0,
            least=-6,
            most=6,
            advanced=True,
        )
        self.addLayerOutput(self.OUTPUT, "Spectrum", "A row for each ring.", TABLE)
        self.addLayerOutput(self.SEGMENTS, "Spectral depths", "A row for each segment.", TABLE, optional=True)
        self.addReport("The spectrum's plot and the depths.")
        self.addNumberOutput(self.DEPTH, "Depth of the segment over which the power falls most (m)")

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            ranges = _ranges(run.text(self.RANGES))
            require_transform_memory(run.raster_source().frame.shape, 0, results=4)
            raster = run.raster()
            rings = tapered_power(raster.grid, run.progress.part(0.1, 0.8))
            k = rings.wavenumber
            logarithm = np.log(rings.power) + run.number(self.EXPONENT) * np.log(k)
            count = int(run.optional(self.COUNT) or 0)
            segments = fit_ranges(rings, logarithm, ranges) if ranges else find_segments(rings, logarithm, count)
            noise = [segment.depth < min(raster.grid.dx, raster.grid.dy) / 2 for segment in segments]
            depth, ends = (
                np.full(len(k), np.nan),
                np.array([2 * np.pi / k[each.rings][[0, -1]] for each in segments]),
            )
            for segment, flat, (longest, shortest) in zip(segments, noise, ends):
                depth[segment.rings] = np.nan if flat else segment.depth
                finding = "noise" if flat else f"depth {segment.depth:,.0f} ± {segment.error:,.0f} m"
                run.log(f"Wavelengths {longest:,.0f} to {shortest:,.0f} m: {finding}.")
            columns = {
                "wavenumber": k,
                "wavelength": 2 * np.pi / k,
                "power": rings.power,
                "ln_power": logarithm,
                "depth": depth,
            }
            write_layer(
                run,
                self.OUTPUT,
                columns,
                NO_GEOMETRY,
                Crs(),
                Look(Quantity(f"Spectrum of {raster.quantity.mention}")),
            )
            depths = {
                "longest": ends[:, 0],
                "shortest": ends[:, 1],
                "depth": np.array([each.depth for each in segments]),
                "depth_err": np.array([each.error for each in segments]),
                "noise": np.array(noise),
            }
            write_layer(run, self.SEGMENTS, depths, NO_GEOMETRY, Crs(), Look(Quantity("Spectral depths", "m")))
            write_report(run, lambda: spectrum_report(rings, logarithm, segments, noise, raster.quantity.name))
            run.results[self.DEPTH] = max(segments, key=lambda each: each.depth * np.ptp(k[each.rings])).depth
        return run.results


def _ranges(text: str) -> list[tuple[float, float]]:
    ends = numbers_in(text.replace("-", " ").replace("–", " ").replace("to", " "), "Wavelength ranges")
    if len(ends) % 2:
        raise InputError("Each wavelength range needs two ends, such as 20000-5000.")
    return list(zip(ends[::2], ends[1::2]))
