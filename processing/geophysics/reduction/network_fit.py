"""One weighted least-squares fit of a gravity network.

An occupation reads scale × gravity + the loop's offset and drift polynomial + any tares before it. Stations
enter the normal equations only on their diagonal, so they are eliminated and the rest is a small dense system.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..basics.grid import Array
from ..basics.lazy import sparse
from .occupations import Observations

FIXED = 1e-5  # mGal: the error of a base that is to be held
_VAGUE = 1e3  # the prior error of every other unknown, which keeps the system regular


@dataclass(frozen=True)
class Bases:
    station: Array
    gravity: Array
    error: Array


@dataclass(frozen=True)
class Terms:
    """What is solved for besides gravity and the loops' offsets."""

    degrees: tuple[int, ...]  # of each loop's drift
    scaled: tuple[int, ...] = ()  # meters
    tares: tuple[int, ...] = ()  # the first occupation after each


class NetworkFit:
    """Every loop must be connected to a base, and occupations must be in order within their loops."""

    def __init__(self, occupations: Observations, bases: Bases, stations: int, terms: Terms) -> None:
        self.occupations, self.terms = occupations, terms
        self._bases, self._stations, self._level = bases, stations, bases.gravity[0]
        loop, loops = occupations.loop, len(terms.degrees)
        self._start = np.array([occupations.seconds[loop == each].min() for each in range(loops)])
        self._span = np.array([max(np.ptp(occupations.seconds[loop == each]), 1) for each in range(loops)])
        self._first_term = np.r_[0, np.cumsum(np.array(terms.degrees) + 1)]
        self._weight = occupations.error**-2.0
        self.gravity = np.zeros(stations)
        self.scale = np.ones(int(occupations.meter.max()) + 1)
        self._solve(scaled=())
        for _ in range(4 * bool(terms.scaled)):  # Gauss-Newton, since scale multiplies gravity
            self._solve(terms.scaled)
        self.gravity += self._level

    def _powers(self, loop: int, seconds: Array) -> Array:
        time = 2 * (seconds - self._start[loop]) / self._span[loop] - 1
        return np.polynomial.legendre.legvander(time, self.terms.degrees[loop])

    def step_after(self, first: int) -> Array:
        loop = self.occupations.loop
        return ((loop == loop[first]) & (np.arange(len(loop)) >= first)).astype(float)

    def _solve(self, scaled: tuple[int, ...]) -> None:
        data, count = self.occupations, len(self.occupations)
        gain = self.scale[data.meter]
        loops = range(len(self.terms.degrees))
        drift = sparse.block_diag([self._powers(each, data.seconds[data.loop == each]) for each in loops])
        extra = [self.step_after(first) for first in self.terms.tares]
        extra += [(data.meter == meter) * self.gravity[data.station] for meter in scaled]
        self._others = sparse.hstack([drift, *(sparse.csr_matrix(column[:, None]) for column in extra)]).tocsr()
        self._own = sparse.csr_matrix((gain, (np.arange(count), data.station)), (count, self._stations))
        # Large offsets would feel the prior, so each loop is first brought near its stations' level.
        near = gain * self.gravity[data.station]
        values = data.value - (np.bincount(data.loop, data.value - near) / np.bincount(data.loop))[data.loop]

        held = np.maximum(self._bases.error, FIXED) ** -2.0
        self._diagonal = np.bincount(data.station, self._weight * gain**2, self._stations)
        self._diagonal = self._diagonal + np.bincount(self._bases.station, held, self._stations) + 1e-12
        weighted = sparse.diags(self._weight) @ self._others
        self._coupling = sparse.diags(1 / self._diagonal) @ (self._own.T @ weighted)
        reduced = (self._others.T @ weighted - (self._own.T @ weighted).T @ self._coupling).toarray()
        prior = np.full(len(reduced), _VAGUE**-2.0)
        prior[self._first_term[:-1]] = 0
        self._covariance = np.linalg.pinv(reduced + np.diag(prior), rcond=1e-15, hermitian=True)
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

    def _variance(self, own: Any, others: Any) -> Array:
        """The diagonal of MᵀN⁻¹M, for M given as its stations' rows and its other rows."""
        reduced = (others - self._coupling.T @ own).toarray()
        direct = own.multiply(own).T @ (1 / self._diagonal)
        return np.ravel(direct) + np.einsum("ij,ij->j", reduced, self._covariance @ reduced)

    def gravity_error(self) -> Array:
        none = sparse.csr_matrix((len(self._solution), self._stations))
        return self.unit_error * np.sqrt(self._variance(sparse.identity(self._stations, format="csr"), none))

    def scale_error(self) -> Array:
        error = np.zeros_like(self.scale)
        if self.terms.scaled:
            variance = np.diag(self._covariance)[-len(self.terms.scaled) :]
            error[list(self.terms.scaled)] = self.unit_error * np.sqrt(variance)
        return error

    def unresolved_loops(self) -> list[int]:
        """The loops whose repeats are too few for their drift's degree."""
        vague = np.diag(self._covariance) > 1e-4 * _VAGUE**2
        ends = zip(self._first_term[:-1], self._first_term[1:])
        return [loop for loop, (first, stop) in enumerate(ends) if vague[first + 1 : stop].any()]

    def drift(self, loop: int, seconds: Array) -> Array:
        """The meter's drift since the loop began, in mGal."""
        coefficients = self._solution[self._first_term[loop] : self._first_term[loop + 1]]
        return (self._powers(loop, seconds) - self._powers(loop, self._start[loop : loop + 1])) @ coefficients

    def tare_sizes(self) -> Array:
        return self._solution[self._first_term[-1] :][: len(self.terms.tares)]

    def best_tare(self) -> tuple[int, float, float]:
        """The occupation before which a step would lower the misfit most, by how much, and the step's size."""
        loop = self.occupations.loop
        steps = sparse.block_diag([np.tri(count) for count in np.bincount(loop)], format="csc")
        weighted = sparse.diags(self._weight) @ steps
        total = np.ravel(weighted.sum(axis=0))
        unexplained = total - self._variance(self._own.T @ weighted, self._others.T @ weighted)
        pull = weighted.T @ self.residual
        size = np.where(unexplained > 1e-6 * total, pull / np.maximum(unexplained, 1e-300), 0)
        best = int(np.argmax(size * pull))
        return best, float(size[best] * pull[best]), float(size[best])
