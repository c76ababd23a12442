"""Making lines, and whole surveys, agree with each other."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...geophysics.basics.grid import Array
from ...geophysics.reduction import survey_datums
from ...geophysics.reduction.survey_datums import MergeOptions
from ...geophysics.reduction.tie_line_levelling import LineSurvey, level_survey, marked_as_ties
from ..arrays import label_text, read_labels
from ..data_arrays import per_station
from ..options import require_at_least
from ..results import log_choice
from .inputs import ROW_JOURNAL, read_numbers, read_stations


@per_station
def level_lines(
    values: ArrayLike,
    east: ArrayLike,
    north: ArrayLike,
    line: Any,
    *,
    tie: Any = None,
    order: ArrayLike | None = None,
    slope: bool = False,
    hold_ties: bool = False,
    crs: Any = None,
) -> dict[str, Any]:
    """A line survey levelled to its ties, in the unit of the values: ``levelled`` is the value less
    ``level_corr``. ``crossovers`` is a dict with each crossing's ``east``, ``north``, ``line`` and ``tie``, the
    line's value less the tie's ``before`` and ``after``, and its ``weight`` from 0 to 1.

    values: The anomaly, in order along each line.
    east, north: The readings' positions.
    line: Each reading's line, as a name or a number.
    tie: For each reading, True or a text that starts with T if it is on a tie. If None, ties are told by their
        bearing.
    order: A number that rises along each line, such as the fiducial, if the rows are out of order.
    slope: Whether each line gets a slope as well as an offset, which needs several ties.
    hold_ties: Whether the ties are level already. If not, the typical line keeps its level.
    """
    readings, points = read_stations(values, east, north, crs)
    count = len(readings)
    survey = LineSurvey(
        readings,
        line=read_labels("line", line, count),
        on_tie=None if tie is None else _read_ties(tie, count),
        sequence=None if order is None else read_numbers("order", order, count),
    )
    result = level_survey(survey, slope, hold_ties, ROW_JOURNAL)
    x, y = points.to_caller(result.fit.crossovers.east, result.fit.crossovers.north)
    return {**result.columns(), "crossovers": {"east": x, "north": y, **result.crossover_columns()}}


def _read_ties(tie: Any, count: int) -> Array:
    if np.asarray(tie).dtype.kind in "biuf":
        return read_numbers("tie", tie, count) > 0
    return marked_as_ties(read_labels("tie", tie, count))


@per_station
def merge_surveys(
    values: ArrayLike,
    east: ArrayLike,
    north: ArrayLike,
    survey: Any,
    *,
    reference: Any = None,
    same_distance: float = MergeOptions.same_distance,
    near_distance: float | None = None,
    outlier_threshold: float = MergeOptions.outlier_threshold,
    crs: Any = None,
) -> dict[str, Array]:
    """Several surveys on one datum, in the unit of the values. ``offset`` is how much a station's survey reads
    above the reference, or NaN if nothing ties it, and ``merged`` is the value less that. ``duplicate`` is True
    where a station repeats another, and ``outlier`` where its ``misfit`` to its neighbours stands out. ``clean``
    is ``merged`` with NaN for both kinds, ready for gridding.

    values: An anomaly that is reduced in one way for all surveys, usually the Bouguer anomaly.
    east, north: The stations' positions.
    survey: Each station's survey, as a name or a number. A station without one gets NaN.
    reference: The survey to keep as it is. If None, the first.
    same_distance: Metres within which two stations are the same.
    near_distance: Metres within which stations are compared if surveys share too few. If None, twice the distance
        between neighbours.
    outlier_threshold: In robust standard deviations of the misfit.
    """
    require_at_least(0, same_distance=same_distance)
    require_at_least(0, near_distance=near_distance)
    require_at_least(1, outlier_threshold=outlier_threshold)
    stations, _ = read_stations(values, east, north, crs)
    labels = read_labels("survey", survey, len(stations))
    named = np.array([bool(label) for label in labels])
    stations = replace(stations, values=np.where(named, stations.values, np.nan))
    options = MergeOptions(label_text(reference), same_distance, near_distance, outlier_threshold)
    merger = survey_datums.merge_surveys(stations, labels, options, ROW_JOURNAL, log_choice)
    columns = merger.columns()
    for flag in ("duplicate", "outlier"):
        columns[flag] = np.ma.filled(columns[flag], 0).astype(bool)
    return columns
