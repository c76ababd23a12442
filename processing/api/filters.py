"""Filters"""

from __future__ import annotations

from typing import Any

from numpy.typing import ArrayLike

from ..geophysics.basics.errors import InputError
from ..geophysics.basics.grid import Array
from ..geophysics.filters import bands, derivatives, regional, smoothing, spectral_depth, strikes
from ..geophysics.filters.continuation import continue_field
from .arguments import one_of, read_grid
from .data_arrays import takes_grid
from .filter_results import FilterResult, filter_result
from .options import number, optional, padding_share, table, whole_number
from .pole_filters import pseudogravity, pseudomagnetic, reduce_to_equator, reduce_to_pole
from .results import JOURNAL, log_choice

__all__: list[str] = [
    "derivative",
    "directional_filter",
    "downward_continuation",
    "power_spectrum",
    "pseudogravity",
    "pseudomagnetic",
    "reduce_to_equator",
    "reduce_to_pole",
    "regional_residual",
    "smooth",
    "upward_continuation",
    "wavelength_filter",
]

# Callers choose by these names, so the members of the enumerations must keep them.
DIRECTIONS = {each.name.lower(): each for each in derivatives.Toward}
ROLL_OFFS = {each.name.lower(): each for each in bands.RollOff}
MODES = dict(zip(("reject", "pass", "decorrugate"), strikes.Action))
REGIONALS = {each.name.lower(): each for each in regional.Regional}
SMOOTHERS = {each.name.lower(): each for each in smoothing.Smoother}


@takes_grid
def derivative(
    values: ArrayLike,
    east: ArrayLike,
    north: ArrayLike,
    direction: str = "down",
    order: float = 1,
    *,
    azimuth: float = 0,
    height: float = 0,
    padding: float | None = None,
    with_error: bool = False,
    crs: Any = None,
) -> FilterResult:
    """The derivative, in the grid's unit per metre to the order's power. Down is positive over a dense body.

    direction: "down", "east" or "north" along the grid's own axes, or "azimuth".
    order: It may be fractional. A negative one integrates, leaving the level arbitrary.
    azimuth: Degrees clockwise from true north, for the direction "azimuth".
    height: Metres by which the field is first continued upward, to calm noise.
    padding: Per cent of the grid added on each side. If None, it is chosen from the grid's size. 0 takes the grid
        as periodic and removes no trend.
    with_error: Return a dict of the ``grid`` and its standard ``error``, which is that expected from the edges,
        the gaps and the noise. It takes some seconds.
    """
    settings = derivatives.Differentiation(
        toward=one_of("direction", direction, DIRECTIONS),
        order=number("order", order),
        azimuth=number("azimuth", azimuth),
        height=number("height", height, least=0),
    )
    given = read_grid(values, east, north, crs)
    share = padding_share(given.grid, padding)
    return filter_result(given, derivatives.differentiate(given.grid, settings, share, JOURNAL.warn), with_error)


@takes_grid
def upward_continuation(
    values: ArrayLike,
    east: ArrayLike,
    north: ArrayLike,
    height: float,
    *,
    padding: float | None = None,
    with_error: bool = False,
    crs: Any = None,
) -> FilterResult:
    """The field as it would be measured higher, in the grid's unit.

    height: Metres up.
    padding: Per cent of the grid on each side, as for ``derivative``.
    with_error: As for ``derivative``.
    """
    height = number("height", height)
    if height < 0:
        raise InputError("The height must not be negative. To go down, use downward_continuation.")
    given = read_grid(values, east, north, crs)
    share = padding_share(given.grid, padding)
    return filter_result(given, continue_field(given.grid, height, None, share, log_choice), with_error)


@takes_grid
def downward_continuation(
    values: ArrayLike,
    east: ArrayLike,
    north: ArrayLike,
    depth: float,
    *,
    cutoff: float | None = None,
    padding: float | None = None,
    with_error: bool = False,
    crs: Any = None,
) -> FilterResult:
    """The field as it would be measured lower, in the grid's unit. It means nothing below the top of a source.

    depth: Metres down, as a positive number.
    cutoff: Wavelengths shorter than this many metres are held back. If None, where noise overtakes the signal.
    padding: Per cent of the grid on each side, as for ``derivative``.
    with_error: As for ``derivative``.
    """
    depth = number("depth", depth)
    if depth < 0:
        raise InputError("The depth is positive down. To go up, use upward_continuation.")
    cutoff = optional("cutoff", cutoff, least=0)
    given = read_grid(values, east, north, crs)
    share = padding_share(given.grid, padding)
    return filter_result(given, continue_field(given.grid, -depth, cutoff, share, log_choice), with_error)


@takes_grid
def wavelength_filter(
    values: ArrayLike,
    east: ArrayLike,
    north: ArrayLike,
    *,
    shortest: float | None = None,
    longest: float | None = None,
    reject: bool = False,
    roll_off: str = "butterworth",
    order: float = bands.DEFAULT_ORDER,
    padding: float | None = None,
    with_error: bool = False,
    crs: Any = None,
) -> FilterResult:
    """The part of the grid within a range of wavelengths, in its unit.

    shortest, longest: The wavelengths kept, in metres. Give only the shortest for a low-pass, or only the longest
        for a high-pass, which also removes the mean and the trend.
    reject: Remove this range instead.
    roll_off: "butterworth" and "cosine" halve the amplitude at each limit. A "gaussian" low-pass leaves 61 %.
    order: The Butterworth order, from 1 to 64. The cosine is made about as steep.
    padding: Per cent of the grid on each side, as for ``derivative``.
    with_error: As for ``derivative``.
    """
    band = bands.Band(
        shortest=optional("shortest", shortest, least=0) or 0,
        longest=optional("longest", longest, least=0) or 0,
        reject=reject,
        roll_off=one_of("roll_off", roll_off, ROLL_OFFS),
        order=number("order", order, 1, 64),
    )
    given = read_grid(values, east, north, crs)
    share = padding_share(given.grid, padding)
    return filter_result(given, bands.filter_wavelengths(given.grid, band, share, JOURNAL.warn), with_error)


@takes_grid
def directional_filter(
    values: ArrayLike,
    east: ArrayLike,
    north: ArrayLike,
    strike: float | None = None,
    *,
    mode: str = "reject",
    half_width: float = strikes.DEFAULT_HALF_WIDTH,
    line_spacing: float | None = None,
    padding: float | None = None,
    with_error: bool = False,
    crs: Any = None,
) -> FilterResult:
    """The grid without, or with only, the features that run along one strike, in its unit.

    strike: Degrees clockwise from true north. If None, that of the strongest short stripes.
    mode: "reject" or "pass", which add up to the input, or "decorrugate", which rejects only what is narrower than
        four line spacings.
    half_width: Features this many degrees off the strike are halved. From 1 to 80.
    line_spacing: Metres between flight lines, for "decorrugate". If None, four cells.
    padding: Per cent of the grid on each side, as for ``derivative``.
    with_error: As for ``derivative``.
    """
    wedge = strikes.Wedge(
        action=one_of("mode", mode, MODES),
        strike=optional("strike", strike),
        half_width=number("half_width", half_width, 1, 80),
        line_spacing=optional("line_spacing", line_spacing, least=0),
    )
    given = read_grid(values, east, north, crs)
    share = padding_share(given.grid, padding)
    return filter_result(given, strikes.filter_strike(given.grid, wedge, share, log_choice), with_error)


@takes_grid
def regional_residual(
    values: ArrayLike,
    east: ArrayLike,
    north: ArrayLike,
    method: str = "polynomial",
    *,
    order: int = 1,
    height: float | None = None,
    wavelength: float | None = None,
    passes: int = regional.DEFAULT_PASSES,
    padding: float | None = None,
    crs: Any = None,
) -> dict[str, Array]:
    """A dict of the smooth ``regional`` and the ``residual``, which add up to the grid and are in its unit.

    method: "polynomial", "robust" for one that passes under strong anomalies, "continuation", "wavelength" or
        "hanning". Each uses one of the next four.
    order: Of the polynomial, from 1 for a plane to 6.
    height: Metres of upward continuation. If None, about a tenth of the grid's width.
    wavelength: The cut-off in metres. If None, about half the grid's width.
    passes: Of Hanning's kernel. n passes halve a wavelength of 3.8 √n cells.
    padding: Per cent of the grid on each side, as for ``derivative``.
    """
    separation = regional.Separation(
        method=one_of("method", method, REGIONALS),
        order=whole_number("order", order, 1, 6),
        height=optional("height", height, least=0),
        wavelength=optional("wavelength", wavelength, least=0),
        passes=whole_number("passes", passes, 1, 100_000),
    )
    given = read_grid(values, east, north, crs)
    share = padding_share(given.grid, padding, regional.GRIDS_IN_MEMORY)
    smooth_part = regional.regional_field(given.grid, separation, share, JOURNAL.warn, log_choice)
    return {"regional": given.restore(smooth_part), "residual": given.restore(given.grid.values - smooth_part)}


@takes_grid
def smooth(
    values: ArrayLike,
    east: ArrayLike,
    north: ArrayLike,
    method: str = "hanning",
    *,
    passes: int = 1,
    sigma: float | None = None,
    size: int = 3,
    kernel: ArrayLike | None = None,
    crs: Any = None,
) -> Array:
    """Each cell averaged with its neighbours, in the grid's unit. Blank cells stay blank and take no part.

    method: "hanning", "gaussian", "median" or "kernel". Each uses one of the next four.
    passes: Of Hanning's 3 × 3 kernel.
    sigma: The Gaussian's standard deviation in metres. If None, one cell.
    size: Cells across the median's window, an odd number.
    kernel: Rows of weights as they lie on the map, north first, however the grid's axes run. One without negative
        weights is scaled to an average; any other is applied as it is.
    """
    settings = smoothing.Smoothing(
        method=one_of("method", method, SMOOTHERS),
        passes=whole_number("passes", passes, 1, 100_000),
        sigma=optional("sigma", sigma, least=0),
        size=whole_number("size", size, 3, 101),
        kernel=table("kernel", kernel, "[[1, 2, 1], [2, 4, 2], [1, 2, 1]]"),
    )
    given = read_grid(values, east, north, crs)
    smoothing.require_smoothing_memory(given.grid.shape)
    return given.restore(smoothing.smooth_grid(given.grid, settings, log_choice))


@takes_grid
def power_spectrum(
    values: ArrayLike,
    east: ArrayLike,
    north: ArrayLike,
    *,
    count: int | None = None,
    ranges: ArrayLike | None = None,
    exponent: float = 0,
    fit_exponent: bool = True,
    crs: Any = None,
) -> dict[str, Any]:
    """A dict of the radially averaged ``spectrum``, its ``segments`` and the main ``depth``.

    The ``spectrum`` is a dict of arrays with a row for each ring: ``wavenumber`` in rad/m, ``wavelength`` in
    metres, ``power`` in the grid's unit squared times m², ``ln_power`` after scaling, and its segment's
    ``depth``. The ``segments`` have their ``longest`` and ``shortest`` wavelength, the ``depth`` and fractal
    ``exponent`` of the source that prevails there, and their standard errors ``depth_err`` and ``expon_err``.
    These four are NaN for ``noise``. The main depth is that of the source over whose segment the power falls
    most, or NaN if there is none. Depths are metres down from the observations (Spector and Grant, 1970).

    count: A number of straight pieces to fit, up to 8. If None, as few sources as explain the spectrum.
    ranges: Pairs of wavelengths in metres to fit instead, such as ``[(20000, 5000), (4000, 1000)]``.
    exponent: Power is first multiplied by k to this; about 2.9 for fractal magnetisation.
    fit_exponent: Where ``exponent`` is 0, fit one to each source. If False, the sources are uncorrelated.
    """
    if count is not None:
        count = whole_number("count", count, 1, 8)
    exponent = number("exponent", exponent, -6, 6)
    rows = table("ranges", ranges, "[(20000, 5000), (4000, 1000)]")
    if any(len(row) != 2 for row in rows):
        raise InputError("Each wavelength range needs two ends, such as (20000, 5000).")
    pairs = [(start, end) for start, end in rows]
    given = read_grid(values, east, north, crs)
    spectral_depth.require_spectrum_memory(given.grid.shape)
    fixed = spectral_depth.fixed_exponent(exponent, fit_exponent)
    found = spectral_depth.spectral_depths(given.grid, pairs, count, fixed, JOURNAL)
    return {"spectrum": found.ring_columns(), "segments": found.segment_columns(), "depth": found.depth}
