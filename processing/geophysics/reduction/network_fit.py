"""One weighted least-squares fit of a gravity network.

An occupation reads scale × gravity + the loop's offset and drift polynomial + any tares before it. Stations
enter the normal equations only on their diagonal, so they are eliminated and the rest is a small dense system.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..basics.grid import Array
from ..basics.lazy import sparse, special
from .occupations import Observations
from .small_samples import student_widening

FIXED = 1e-5  # mGal: the error of a base that is to be held
_VAGUE = 1e3  # the prior error of every other unknown, which keeps the system regular
_UNRESOLVED = 1e-4  # an unknown that keeps more than this share of its prior variance is not fixed by the data
_UNSEEN = 1e-6  # a step of which the other unknowns leave less than this share unexplained cannot be sized
_LUCK = 0.05  # repeats that agree well count as luck, unless chance would give them less often than this
_SCALE_ITERATIONS = 4  # of Gauss-Newton, since scale multiplies gravity


@dataclass(frozen=True)
class Bases:
    """Stations by number, with their known gravity and its standard error in mGal."""

    station: Array
    gravity: Array
    error: Array


@dataclass(frozen=True)
class Terms:
    """What is solved for besides gravity and the loops' offsets."""

    degrees: tuple[int, ...]  # of each loop's drift
    scaled: tuple[int, ...] = ()  # meters
    tares: tuple[int, ...] = ()  # the first occupation after each


class Tare(NamedTuple):
    """A step in a meter's readings."""

    first: int  # the first occupation after it
    size: float  # mGal


@dataclass(frozen=True)
class Steps:
    """For each occupation, the further tare that would best fit just before it."""

    size: Array  # mGal
    gain: Array  # by how much it would lower the misfit
    seen: Array  # whether repeats span it; if not, its size and gain are 0
    stretch: Array  # a number that is shared by the steps between the same two repeats, which fit equally well

    @property
    def choices(self) -> int:
        """How many different tares the repeats can tell apart."""
        return len(np.unique(self.stretch[self.seen]))

    def best(self) -> Tare:
        """The one that gains most."""
        return self._centred(int(np.argmax(self.gain)))

    def ranked(self, count: int) -> list[Tare]:
        """At most so many of those that gain most, each in another stretch."""
        order = np.argsort(-self.gain)
        order = order[self.seen[order]]
        leaders = np.sort(np.unique(self.stretch[order], return_index=True)[1])
        return [self._centred(int(each)) for each in order[leaders[:count]]]

    def _centred(self, best: int) -> Tare:
        """In the middle of its stretch, which leaves the fewest stations on its wrong side."""
        if self.seen[best]:
            equals = np.flatnonzero(self.seen & (self.stretch == self.stretch[best]))
            best = int(equals[len(equals) // 2])
        return Tare(best, float(self.size[best]))


class NetworkFit:
    """Every loop must be connected to a base, and occupations must be in order within their loops."""

    def __init__(self, occupations: Observations, bases: Bases, stations: int, terms: Terms) -> None:
        self.occupations = occupations
        self.terms = terms
        self._bases = bases
        self._stations = stations
        self._level = bases.gravity[0]  # gravity is solved relative to this, which keeps its digits
        times = [occupations.seconds[occupations.loop == loop] for loop in range(len(terms.degrees))]
        self._start = np.array([seconds.min() for seconds in times])
        self._span = np.array([max(np.ptp(seconds), 1) for seconds in times])
        self._first_term = np.r_[0, np.cumsum(np.array(terms.degrees) + 1)]
        self._weight = occupations.error**-2.0
        self.gravity = np.zeros(stations)
        self.scale = np.ones(int(occupations.meter.max()) + 1)
        self._solve(scaled=())
        if terms.scaled:
            for _ in range(_SCALE_ITERATIONS):
                self._solve(terms.scaled)
        self.gravity += self._level

    def with_terms(self, terms: Terms) -> NetworkFit:
        """Another fit of the same data."""
        return NetworkFit(self.occupations, self._bases, self._stations, terms)

    def _powers(self, loop: int, seconds: Array) -> Array:
        time = 2 * (seconds - self._start[loop]) / self._span[loop] - 1
        return np.polynomial.legendre.legvander(time, self.terms.degrees[loop])

    def _step_after(self, first: int) -> Array:
        loop = self.occupations.loop
        return ((loop == loop[first]) & (np.arange(len(loop)) >= first)).astype(float)

    def _other_columns(self, scaled: tuple[int, ...]) -> Any:
        """Of the design matrix: each loop's offset and drift, then the tares, then the changes of scale."""
        data = self.occupations
        loops = range(len(self.terms.degrees))
        drift = sparse.block_diag([self._powers(loop, data.seconds[data.loop == loop]) for loop in loops])
        tares = [self._step_after(first) for first in self.terms.tares]
        scales = [np.where(data.meter == meter, self.gravity[data.station], 0) for meter in scaled]
        columns = [sparse.csr_matrix(column[:, None]) for column in tares + scales]
        return sparse.hstack([drift, *columns]).tocsr()

    def _solve(self, scaled: tuple[int, ...]) -> None:
        data = self.occupations
        count = len(data)
        gain = self.scale[data.meter]
        self._others = self._other_columns(scaled)
        self._own = sparse.csr_matrix((gain, (np.arange(count), data.station)), (count, self._stations))
        # Large offsets would feel the prior, so each loop is first brought near its stations' level.
        near = gain * self.gravity[data.station]
        loop_offset = np.bincount(data.loop, data.value - near) / np.bincount(data.loop)
        values = data.value - loop_offset[data.loop]

        # Eliminate the stations from the normal equations.
        held = np.maximum(self._bases.error, FIXED) ** -2.0
        self._diagonal = np.bincount(data.station, self._weight * gain**2, self._stations)
        self._diagonal = self._diagonal + np.bincount(self._bases.station, held, self._stations) + 1e-12
        weighted = sparse.diags(self._weight) @ self._others
        self._coupling = sparse.diags(1 / self._diagonal) @ (self._own.T @ weighted)
        reduced = (self._others.T @ weighted - (self._own.T @ weighted).T @ self._coupling).toarray()
        prior = np.full(len(reduced), _VAGUE**-2.0)
        prior[self._first_term[:-1]] = 0  # the loops' offsets are free
        self._covariance = np.linalg.pinv(reduced + np.diag(prior), rcond=1e-15, hermitian=True)

        # Solve for the other unknowns, and from them for the stations.
        load = self._own.T @ (self._weight * values)
        load += np.bincount(self._bases.station, held * (self._bases.gravity - self._level), self._stations)
        self._solution = self._covariance @ (weighted.T @ values - self._coupling.T @ load)
        self.gravity = load / self._diagonal - self._coupling @ self._solution
        self.residual = values - gain * self.gravity[data.station] - self._others @ self._solution
        if scaled:
            self.scale[list(scaled)] += self._solution[-len(scaled) :]

        base_misfit = self.gravity[self._bases.station] + self._level - self._bases.gravity
        self.misfit = float(self._weight @ self.residual**2 + held @ base_misfit**2)
        self.freedom = count + len(held) - len(np.unique(data.station)) - len(reduced)

    @property
    def unit_error(self) -> float:
        """How many times larger the errors are than stated. A few repeats are not allowed to claim much."""
        return float(np.sqrt((self.misfit + 1) / (max(self.freedom, 0) + 1)))

    @property
    def error_factor(self) -> float:
        """The unit error, raised as far as the repeats are too few to be sure of it."""
        if self.freedom < 1:
            return self.unit_error
        if self.unit_error > 1:
            excess = (self.unit_error**2 - 1) * student_widening(self.freedom + 1) ** 2
            return float(np.sqrt(1 + excess))
        upper_limit = np.sqrt(self.misfit / special.chdtri(self.freedom, 1 - _LUCK))
        return float(np.clip(upper_limit, self.unit_error, 1))

    def _variance(self, own: Any, others: Any) -> Array:
        """The diagonal of MᵀN⁻¹M, for M given as its stations' rows and its other rows."""
        reduced = (others - self._coupling.T @ own).toarray()
        direct = own.multiply(own).T @ (1 / self._diagonal)
        return np.ravel(direct) + np.einsum("ij,ij->j", reduced, self._covariance @ reduced)

    def gravity_error(self) -> Array:
        """The standard error of each station, in mGal."""
        none = sparse.csr_matrix((len(self._solution), self._stations))
        return self.error_factor * np.sqrt(self._variance(sparse.identity(self._stations, format="csr"), none))

    def scale_error(self) -> Array:
        """The standard error of each meter's scale; 0 where that was not solved for."""
        error = np.zeros_like(self.scale)
        if self.terms.scaled:
            variance = np.diag(self._covariance)[-len(self.terms.scaled) :]
            error[list(self.terms.scaled)] = self.unit_error * np.sqrt(variance)
        return error

    def unresolved_loops(self) -> list[int]:
        """The loops whose repeats are too few for their drift's degree."""
        vague = np.diag(self._covariance) > _UNRESOLVED * _VAGUE**2
        ends = zip(self._first_term[:-1], self._first_term[1:])
        return [loop for loop, (first, stop) in enumerate(ends) if vague[first + 1 : stop].any()]

    def drift(self, loop: int, seconds: Array) -> Array:
        """The meter's drift since the loop began, in mGal."""
        coefficients = self._solution[self._first_term[loop] : self._first_term[loop + 1]]
        return (self._powers(loop, seconds) - self._powers(loop, self._start[loop : loop + 1])) @ coefficients

    def tares(self) -> list[Tare]:
        """Those that were solved for."""
        sizes = self._solution[self._first_term[-1] :].tolist()
        return [Tare(first, size) for first, size in zip(self.terms.tares, sizes)]

    def _weighted_steps(self) -> Any:
        """A column for each occupation: the weights from there to the end of its loop."""
        counts = np.bincount(self.occupations.loop)
        steps = sparse.block_diag([np.tri(count) for count in counts], format="csc")
        return (sparse.diags(self._weight) @ steps).tocsc()

    def steps(self) -> Steps:
        weighted = self._weighted_steps()
        total = np.ravel(weighted.sum(axis=0))
        unexplained = total - self._variance(self._own.T @ weighted, self._others.T @ weighted)
        pull = weighted.T @ self.residual
        seen = unexplained > _UNSEEN * total
        size = np.where(seen, pull / np.maximum(unexplained, 1e-300), 0)

        station = self.occupations.station
        is_tie = (np.bincount(station)[station] > 1) | np.isin(station, self._bases.station)
        ties_before: Array = np.cumsum(is_tie) - is_tie
        return Steps(size, size * pull, seen, ties_before)

    def step_response(self, firsts: Array) -> Array:
        """How far an unmodelled step of 1 mGal before each of these occupations (columns) moves each station."""
        weighted = self._weighted_steps()[:, firsts]
        load = (self._own.T @ weighted).toarray()
        others = self._covariance @ ((self._others.T @ weighted).toarray() - self._coupling.T @ load)
        return load / self._diagonal[:, None] - self._coupling @ others
