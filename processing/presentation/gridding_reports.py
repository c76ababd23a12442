"""Reports of kriging and of cross-validation."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..geophysics.basics.grid import Array
from ..geophysics.basics.robust import rms
from ..geophysics.gridding.cross_validation import METHOD_NAMES, METHODS, Validation
from ..geophysics.gridding.kriging import KrigedGrid, KrigingSettings, variogram_numbers
from ..geophysics.gridding.variogram import empirical_variogram
from ..layers.provenance import Quantity
from .ramps import BLUE, GREY, RED
from .report import Report, plain

LISTED_RESIDUALS = 20


def kriging_report(
    kriged: KrigedGrid, settings: KrigingSettings, quantity: Quantity, notes: Sequence[str], ids: Array
) -> Report:
    """``ids`` are the feature ids of the discounted stations."""
    report = Report(f"Variogram of {quantity.label}")
    for note in notes:
        report.text(note)
    variogram = kriged.variogram
    numbers = variogram_numbers(variogram, settings.convergence)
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
                numbers.get("shape", np.nan),
                variogram.ratio,
                numbers.get("azimuth", np.nan),
            )
        ],
    )
    lags, semivariance = empirical_variogram(kriged.fitted_to, variogram, settings.linear_drift)

    def draw(figure: Any) -> None:
        smooth = np.geomspace(lags[0] / 2, lags[-1], 200)
        modelled = variogram.nugget + variogram.sill * variogram.rise(smooth / variogram.range)
        for axes, scale in zip(figure.subplots(1, 2), ("linear", "log")):
            axes.plot(lags / 1000, semivariance, "o", color=GREY, label="Data")
            axes.plot(smooth / 1000, modelled, color=RED, label="Model")
            axes.set(xscale=scale, yscale=scale, xlabel="Lag along the longest range (km)", ylabel="Semivariance")
        axes.legend()

    if lags.size and semivariance.any():
        report.figure("The variogram, on linear and logarithmic axes", draw)
    report.text("The fit favours short lags, which decide the grid, so it may part from the data at long ones.")
    if len(ids):
        report.heading("Discounted stations")
        report.text("The score is the residual in standard deviations of the ground around the station.")
        report.table(
            {"Feature id": "d", "Value": ".6g", "Expected": ".6g", "Residual": "+.4g", "Score": "+.1f"},
            zip(ids, *kriged.discounted.fields().values()),
        )
    return report


def validation_report(result: Validation, ids: Array, quantity: Quantity) -> Report:
    """``ids`` are the feature ids of the tested stations."""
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
        [_errors(result, method) for method in METHODS],
    )
    observed = result.stations.values
    residual = result.random[result.best]

    def draw(figure: Any) -> None:
        bars, scatter = figure.subplots(1, 2)
        places = np.arange(len(METHODS))
        bars.barh(places + 0.2, [rms(result.random[each]) for each in METHODS], 0.4, color=BLUE, label="Random")
        bars.barh(places - 0.2, [rms(result.blocks[each]) for each in METHODS], 0.4, color=GREY, label="Blocks")
        bars.set(
            yticks=places,
            yticklabels=list(METHOD_NAMES.values()),
            xlabel=plain(Quantity("RMS error", quantity.unit).label),
        )
        bars.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncol=2, frameon=False)
        scatter.plot(observed, observed - residual, ".", ms=3, color=BLUE)
        scatter.axline((observed.mean(), observed.mean()), slope=1, color=RED, lw=0.8)
        scatter.set(xlabel="Observed", ylabel="Predicted", title=METHOD_NAMES[result.best])

    report.figure("The methods' errors, and predicted against observed values", draw)
    report.heading("Largest residuals")
    worst = np.argsort(-np.abs(residual))[:LISTED_RESIDUALS]
    report.table(
        {"Feature id": "d", "Value": ".6g", "Residual": "+.4g"},
        zip(ids[worst], observed[worst], residual[worst]),
    )
    return report


def _errors(result: Validation, method: str) -> list[str | float]:
    random = result.random[method]
    blocks = result.blocks[method]
    return [METHOD_NAMES[method], rms(random), _median_size(random), rms(blocks), _median_size(blocks)]


def _median_size(values: Array) -> float:
    return float(np.median(np.abs(values)))
