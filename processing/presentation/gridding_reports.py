"""Reports of kriging and of cross-validation."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..geophysics.basics.grid import Array, Stations
from ..geophysics.basics.robust import rms
from ..geophysics.basics.trend import fit_plane
from ..geophysics.gridding.cross_validation import CURVATURE, KRIGING, METHODS, SOURCES, Validation
from ..geophysics.gridding.variogram import Model, Variogram, empirical_variogram
from ..layers.provenance import Quantity
from .ramps import BLUE, GREY, RED
from .report import Report, plain

METHOD_NAMES = {CURVATURE: "Minimum curvature", KRIGING: "Kriging", SOURCES: "Equivalent sources"}


def kriging_report(
    stations: Stations,
    variogram: Variogram,
    linear: bool,
    quantity: Quantity,
    convergence: float,
    notes: Sequence[str],
) -> Report:
    report = Report(f"Variogram of {quantity.label}")
    for note in notes:
        report.text(note)
    shaped = variogram.model in (Model.MATERN, Model.POWER)
    report.table(
        {
            "Model": "",
            "Range (m)": ".4g",
            "Sill": ".4g",
            "Nugget": ".4g",
            "Shape": ".2f",
            "Anisotropy": ".2f",
            "Azimuth (°)": ".0f",
        },
        [
            (
                variogram.model.value,
                variogram.range,
                variogram.sill,
                variogram.nugget,
                variogram.shape if shaped else np.nan,
                variogram.ratio,
                (variogram.bearing + convergence) % 180 if variogram.ratio > 1 else np.nan,
            )
        ],
    )
    if linear:
        plane = fit_plane(stations.east, stations.north, stations.values)
        stations = Stations(
            stations.east, stations.north, stations.values - plane.at(stations.east, stations.north)
        )
    lags, semivariance = empirical_variogram(stations, variogram)

    def draw(figure: Any) -> None:
        smooth = np.geomspace(lags[0] / 2, lags[-1], 200)
        for axes, scale in zip(figure.subplots(1, 2), ("linear", "log")):
            axes.plot(lags / 1000, semivariance, "o", color=GREY, label="Data")
            axes.plot(
                smooth / 1000,
                variogram.nugget + variogram.sill * variogram.rise(smooth / variogram.range),
                color=RED,
                label="Model",
            )
            axes.set(xscale=scale, yscale=scale, xlabel="Lag along the longest range (km)", ylabel="Semivariance")
        axes.legend()

    if lags.size and semivariance.any():
        report.figure("The variogram, on linear and logarithmic axes", draw)
    report.text("The fit favours short lags, which decide the grid, so it may part from the data at long ones.")
    return report


def validation_report(result: Validation, stations: Stations, ids: Array, quantity: Quantity) -> Report:
    report = Report(f"Cross-validation of {quantity.label}")
    report.text(f"Recommended: {METHOD_NAMES[result.best]}, with the least product of the two RMS errors.")
    report.table(
        {
            "Method": "",
            "RMS, random": ".4g",
            "Median size, random": ".4g",
            "RMS, blocks": ".4g",
            "Median size, blocks": ".4g",
        },
        [
            (
                METHOD_NAMES[method],
                *(f(each[method]) for each in (result.random, result.blocks) for f in (rms, _median_size)),
            )
            for method in METHODS
        ],
    )
    residual = result.random[result.best]

    def draw(figure: Any) -> None:
        bars, scatter = figure.subplots(1, 2)
        for shift, label, each, colour in (
            (0.2, "Random", result.random, BLUE),
            (-0.2, "Blocks", result.blocks, GREY),
        ):
            bars.barh(
                np.arange(3) + shift, [rms(each[method]) for method in METHODS], 0.4, color=colour, label=label
            )
        bars.set(
            yticks=range(3),
            yticklabels=list(METHOD_NAMES.values()),
            xlabel=plain(Quantity("RMS error", quantity.unit).label),
        )
        bars.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncol=2, frameon=False)
        scatter.plot(stations.values, stations.values - residual, ".", ms=3, color=BLUE)
        scatter.axline((stations.values.mean(),) * 2, slope=1, color=RED, lw=0.8)
        scatter.set(xlabel="Observed", ylabel="Predicted", title=METHOD_NAMES[result.best])

    report.figure("The methods' errors, and predicted against observed values", draw)
    report.heading("Largest residuals")
    worst = np.argsort(-np.abs(residual))[:20]
    report.table(
        {"Feature id": "d", "Value": ".6g", "Residual": "+.4g"},
        zip(ids[worst], stations.values[worst], residual[worst]),
    )
    return report


def _median_size(values: Array) -> float:
    return float(np.median(np.abs(values)))
