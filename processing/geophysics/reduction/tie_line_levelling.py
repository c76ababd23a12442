"""Tie-line levelling: offsets and slopes for each line that make the lines agree where they cross."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..basics.grid import Array, Stations
from ..basics.lazy import sparse
from ..basics.messages import some_of
from ..basics.progress import SILENT, Progress
from ..basics.robust import rms, robust_solve
from .crossovers import Crossovers, find_crossovers, step_lengths, ties_by_bearing
from .table_rows import RowJournal, number_labels

NEARBY = 150.0  # metres along each line within which the field should be calm
MOST_NEARBY = 50  # readings on either side that are looked at for this
LEAST_SUPPORT = 0.05  # of one crossover on calm ground
# Damping keeps the level of a block that few crossovers join to the rest. Slopes get more, since crossovers
# cannot see a warp that lines and ties share.
OFFSET_DAMPING = 1e-3
SLOPE_DAMPING = 0.01
UNTIED_DAMPING = 1e3  # holds a line without support at the usual offset


@dataclass(frozen=True)
class LineSurvey:
    """A row for each reading, in any order if there is a ``sequence``."""

    readings: Stations
    line: Sequence[str]  # empty where there is none
    on_tie: Array | None = None  # by default, ties are told by their bearing
    sequence: Array | None = None  # rises along each line
    unit: str = ""  # of the values, for messages


@dataclass(frozen=True)
class LineFit:
    correction: Array  # to subtract from each reading
    crossovers: Crossovers
    before: Array  # line less tie at each crossover
    after: Array
    weight: Array
    tied: Array  # whether each line has a usable crossover


@dataclass(frozen=True)
class Levelling:
    """``correction`` and ``levelled`` have every row of the survey, in its order."""

    correction: Array
    levelled: Array
    fit: LineFit
    crossing: Array  # the names at each crossover: a row of lines, and a row of ties

    def columns(self) -> dict[str, Array]:
        return {"level_corr": self.correction, "levelled": self.levelled}

    def crossover_columns(self) -> dict[str, Array]:
        return {
            "line": self.crossing[0],
            "tie": self.crossing[1],
            "before": self.fit.before,
            "after": self.fit.after,
            "weight": self.fit.weight,
        }


def marked_as_ties(kinds: Sequence[str]) -> Array:
    """Which line types start with T."""
    return np.array([kind[:1] in ("T", "t") for kind in kinds])


def level_survey(
    survey: LineSurvey, slopes: bool, hold_ties: bool, journal: RowJournal, progress: Progress = SILENT
) -> Levelling:
    """The values less a correction for each line, in their own unit; NaN for an incomplete row."""
    readings = survey.readings
    labels = np.array(survey.line, object)
    sequence = np.arange(len(readings)) if survey.sequence is None else survey.sequence
    usable = np.isfinite(readings.east + readings.north + readings.values + sequence) & (labels != "")
    journal.incomplete(~usable, "a position, a value or a line")

    # A tie may bear the same number as a survey line.
    on_tie = np.zeros(len(readings), bool) if survey.on_tie is None else survey.on_tie
    lines, line = number_labels(list(zip(labels[usable], on_tie[usable])))
    names = np.array([name for name, _ in lines], object)
    sorting = np.lexsort([sequence[usable], line])
    rows = np.flatnonzero(usable)[sorting]
    line = line[sorting]
    stations = readings.take(rows)
    is_tie = ties_by_bearing(stations, line) if survey.on_tie is None else np.array([tie for _, tie in lines])

    fit = fit_lines(stations, line, is_tie, slopes, hold_ties, progress)
    journal.log(
        f"{np.sum(~is_tie)} lines and {is_tie.sum()} ties cross {len(fit.before):,} times. The RMS misfit "
        f"goes from {rms(fit.before):.4g} to {rms(fit.after):.4g} {survey.unit}."
    )
    if not fit.tied.all():
        untied = some_of(names[~fit.tied].tolist())
        journal.warn(f"Line {untied} has no usable crossover, and gets the median correction.")
    correction = np.full(len(readings), np.nan)
    correction[rows] = fit.correction
    return Levelling(correction, readings.values - correction, fit, names[line[fit.crossovers.start]])


def fit_lines(
    stations: Stations, line: Array, is_tie: Array, slopes: bool, hold_ties: bool, progress: Progress = SILENT
) -> LineFit:
    """For readings grouped by line and in order along it.

    Unless the ties are held, the corrections are the smallest that serve, so the survey's level is kept.
    """
    crossovers = find_crossovers(stations, line, is_tie)
    progress(0.6)
    on_line, on_tie = crossovers.sample(stations.values)
    before = on_line - on_tie
    weight = _steadiness(stations, line, crossovers)
    lines = len(is_tie)
    crossing = line[crossovers.start]
    along = _distance_along(stations, line) if slopes else np.zeros(len(line))
    design = _design(crossing, crossovers.sample(along), lines, hold_ties)
    damping = np.repeat([OFFSET_DAMPING, SLOPE_DAMPING], lines)
    first_solution, _ = robust_solve(design, before, weight, damping)

    # A line whose few crossovers are all unsteady would take their error as its offset, and show as a stripe.
    # It gets the usual offset of its kind instead.
    support = np.bincount(crossing.ravel(), np.tile(weight, 2), lines)
    tied = support >= LEAST_SUPPORT
    usual = np.r_[_usual_offsets(first_solution[:lines], is_tie, tied), np.zeros(lines)]
    damping = damping + np.tile(np.where(tied, 0, UNTIED_DAMPING), 2)
    solution, final_weight = robust_solve(design, before - design @ usual, weight, damping)
    solution += usual

    offset, slope = solution[:lines], solution[lines:]
    correction = offset[line] + slope[line] * along
    return LineFit(correction, crossovers, before, before - design @ solution, final_weight, tied)


def _design(crossing: Array, along: Array, lines: int, hold_ties: bool) -> Any:
    """A row for each crossover, with a column for each line's offset and then one for each line's slope."""
    count = crossing.shape[1]
    entries = (np.tile(np.arange(count), 2), crossing.ravel())
    signs = np.repeat([1.0, 0.0 if hold_ties else -1.0], count)
    offsets = sparse.csr_matrix((signs, entries), (count, lines))
    slopes = sparse.csr_matrix((signs * along.ravel(), entries), (count, lines))
    return sparse.hstack([offsets, slopes]).tocsr()


def _usual_offsets(offsets: Array, is_tie: Array, tied: Array) -> Array:
    """For each line, the median offset of the tied lines of its kind."""
    usual = np.zeros(len(offsets))
    for kind in (is_tie, ~is_tie):
        if (kind & tied).any():
            usual[kind] = np.median(offsets[kind & tied])
    return usual


def _steadiness(stations: Stations, line: Array, crossovers: Crossovers) -> Array:
    """Weights from 0 to 1. Where the field changes quickly, a small error of position or height makes a misfit."""
    step = np.median(step_lengths(stations)[crossovers.start])
    count = int(np.clip(NEARBY / step, 1, MOST_NEARBY))
    own_line = line[crossovers.start][..., None]
    around = crossovers.start[..., None] + np.arange(1 - count, count + 1)
    around = np.clip(around, np.searchsorted(line, own_line), np.searchsorted(line, own_line, "right") - 1)
    on_line, on_tie = np.ptp(stations.values[around], axis=-1)
    change = np.hypot(on_line, on_tie)
    usual_change = np.median(change) or 1
    return 1 / (1 + (change / usual_change) ** 2)


def _distance_along(stations: Stations, line: Array) -> Array:
    """From −1 at a line's start to 1 at its end."""
    travelled = np.r_[0, np.cumsum(step_lengths(stations))]
    first = travelled[np.searchsorted(line, line)]
    last = travelled[np.searchsorted(line, line, "right") - 1]
    return (2 * travelled - first - last) / np.maximum(last - first, 1e-9)
