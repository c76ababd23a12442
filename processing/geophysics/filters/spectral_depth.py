"""Depths from the power spectrum. The equations are in ``source_spectra.py`` and ``spectral_lines.py``."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array, Grid
from ..basics.messages import Journal
from ..basics.progress import SILENT, Progress
from .source_spectra import Mixture, Source, fit_mixture
from .spectra import Rings
from .spectral_bands import as_bands, rings_to_fit, tapered_power
from .spectral_lines import MIN_RINGS, Segment, find_segments, fit_line, fit_ranges
from .wavenumber import require_transform_memory

FEWEST_PREVAILING = 3  # rings: a source that prevails in fewer gets no depth
SURE = 2  # standard errors by which a depth must exceed zero
GRIDS_IN_MEMORY = 4


@dataclass(frozen=True)
class SpectralDepths:
    rings: Rings
    scaling: Array  # what the given exponent adds to the logarithm of each ring's power
    segments: list[Segment]
    noise: list[bool]  # for each segment, whether it is not of sources

    @property
    def logarithm(self) -> Array:
        """Of each ring's power, after scaling."""
        return np.log(self.rings.power) + self.scaling

    @property
    def depth(self) -> float:
        """In metres, that of the sources' segment over which the power falls most. NaN if all is noise."""
        sources = [segment for segment, is_noise in zip(self.segments, self.noise) if not is_noise]
        falls = [np.ptp(segment.logarithm(self.rings.wavenumber[segment.rings])) for segment in sources]
        return sources[int(np.argmax(falls))].depth if sources else np.nan

    def ring_columns(self) -> dict[str, Array]:
        """A row for each ring. Its depth is its segment's, or NaN for noise and outside the segments."""
        depth = np.full(len(self.logarithm), np.nan)
        for segment, is_noise in zip(self.segments, self.noise):
            depth[segment.rings] = np.nan if is_noise else segment.depth
        return {
            "wavenumber": self.rings.wavenumber,
            "wavelength": self.rings.wavelength,
            "power": self.rings.power,
            "ln_power": self.logarithm,
            "depth": depth,
        }

    def segment_columns(self) -> dict[str, Array]:
        """A row for each segment, with its wavelengths, depth and standard error in metres."""
        wavelengths = [self.rings.wavelength[segment.rings] for segment in self.segments]
        return {
            "longest": np.array([each[0] for each in wavelengths]),
            "shortest": np.array([each[-1] for each in wavelengths]),
            "depth": np.where(self.noise, np.nan, [segment.depth for segment in self.segments]),
            "depth_err": np.where(self.noise, np.nan, [segment.error for segment in self.segments]),
            "noise": np.array(self.noise),
            "exponent": np.where(self.noise, np.nan, [segment.exponent for segment in self.segments]),
            "expon_err": np.where(self.noise, np.nan, [segment.exponent_error for segment in self.segments]),
        }


def fixed_exponent(exponent: float, may_fit: bool) -> float | None:
    """None if the exponent is left to the data. One that is not 0 was meant, and is kept."""
    return None if may_fit and exponent == 0 else exponent


def spectral_depths(
    grid: Grid,
    ranges: Sequence[tuple[float, float]],
    count: int | None,
    exponent: float | None,
    journal: Journal,
    progress: Progress = SILENT,
) -> SpectralDepths:
    """The grid's spectrum, and the depths of its sources in metres below the observations.

    Their power falls as k to minus the ``exponent``, which is fitted if it is None. A segment is where one source
    or the noise prevails. With ``ranges`` of wavelengths in metres, or a ``count``, they are straight pieces.
    """
    rings = tapered_power(grid, progress.part(0, 0.4))
    if len(rings.power) < MIN_RINGS and not ranges:
        raise InputError(
            f"The spectrum has only {len(rings.power)} points, too few for a depth. Use a wider grid."
        )
    scaling = (exponent or 0) * np.log(rings.wavenumber)
    fitted = rings_to_fit(rings, grid, progress.part(0.4, 0.9))
    mixture = fit_mixture(as_bands(rings, fitted, grid), exponent, progress.part(0.9, 1))
    sources = _believed(mixture, min(grid.dx, grid.dy) / 2)
    owner = np.argmax(mixture.parts(rings.wavenumber), axis=0)
    owner[fitted.stop :] = len(sources)
    if ranges or count:
        logarithm = np.log(rings.power) + scaling
        lines = fit_ranges(rings, logarithm, ranges) if ranges else find_segments(rings, logarithm, count or 1)
        pieces = [_straight_piece(rings, line.rings, mixture, sources, owner) for line in lines]
    else:
        pieces = _prevailing_pieces(rings, fitted.start, sources, owner)
    found = SpectralDepths(
        rings, scaling, [segment for segment, _ in pieces], [is_noise for _, is_noise in pieces]
    )
    _tell(found, journal)
    return found


def require_spectrum_memory(shape: tuple[int, int]) -> None:
    require_transform_memory(shape, 0, GRIDS_IN_MEMORY)


def _believed(mixture: Mixture, half_cell: float) -> list[Source]:
    """The deepest sources. Within half a cell they are noise or the marks of gaps, except a lone fractal one."""
    deep = [source for source in mixture.sources if source.depth >= half_cell]
    return deep or [source for source in mixture.sources[:1] if source.exponent > SURE * source.exponent_error]


def _prevailing_pieces(
    rings: Rings, first: int, sources: list[Source], owner: Array
) -> list[tuple[Segment, bool]]:
    """Each source's longest run of rings and then the rest, with whether it is noise."""
    starts = np.r_[first, first + 1 + np.flatnonzero(np.diff(owner[first:]))].tolist()
    runs = [slice(start, stop) for start, stop in zip(starts, [*starts[1:], len(owner)])]
    segments = []
    for number, source in enumerate(sources):
        own = [run for run in runs if owner[run.start] == number and run.stop - run.start >= FEWEST_PREVAILING]
        if own:
            longest = max(own, key=lambda run: run.stop - run.start)
            line = Segment(longest, source.depth, source.depth_error, source.level)
            segments.append(replace(line, exponent=source.exponent, exponent_error=source.exponent_error))
    segments.sort(key=lambda segment: segment.rings.start)
    pieces = [(segment, False) for segment in segments]
    rest = slice(segments[-1].rings.stop if segments else 0, len(owner))
    if rest.stop - rest.start >= MIN_RINGS or not segments:
        pieces.append((fit_line(rings, np.log(rings.power), rest), True))
    return pieces


def _straight_piece(
    rings: Rings, chosen: slice, mixture: Mixture, sources: list[Source], owner: Array
) -> tuple[Segment, bool]:
    """A line through some rings, scaled for the source that prevails there; and whether noise does instead."""
    k = rings.wavenumber
    number = int(np.argmax(np.bincount(np.minimum(owner[chosen], len(sources)), 1 / k[chosen])))
    if number == len(sources):
        return fit_line(rings, np.log(rings.power), chosen), True
    source = sources[number]
    scaling = source.exponent * np.log(k)
    line = fit_line(rings, np.log(rings.power) + scaling, chosen)
    # The other sources and the noise bend the line, and a wrong exponent tilts it.
    bent = fit_line(rings, mixture.logarithm(k) + scaling, chosen).depth - source.depth
    tilted = fit_line(rings, source.exponent_error * np.log(k), chosen).depth
    error = float(np.linalg.norm([line.error, bent, tilted]))
    return replace(line, error=error, exponent=source.exponent, exponent_error=source.exponent_error), False


def _tell(found: SpectralDepths, journal: Journal) -> None:
    for segment, is_noise in zip(found.segments, found.noise):
        wavelengths = found.rings.wavelength[segment.rings]
        place = f"Wavelengths {wavelengths[0]:,.0f} to {wavelengths[-1]:,.0f} m"
        if is_noise:
            journal.log(f"{place}: noise.")
            continue
        finding = f"depth {segment.depth:,.0f} ± {segment.error:,.0f} m"
        if segment.exponent:
            finding += f", exponent {segment.exponent:.1f} ± {segment.exponent_error:.1f}"
        journal.log(f"{place}: {finding}.")
        if segment.depth < SURE * segment.error:
            journal.warn(f"{place} do not settle a depth: it cannot be told from zero.")
    if all(found.noise):
        journal.warn("The spectrum shows no sources above its noise, so there is no depth.")
