"""Which features of a survey's tilt, lineaments and Euler depths its stations really settle.

Many grids that honour the stations are drawn, by ``gridding/simulation.py``, and each is interpreted alike.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ..basics.errors import InputError
from ..basics.grid import Array, Grid, Lattice, sample_bilinear
from ..basics.lazy import ndimage
from ..basics.machine import require_memory
from ..basics.messages import MUTE, Chose, Journal
from ..basics.progress import SILENT, Progress
from ..basics.rounding import nearest_round, significant
from ..edges.lineaments import Tracing, densify, trace_lineaments
from ..filters.smoothing import gaussian
from ..gridding.coverage import Bounds, lattice_over, survey_cell
from ..gridding.simulation import BATCH_VALUES, Simulation
from ..gridding.source_sheets import Texture
from ..gridding.station_layout import Survey
from . import euler
from .confidence_stations import prepare_stations
from .depth_ranges import DepthRanges, match_clusters
from .euler_clusters import cluster_solutions, default_radius, default_size
from .settled_signal import SettledSignal
from .solutions import Solutions

DEFAULT_DRAWS = 100
LEAST_DRAWS = 20
DEFAULT_LEAST_FOUND = 50  # % of the draws; what fewer find is seldom there in perfect data
SURE = 0.9
NOISE_DRAWS = 16  # of the noise alone
EDGE_REACH = 0.25  # of the spacing: stations place no edge more finely, and show none that is narrower
MOST_DEFAULT_CELLS = 50_000  # keeps a run with the default cell size under a minute
UNDERSTATED = 2  # stations that scatter this many times more than their stated errors get a warning
NEGLIGIBLE = 1e-3  # of the values' spread: a smaller scatter gets none
BYTES_PER_CELL = 400
BYTES_PER_BATCH_VALUE = 32


@dataclass(frozen=True)
class ConfidenceSettings:
    draws: int = DEFAULT_DRAWS
    seed: int = 0
    # As for Euler deconvolution.
    index: float = euler.DEFAULT_INDEX
    window: int = euler.DEFAULT_WINDOW
    tolerance: float = euler.DEFAULT_TOLERANCE
    least_found: float = DEFAULT_LEAST_FOUND
    with_edges: bool = True
    with_depths: bool = True


@dataclass(frozen=True)
class Confidence:
    """Probabilities run from 0 to 1, and are NaN in blank cells. What was not asked for is None."""

    positive: Array  # that the tilt is positive
    edge: Array | None  # that a lineament passes within a quarter of the spacing, or a cell
    depths: DepthRanges | None  # placed from the centre of the lattice's first cell


def confidence_lattice(survey: Survey, extent: Bounds | None, cell: float | None, chose: Chose) -> Lattice:
    """That of the gridders, but by default never so fine that the draws would be slow."""

    def default_cell(width: float, height: float) -> tuple[float, str]:
        usual, reason = survey_cell(survey, width, height)
        finest = nearest_round(math.sqrt(width * height / MOST_DEFAULT_CELLS))
        return (usual, reason) if usual >= finest else (finest, "to keep the draws quick")

    return lattice_over(survey.bounds, extent, cell, default_cell, chose)


def assess_confidence(
    survey: Survey,
    errors: Array | None,
    lattice: Lattice,
    blank: Array,
    settings: ConfidenceSettings,
    journal: Journal,
    progress: Progress = SILENT,
) -> Confidence:
    """``errors`` are the stations' standard errors, in the values' unit. If None, they are estimated."""
    stations, variance = prepare_stations(survey.stations, errors, lattice, journal, progress.part(0, 0.02))
    _check_lattice(lattice, settings)
    rng = np.random.default_rng(settings.seed)
    simulation = Simulation(stations, variance, survey.spacing.typical, lattice.cell, progress.part(0.02, 0.1))
    textures = simulation.sample_textures(settings.draws, rng, progress.part(0.1, 0.2))
    _state_noise(textures, errors, float(stations.values.std()), journal)

    positive = np.zeros(lattice.shape)
    edge = np.zeros(lattice.shape)
    reach = lattice.cell * max(round(EDGE_REACH * survey.spacing.typical / lattice.cell), 1)
    clusters = []
    signal = SettledSignal(blank, settings.window)
    for field, east, north, down in simulation.draws(textures, lattice, blank, rng, progress.part(0.2, 0.92)):
        grid = Grid(field, lattice.cell, lattice.cell)
        positive += down > 0  # the tilt has the sign of the vertical derivative
        if settings.with_edges:
            edge += _near_lineaments(grid.with_values(east), grid.with_values(north), reach)
        if settings.with_depths:
            clusters.append(_euler_clusters(grid, [east, north, down], settings))
            signal.add([east, north, down])

    is_sure = np.maximum(positive, settings.draws - positive)[~blank] / settings.draws >= SURE
    positive = np.where(blank, np.nan, positive / settings.draws)
    journal.log(f"The tilt's sign is {100 * SURE:g} % sure or more over {100 * is_sure.mean():.0f} % of the map.")
    result = Confidence(positive, None, None)
    if settings.with_edges:
        journal.log(f"A cell counts as an edge if a lineament passes within about {reach:g} m.")
        result = replace(result, edge=np.where(blank, np.nan, edge / settings.draws))
    if settings.with_depths:
        some = textures[:: settings.draws // NOISE_DRAWS]
        noise = simulation.noise_gradients(some, lattice, blank, rng, progress.part(0.92, 1))
        settled = Grid(signal.is_settled(noise), lattice.cell, lattice.cell)
        result = replace(result, depths=_depth_ranges(clusters, settled, settings, journal))
    return result


def _check_lattice(lattice: Lattice, settings: ConfidenceSettings) -> None:
    size = f"{lattice.columns:,} × {lattice.rows:,} cells"
    if settings.with_depths and min(lattice.shape) < settings.window:
        raise InputError(
            f"Euler's window of {settings.window} cells does not fit in a grid of {size}. Choose a smaller cell "
            "size or window."
        )
    needed = BYTES_PER_CELL * lattice.size + BYTES_PER_BATCH_VALUE * BATCH_VALUES
    require_memory(needed, f"Drawing grids of {size}", "Choose a larger cell size or a smaller extent.")


def _state_noise(textures: list[Texture], errors: Array | None, spread: float, journal: Journal) -> None:
    low, middle, high = np.sqrt(np.percentile([texture.scatter for texture in textures], [5, 50, 95]))
    if errors is None:
        shown = [significant(each) if each > 0.01 * high else 0 for each in (middle, low, high)]
        journal.log("The stations' error is estimated as {:g}, and may be from {:g} to {:g}.".format(*shown))
    elif middle > max(UNDERSTATED * np.sqrt(np.mean(errors**2)), NEGLIGIBLE * spread):
        journal.warn(
            f"The stations scatter by about {significant(middle):g}, which is more than their stated errors. The "
            "draws allow for it. Look for blunders, or for sources too small for the cells."
        )


def _near_lineaments(east: Grid, north: Grid, reach: float) -> Array:
    """True within ``reach`` metres of a lineament of this gradient, once it is smoothed over that distance."""
    gradient = east.with_values(np.hypot(gaussian(east, reach), gaussian(north, reach)))
    lines = trace_lineaments(gradient, Tracing(is_edge_map=True), MUTE, lambda *choice: None)
    crossed = np.zeros(gradient.shape, bool)
    for vertices in lines.vertices:
        cells = densify(vertices, gradient.dx / 2)[0] / gradient.dx
        crossed[np.rint(cells.imag).astype(int), np.rint(cells.real).astype(int)] = True
    return ndimage.maximum_filter(crossed, 2 * round(reach / gradient.dx) + 1)


def _euler_clusters(grid: Grid, gradient: list[Array], settings: ConfidenceSettings) -> Solutions:
    acceptance = euler.Acceptance(settings.tolerance)
    solutions = euler.solve_windows(grid, gradient, settings.index, settings.window, acceptance).accepted
    return cluster_solutions(solutions, default_radius(grid, settings.window), default_size(settings.window), MUTE)


def _depth_ranges(
    clusters: list[Solutions], settled: Grid, settings: ConfidenceSettings, journal: Journal
) -> DepthRanges:
    least_found = settings.least_found
    ranges = match_clusters(clusters, default_radius(settled, settings.window), least_found / 100)
    is_real = sample_bilinear(settled.values, ranges.north / settled.dy, ranges.east / settled.dx) > 0.5
    if not is_real.all():
        journal.log(f"Clusters left out because they lie on anomalies within the doubt: {np.sum(~is_real):,}.")
    ranges = ranges.take(is_real)
    if len(ranges.depth):
        journal.log(f"Depth clusters that at least {least_found:g} % of the draws find: {len(ranges.depth):,}.")
    else:
        journal.warn(
            f"No Euler cluster is found by {least_found:g} % of the draws, so the stations settle no depth. Try "
            "another structural index or a larger window."
        )
    return ranges
