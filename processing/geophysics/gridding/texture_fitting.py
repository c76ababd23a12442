"""Which textures of the field the stations allow: the likeliest, and a sample of the others.

Stations seldom tell noise from shallow rocks, so the sample matters as much as the best fit.
"""

from __future__ import annotations

import numpy as np

from ..basics.grid import Array, Stations
from ..basics.lazy import optimize, spatial
from ..basics.progress import SILENT, Progress
from .source_sheets import Texture, sheet_correlation
from .variogram_fitting import IMPOSSIBLE, whiten

ONE_GROUP = 150  # up to this many stations, the likelihood is that of all together
GROUP_SIZE = 48
GROUPS = 30  # of neighbours, at most
THINNINGS = (6, 36)  # further groups are drawn from one station in so many, for the longer waves
THINNED_GROUPS = 3
ROUNDING = 1e-11  # of the field's variance: the least noise, which keeps the equations solvable

USUAL_EXPONENT, EXPONENT_SPREAD = 2.0, 0.7  # the power of real fields falls about as k to the −4
EXPONENT_LIMITS = (-0.5, 4.0)
# Logarithms of shares of the data's variance: for the main sheets, and for the veneer and the scatter.
LEVEL_LIMITS = (-25.0, 12.0)
SMALL_LIMITS = (-22.0, 1.0)
START_LEVELS = (-8, -5, -2)
START_SMALLS = (-11.5, -4.6)
SEARCH_STRIDES = (1.0, 0.5, 0.5, -1.0, 2.0, 2.0)
STOPPING = {"xatol": 1e3, "fatol": 0.1, "maxfev": 200}

# Real fields are not Gaussian and the groups overlap, so the likelihood counts for at most so many values.
INDEPENDENT_VALUES = 300
WARM_UP_ROUNDS = 3
STEPS_PER_ROUND = 200
KEPT_STEPS = 1000
FIRST_STRIDE = 0.15  # in each coordinate
STRIDE_SCALE = 0.9  # of the spread that the chain has shown so far


class Likelihood:
    """That of groups of neighbours, taken as independent of each other and each with a level of its own.

    ``variance`` is the square of each station's stated error. A texture is searched as a point of six coordinates:
    its exponent, and the logarithms of its other numbers.
    """

    def __init__(self, stations: Stations, variance: Array, depths: Array, spacing: float) -> None:
        self._depths = depths
        self._spacing = spacing
        self._data_variance = float(stations.values.var())
        groups = _groups(stations.positions)
        size = groups.shape[1]
        # Its columns combine a group's values so that their level cancels.
        contrasts = np.linalg.qr(np.ones((size, 1)), "complete")[0][:, 1:]
        positions = stations.positions[groups]
        squared = np.sum((positions[:, :, None] - positions[:, None]) ** 2, axis=-1)
        self._sheets = np.array([contrasts.T @ sheet_correlation(squared, depth) @ contrasts for depth in depths])
        self._stated = contrasts.T @ (variance[groups][:, :, None] * contrasts)
        self._values = stations.values[groups] @ contrasts
        self._tempering = min(1.0, INDEPENDENT_VALUES / self._values.size)
        top_limits = np.log([depths[0] / 2, depths[-1] / 2])
        bottom_limits = np.log([min(spacing, depths[-1]), 4 * depths[-1]])
        limits = [LEVEL_LIMITS, EXPONENT_LIMITS, top_limits, bottom_limits, SMALL_LIMITS, SMALL_LIMITS]
        self._lowest, self._highest = np.array(limits).T

    def best(self, progress: Progress = SILENT) -> Texture:
        """The likeliest texture, by Nelder and Mead's search from a quiet start and a noisy one."""
        found = []
        for number, small in enumerate(START_SMALLS):
            starts = [
                np.array([level, USUAL_EXPONENT, np.log(top), np.log(self._depths[-1]), small, small])
                for level in START_LEVELS
                for top in self._depths[:-1:2]
            ]
            found.append(self._search(min(starts, key=self._cost), progress.step(number, len(START_SMALLS))))
        return self._texture(min(found, key=self._cost))

    def sample(self, best: Texture, count: int, rng: np.random.Generator, progress: Progress) -> list[Texture]:
        """Textures in proportion to their likelihood, from a Metropolis chain that first learns its stride."""
        chain = self._point(best)[None]
        stride = FIRST_STRIDE * np.eye(chain.shape[1])
        rounds = WARM_UP_ROUNDS + 1
        for number in range(WARM_UP_ROUNDS):
            steps = self._walk(chain[-1], stride, STEPS_PER_ROUND, rng, progress.step(number, rounds))
            chain = np.vstack([chain, steps])
            least = (FIRST_STRIDE / 3) ** 2 * np.eye(chain.shape[1])
            stride = STRIDE_SCALE * np.linalg.cholesky(np.cov(chain.T) + least)
        kept = self._walk(chain[-1], stride, KEPT_STEPS, rng, progress.step(rounds - 1, rounds))
        return [self._texture(kept[index]) for index in np.linspace(0, len(kept) - 1, count).astype(int)]

    def _walk(
        self, point: Array, stride: Array, steps: int, rng: np.random.Generator, progress: Progress
    ) -> Array:
        cost = self._cost(point)
        visited = []
        for step in range(steps):
            progress(step / steps)
            proposal = point + stride @ rng.normal(size=len(point))
            proposed_cost = self._cost(proposal)
            if rng.exponential() > proposed_cost - cost:
                point, cost = proposal, proposed_cost
            visited.append(point)
        return np.array(visited)

    def _search(self, first: Array, progress: Progress) -> Array:
        def cost(point: Array) -> float:
            progress.check()
            return self._cost(np.clip(point, self._lowest, self._highest)) / self._tempering

        strides = np.diag(SEARCH_STRIDES)
        options = {"initial_simplex": np.vstack([first, first + strides]), **STOPPING}
        return np.clip(
            optimize.minimize(cost, first, method="Nelder-Mead", options=options).x, self._lowest, self._highest
        )

    def _texture(self, point: Array) -> Texture:
        level, top, bottom, veneer, scatter = np.exp(point[[0, 2, 3, 4, 5]]).tolist()
        # The level is that of the sheets that the stations see best, so that it hardly moves with the rest.
        reference = float(np.hypot(self._spacing, 2 * top))
        variance = self._data_variance
        return Texture(
            level * variance, reference, float(point[1]), top, bottom, veneer * variance, scatter * variance
        )

    def _point(self, texture: Texture) -> Array:
        level, veneer, scatter = (
            np.array([texture.variance, texture.veneer, texture.scatter]) / self._data_variance
        )
        point = np.log([level, 1, texture.top, texture.bottom, veneer, scatter])
        point[1] = texture.exponent
        return np.clip(point, self._lowest, self._highest)

    def _cost(self, point: Array) -> float:
        """Minus the logarithm of the texture's probability, but for a constant."""
        if (point < self._lowest).any() or (point > self._highest).any():
            return IMPOSSIBLE
        texture = self._texture(point)
        weights = texture.sheets(self._depths).variances
        noise = (texture.scatter + ROUNDING * weights.sum()) * np.eye(self._values.shape[1])
        try:
            factor = np.linalg.cholesky(np.tensordot(weights, self._sheets, 1) + self._stated + noise)
        except np.linalg.LinAlgError:
            return IMPOSSIBLE
        whitened = whiten(factor, self._values)
        misfit = np.log(np.einsum("gii->gi", factor)).sum() + np.sum(whitened**2) / 2
        return float(self._tempering * misfit + ((texture.exponent - USUAL_EXPONENT) / EXPONENT_SPREAD) ** 2 / 2)


def _groups(positions: Array) -> Array:
    """A row of station indices for each group."""
    count = len(positions)
    if count <= ONE_GROUP:
        return np.arange(count)[None]
    shuffled = np.random.default_rng(0).permutation(count)
    groups = []
    for thinning in (1, *THINNINGS):
        kept = shuffled[: max(count // thinning, GROUP_SIZE)]
        wanted = min(GROUPS if thinning == 1 else THINNED_GROUPS, -(-len(kept) // GROUP_SIZE))
        centres = spread_out(positions[kept[: 20 * GROUPS]], wanted)
        groups.append(kept[spatial.cKDTree(positions[kept]).query(centres, GROUP_SIZE)[1]])
    return np.vstack(groups)


def spread_out(positions: Array, count: int) -> Array:
    """The middles of ``count`` parts that each hold about as many of the positions."""
    if count == 1:
        return np.median(positions, axis=0)[None]
    along = positions[np.argsort(positions[:, np.argmax(np.ptp(positions, axis=0))])]
    first = count // 2
    cut = len(along) * first // count
    return np.vstack([spread_out(along[:cut], first), spread_out(along[cut:], count - first)])
