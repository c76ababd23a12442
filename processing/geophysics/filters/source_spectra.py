"""A radial spectrum as the sum of white noise and sources, each with P = A k^−β exp(−2 k z).

β is 0 for the uncorrelated sources of Spector and Grant (1970), and positive for fractal ones. Powers add, so the
curve is fitted whole: straight pieces would bend toward their neighbours.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..basics.grid import Array
from ..basics.lazy import optimize
from ..basics.progress import SILENT, Progress

MAX_SOURCES = 4
SOURCE_COST = 11.0  # the misfit that one more source must save; chance saves that once in some hundreds
EXPONENT_LIMITS = (-2.0, 6.0)  # a sheet of dipoles has −2
USUAL_EXPONENT = 2.0  # what is expected of a fractal source before the fit,
EXPONENT_SPREAD = 1.5  # and how firmly
FIRST_FALLS = (3.0, 12.0, 50.0)  # in ln P across the spectrum, for the depths that a new source starts from
DEEPER = 3.0  # it also starts this many times as deep as the deepest so far
LEAST_CHANCE = 0.4  # of a fractal fit beside a likelier one, since a small exponent hides easily
MAX_STEPS = 40
RUN = 3  # neighbouring misses are summed by this many, so that a lasting one counts for more

#: The Hann window spreads a wave's power as 1:4:1 over its neighbours each way. These are the steps outward and
#: sideways, and their shares.
_OUTWARD = np.array([-1, 0, 1, -1, 0, 1])[:, None]
_SIDEWAYS = np.array([0, 0, 0, 1, 1, 1])[:, None]
_SHARES = np.array([2, 8, 2, 1, 4, 1])[:, None] / 18


@dataclass(frozen=True)
class Bands:
    """The points of a spectrum that are fitted."""

    wavenumber: Array  # rad/m
    logarithm: Array  # of the power
    error: Array  # of the logarithm
    blur: float  # the step in rad/m by which the window spreads a wave


@dataclass(frozen=True)
class Source:
    level: float  # ln A
    depth: float  # metres, positive down
    exponent: float
    depth_error: float = 0.0
    exponent_error: float = 0.0

    def logarithm(self, k: Array) -> Array:
        return self.level - self.exponent * np.log(k) - 2 * self.depth * k


@dataclass(frozen=True)
class Mixture:
    """Sources, deepest first, over a floor of noise."""

    sources: list[Source]
    floor: float  # ln P

    def parts(self, k: Array) -> Array:
        """The logarithm of each source's power, and in the last row that of the noise."""
        return np.array([*(source.logarithm(k) for source in self.sources), np.full(len(k), self.floor)])

    def logarithm(self, k: Array) -> Array:
        return np.asarray(np.logaddexp.reduce(self.parts(k)))


@dataclass(frozen=True)
class _Fit:
    """The unknowns are the floor, then each source's level, fall and, unless it is fixed, exponent.

    Wavenumbers count in units of the last band's, so a fall is 2 × depth × that wavenumber.
    """

    unknowns: Array
    misses: Array  # in standard errors: of the bands, and then of the exponents from the usual one
    covariance: Array
    exponent: float | None  # if it is fixed
    is_layered: bool  # whether its sources prevail in turn, deepest first; else one only patches a bump

    @property
    def table(self) -> Array:
        """A row of level, fall and exponent for each source."""
        return _as_table(self.unknowns, self.exponent)

    @property
    def errors(self) -> Array:
        """The standard errors of the ``table``."""
        return _as_table(np.sqrt(np.diag(self.covariance)), None if self.exponent is None else 0)

    def cost(self, scatter: float) -> float:
        """Minus twice the log of the evidence. An exponent costs as far as the data have narrowed it."""
        if not self.is_layered:
            return np.inf
        cost = float(self.misses @ self.misses) / scatter + SOURCE_COST * len(self.table)
        if self.exponent is None:
            narrowing = EXPONENT_SPREAD / (self.errors[:, 2] * np.sqrt(scatter))
            cost += 2 * float(np.log(np.maximum(narrowing, 1)).sum())
        return cost


def fit_mixture(bands: Bands, exponent: float | None, progress: Progress = SILENT) -> Mixture:
    """As few sources as explain the bands. Without an ``exponent`` they are uncorrelated or have their own."""
    kinds = [0.0, None] if exponent is None else [exponent]
    points = len(bands.wavenumber)
    floor = np.average(bands.logarithm, weights=bands.error**-2)
    by_count = [[_refine(bands, np.array([floor]), kind) for kind in kinds]]
    scatter = _scatter(by_count[0][0], points)
    for count in range(1, min(MAX_SOURCES, max(points // 6, 1)) + 1):
        progress(count / MAX_SOURCES)
        fits = [_with_one_more(bands, fit) for fit in by_count[-1]]
        if exponent is None:
            fits[1] = _best(
                [fits[1], _refine(bands, _as_unknowns(fits[0].unknowns[0], fits[0].table, None), None)]
            )
        scatter = min(scatter, *(_scatter(fit, points) for fit in fits))
        has_helped = min(fit.cost(1) for fit in fits) < min(fit.cost(1) for fit in by_count[-1])
        by_count.append(fits)
        if not has_helped:
            break
    rivals = min(by_count, key=lambda fits: min(fit.cost(scatter) for fit in fits))
    return _mixture(bands, rivals)


def _mixture(bands: Bands, rivals: list[_Fit]) -> Mixture:
    """The likeliest of fits with equally many sources. Its errors reach to the others, as far as they are likely.

    The fractal fit, if there is one, comes last.
    """
    scatter = min(_scatter(fit, len(bands.wavenumber)) for fit in rivals)
    costs = np.array([fit.cost(scatter) for fit in rivals])
    chances = np.exp((costs.min() - costs) / 2)
    chances[-1] = max(chances[-1], LEAST_CHANCE)
    chances /= chances.sum()
    best = rivals[int(np.argmin(costs))]
    table = best.table[np.argsort(-best.table[:, 1])]
    variance = np.zeros_like(table)
    for fit, chance in zip(rivals, chances):
        deepest_first = np.argsort(-fit.table[:, 1])
        variance += chance * (scatter * fit.errors[deepest_first] ** 2 + (fit.table[deepest_first] - table) ** 2)
    last = float(bands.wavenumber[-1])
    sources = [
        Source(
            level=level + exponent * float(np.log(last)),
            depth=fall / (2 * last),
            exponent=exponent,
            depth_error=fall_error / (2 * last),
            exponent_error=exponent_error,
        )
        for (level, fall, exponent), (_, fall_error, exponent_error) in zip(
            table.tolist(), np.sqrt(variance).tolist()
        )
    ]
    return Mixture(sources, float(best.unknowns[0]))


def _scatter(fit: _Fit, points: int) -> float:
    """How many times the misses' variance exceeds the expected one; at least 1."""
    if not fit.is_layered:
        return np.inf
    sums = np.convolve(fit.misses[:points], np.ones(RUN), "valid")
    freedom = max(points - len(fit.unknowns), 1) / points
    return max(float(np.mean(sums**2)) / RUN / freedom, 1.0)


def _with_one_more(bands: Bands, fit: _Fit) -> _Fit:
    """The best fit from several depths for the new source, which starts as strong as the spectrum allows."""
    k = bands.wavenumber / bands.wavenumber[-1]
    exponent = USUAL_EXPONENT if fit.exponent is None else fit.exponent
    falls = list(FIRST_FALLS)
    if len(fit.table) and DEEPER * fit.table[:, 1].max() > max(falls):
        falls.append(DEEPER * fit.table[:, 1].max())
    floor = min(fit.unknowns[0], bands.logarithm.min())
    trials = []
    for fall in falls:
        level = np.min(bands.logarithm + bands.error + exponent * np.log(k) + fall * k)
        table = np.vstack([fit.table, [level, fall, exponent]])
        trials.append(_refine(bands, _as_unknowns(floor, table, fit.exponent), fit.exponent))
    return _best(trials)


def _best(fits: list[_Fit]) -> _Fit:
    return min(fits, key=lambda fit: (not fit.is_layered, float(fit.misses @ fit.misses)))


def _as_table(unknowns: Array, exponent: float | None) -> Array:
    if exponent is None:
        return unknowns[1:].reshape(-1, 3)
    pairs = unknowns[1:].reshape(-1, 2)
    return np.column_stack([pairs, np.full(len(pairs), exponent)])


def _as_unknowns(floor: float, table: Array, exponent: float | None) -> Array:
    return np.append(floor, table if exponent is None else table[:, :2])


def _refine(bands: Bands, start: Array, exponent: float | None) -> _Fit:
    """Least squares in the logarithm of the power, as the window blurs it."""
    k = np.hypot(bands.wavenumber + _OUTWARD * bands.blur, _SIDEWAYS * bands.blur) / bands.wavenumber[-1]
    by_unknown = np.array([np.ones_like(k), -k, -np.log(k)])
    count = len(_as_table(start, exponent))
    per_source = 3 if exponent is None else 2
    picks_exponents = np.eye(len(start))[3::3] if exponent is None else np.zeros((0, len(start)))

    def predict(unknowns: Array) -> tuple[Array, Array]:
        parts = np.einsum("su,uob->sob", _as_table(unknowns, exponent), by_unknown) + np.log(_SHARES)
        return parts, np.logaddexp(np.logaddexp.reduce(parts.reshape(-1, k.shape[1])), unknowns[0])

    def misses(unknowns: Array) -> Array:
        _, total = predict(unknowns)
        unusual = (picks_exponents @ unknowns - USUAL_EXPONENT) / EXPONENT_SPREAD
        return np.concatenate([(total - bands.logarithm) / bands.error, unusual])

    def slopes(unknowns: Array) -> Array:
        parts, total = predict(unknowns)
        of_sources = np.einsum("sob,uob->sub", np.exp(parts - total), by_unknown[:per_source])
        of_all = np.vstack([np.exp(unknowns[0] - total), of_sources.reshape(-1, len(total))])
        return np.vstack([(of_all / bands.error).T, picks_exponents / EXPONENT_SPREAD])

    lowest = _as_unknowns(-np.inf, np.tile([-np.inf, 0, EXPONENT_LIMITS[0]], (count, 1)), exponent)
    highest = _as_unknowns(np.inf, np.tile([np.inf, np.inf, EXPONENT_LIMITS[1]], (count, 1)), exponent)
    with np.errstate(divide="ignore", invalid="ignore"):  # the solver copes with a part that has vanished
        found = optimize.least_squares(misses, start, slopes, (lowest, highest), ftol=1e-4, max_nfev=MAX_STEPS)
    # A part too weak to show has no slopes; the small diagonal gives it a huge error in place of none.
    covariance = np.linalg.inv(found.jac.T @ found.jac + 1e-6 * np.eye(len(start)))
    return _Fit(found.x, found.fun, covariance, exponent, _is_layered(_as_table(found.x, exponent), bands))


def _is_layered(table: Array, bands: Bands) -> bool:
    if len(table) < 2:
        return True
    k = bands.wavenumber / bands.wavenumber[-1]
    prevailing = np.argmax(table @ [np.ones_like(k), -k, -np.log(k)], axis=0)
    return bool((np.diff(table[prevailing, 1]) <= 0).all())
