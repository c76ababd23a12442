"""Reports of the network adjustment, the density estimate, merging and levelling."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..formats.text.times import iso_text
from ..geophysics.basics.grid import Array
from ..geophysics.basics.robust import rms
from ..geophysics.reduction.bouguer_density import DensityEstimate
from ..geophysics.reduction.network_adjustment import Adjustment
from ..geophysics.reduction.survey_datums import Tie
from ..geophysics.reduction.tie_line_levelling import Levelling
from .ramps import BLUE, GREY, RED
from .report import Report, plain

MAX_PANELS = 24


def moment_text(seconds: float, dated: bool) -> str:
    return (iso_text(round(seconds), "") or "").replace("T", " ") if dated else f"{seconds / 60:.0f} min"


def adjustment_report(
    result: Adjustment, stations: Sequence[str], meters: Sequence[str], dated: bool, notes: Sequence[str]
) -> Report:
    fit, data = result.fit, result.fit.occupations
    report = Report("Gravity network adjustment")
    for note in notes:
        report.text(note)
    report.table(
        {"Meter": "", "Reading per mGal": ".6f", "Standard error": ".6f"},
        [(name, scale, error or np.nan) for name, scale, error in zip(meters, fit.scale, fit.scale_error())],
    )
    report.heading("Drift")
    loops = [np.flatnonzero(data.loop == loop) for loop in range(len(fit.terms.degrees))]
    titles = [
        f"{meters[data.meter[rows[0]]]} {moment_text(data.seconds[rows[0]], dated)}".strip() for rows in loops
    ]
    report.table(
        {
            "Loop": "",
            "Hours": ".1f",
            "Occupations": "d",
            "Degree": "d",
            "Drift (mGal)": ".3f",
            "RMS (mGal)": ".4f",
        },
        [
            (
                title,
                np.ptp(data.seconds[rows]) / 3600,
                len(rows),
                degree,
                fit.drift(n, data.seconds[rows])[-1],
                rms(fit.residual[rows]),
            )
            for n, (title, rows, degree) in enumerate(zip(titles, loops, fit.terms.degrees))
        ],
    )
    visits = np.bincount(data.station, minlength=len(stations))
    shown = min(len(loops), MAX_PANELS)

    def draw_drift(figure: Any) -> None:
        for loop, rows in enumerate(loops[:shown]):
            axes = figure.add_subplot((shown + 1) // 2, min(shown, 2), loop + 1)
            start, repeated = data.seconds[rows[0]], rows[visits[data.station[rows]] > 1]
            times = np.linspace(start, data.seconds[rows[-1]], 100)
            axes.plot((times - start) / 3600, fit.drift(loop, times), color=BLUE)
            observed = fit.drift(loop, data.seconds[repeated]) + fit.residual[repeated]
            axes.errorbar(
                (data.seconds[repeated] - start) / 3600,
                observed,
                data.error[repeated],
                fmt="o",
                ms=3,
                color=RED,
                lw=0.6,
            )
            axes.set(title=plain(titles[loop]), xlabel="Hours", ylabel="Drift (mGal)")

    report.figure("Drift curves, with the repeated occupations", draw_drift, (8, 2.8 * ((shown + 1) // 2)))
    report.heading("Suspected tares")
    if result.tares:
        report.table(
            {"Between": "", "and": "", "Before": "", "Step (mGal)": "+.3f"},
            [
                (
                    stations[data.station[n - 1]],
                    stations[data.station[n]],
                    moment_text(data.seconds[n], dated),
                    size,
                )
                for n, size in result.tares
            ],
        )
    else:
        report.text("None. A tare shows only where repeats span it.")
    report.heading("Stations and repeats")
    report.table(
        {"Station": "", "Gravity (mGal)": ".3f", "Sigma": ".3f", "Occupations": "d", "Range of repeats": ".3f"},
        [
            (
                name if visits[n] else f"{name} (not connected to a base)",
                result.gravity[n],
                result.error[n],
                visits[n],
                np.ptp(fit.residual[data.station == n]) if visits[n] > 1 else np.nan,
            )
            for n, name in enumerate(stations)
        ],
    )
    report.heading("Largest residuals")
    report.table(
        {"Station": "", "Time": "", "Residual (mGal)": "+.4f"},
        [
            (stations[data.station[n]], moment_text(data.seconds[n], dated), fit.residual[n])
            for n in np.argsort(-np.abs(fit.residual))[:20]
        ],
    )
    return report


def density_report(estimate: DensityEstimate) -> Report:
    report = Report("Density of the topography")
    report.table(
        {"Method": "", "Density (kg/m³)": ".0f", "Standard error": ".0f"},
        [
            ("Parasnis", estimate.parasnis, estimate.parasnis_error),
            ("Nettleton", estimate.nettleton, estimate.nettleton_error),
        ],
    )

    def draw(figure: Any) -> None:
        left, right = figure.subplots(1, 2)
        left.plot(1000 * estimate.attraction, estimate.free_air, ".", color=GREY)
        ends = np.array([estimate.attraction.min(), estimate.attraction.max()])
        left.plot(1000 * ends, estimate.parasnis * ends, color=RED, label=f"{estimate.parasnis:.0f} kg/m³")
        left.set(
            title="Parasnis",
            xlabel="Pull at 1000 kg/m³, less trend (mGal)",
            ylabel="Free-air anomaly, less trend (mGal)",
        )
        left.legend()
        trials = estimate.nettleton + np.linspace(-900, 900, 121)
        right.plot(trials, estimate.correlation(trials), color=BLUE)
        right.axhline(0, color=GREY, lw=0.6)
        right.axvline(estimate.nettleton, color=RED, label=f"{estimate.nettleton:.0f} kg/m³")
        right.set(title="Nettleton", xlabel="Density (kg/m³)", ylabel="Correlation of Bouguer anomaly with height")
        right.legend()

    report.figure("Parasnis's line and Nettleton's correlation", draw)
    report.text(
        "Both methods assume that the geology's anomalies do not follow the hills, and the errors assume that "
        "stations are independent. Where faults or hard rocks make the relief, both are too optimistic."
    )
    return report


def merge_report(
    names: Sequence[str], survey: Array, offsets: Array, ties: Sequence[Tie], duplicate: Array, outlier: Array
) -> Report:
    report = Report("Merged surveys")
    counts = (np.bincount(survey, flags, len(names)) for flags in (None, duplicate, outlier))
    report.table(
        {"Survey": "", "Offset removed": "+.3f", "Stations": ".0f", "Duplicates": ".0f", "Outliers": ".0f"},
        zip(names, offsets, *counts),
    )
    report.heading("Ties")
    report.table(
        {"Survey": "", "less survey": "", "Difference": "+.3f", "Standard error": ".3f", "Pairs": "d", "From": ""},
        [
            (
                names[t.second],
                names[t.first],
                t.difference,
                t.error,
                t.count,
                "common stations" if t.common else "nearby stations",
            )
            for t in ties
        ],
    )
    return report


def levelling_report(result: Levelling, unit: str) -> Report:
    report = Report("Tie-line levelling")
    misfits = {"Before": result.before, "After": result.after}
    report.table(
        {"": "", "Crossovers": "d", f"RMS {unit}": ".3f", f"Median size {unit}": ".3f"},
        [(name, len(values), rms(values), np.median(np.abs(values))) for name, values in misfits.items()],
    )

    def draw(figure: Any) -> None:
        axes = figure.subplots()
        reach = np.percentile(np.abs(result.before), 95) or 1
        for (name, values), colour in zip(misfits.items(), (GREY, BLUE)):
            axes.hist(values, np.linspace(-reach, reach, 42), color=colour, alpha=0.65, label=name)
        axes.set(xlabel=plain(f"Line less tie {unit}"), ylabel="Crossovers")
        axes.legend()

    report.figure("Crossover misfits before and after", draw)
    return report
