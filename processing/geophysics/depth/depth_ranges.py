"""The Euler clusters of many draws, matched with each other by place."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..basics.grid import Array
from ..basics.lazy import spatial
from .solutions import Solutions

LOW, HIGH = 0.05, 0.95  # the ends of a depth range, as shares of the draws
LEAST_DRAWS = 5  # a cluster that fewer find has no range to speak of
# Real bodies have sharper edges and quieter surroundings than random fields, so the draws scatter too little.
# Each end's ratio to the median is raised to this power, with which the range holds about nine times in ten.
WIDENING = 1.45


@dataclass(frozen=True)
class DepthRanges:
    """Positions on the grid and depths below it, in metres, with the most often found first."""

    east: Array
    north: Array
    depth: Array  # the median
    shallowest: Array
    deepest: Array
    found: Array  # the share of the draws, from 0 to 1

    def take(self, selection: Array) -> DepthRanges:
        return DepthRanges(*(column[selection] for column in vars(self).values()))

    def columns(self) -> dict[str, Array]:
        return {"depth": self.depth, "depth_lo": self.shallowest, "depth_hi": self.deepest, "found": self.found}


def match_clusters(draws: Sequence[Solutions], radius: float, least_share: float) -> DepthRanges:
    """The places where at least this share of the draws have a cluster within ``radius`` metres in plan.

    Depth plays no part in the matching, so that it cannot narrow the ranges. Each draw's nearest counts.
    """
    places = np.concatenate([np.column_stack([each.east, each.north]) for each in draws])
    depth = np.concatenate([each.depth for each in draws])
    draw = np.repeat(np.arange(len(draws)), [len(each) for each in draws])
    least = max(least_share * len(draws), LEAST_DRAWS)
    rows = []
    for centre, members in _gatherings(places, draw, radius, least) if len(places) else []:
        rows.append([*centre, *_quantiles(depth[members]), len(members) / len(draws)])
    table = np.array(rows).reshape(-1, 6)
    return DepthRanges(*table[np.argsort(-table[:, -1], kind="stable")].T)


def _gatherings(places: Array, draw: Array, radius: float, least: float) -> list[tuple[Array, Array]]:
    """Centres, the most crowded first and each clear of those before, with the indices of their members."""
    tree = spatial.cKDTree(places)

    def members_around(centre: Array) -> Array:
        near = np.array(tree.query_ball_point(centre, radius), int)
        near = near[np.argsort(np.linalg.norm(places[near] - centre, axis=1), kind="stable")]
        return near[np.unique(draw[near], return_index=True)[1]]

    crowding = tree.query_ball_point(places, radius / 2, return_length=True)
    is_taken = np.zeros(len(places), bool)
    found = []
    for seed in np.argsort(-crowding, kind="stable"):
        if is_taken[seed]:
            continue
        centre = places[seed]
        members = members_around(centre)
        if len(members) >= least:
            found.append((centre, members))
            is_taken[tree.query_ball_point(centre, 2 * radius)] = True
        else:
            is_taken[tree.query_ball_point(centre, radius / 2)] = True
    return found


def _quantiles(depths: Array) -> Array:
    """The median and the range's ends. A further draw falls below the k-th of n with a chance of k / (n + 1)."""
    chance = np.arange(1, len(depths) + 1) / (len(depths) + 1)
    quantiles = np.interp([0.5, LOW, HIGH], chance, np.sort(depths))
    return quantiles[0] * (quantiles / quantiles[0]) ** WIDENING
