"""Reports of the network adjustment, the density estimate, merging and levelling."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..geophysics.basics.robust import rms
from ..geophysics.reduction.bouguer_density import DensityEstimate
from ..geophysics.reduction.network_adjustment import Adjustment
from ..geophysics.reduction.readings import Readings
from ..geophysics.reduction.survey_datums import Merger
from ..geophysics.reduction.tie_line_levelling import LineFit
from ..geophysics.reduction.times import HOUR, moment_text
from .ramps import BLUE, GREY, RED
from .report import Report, plain

MAX_PANELS = 24  # of drift curves
MAX_RESIDUALS = 20


def adjustment_report(result: Adjustment, readings: Readings, notes: Sequence[str]) -> Report:
    report = Report("Gravity network adjustment")
    for note in notes:
        report.text(note)
    scale_error = result.fit.scale_error()
    report.table(
        {"Meter": "", "Reading per mGal": ".6f", "Standard error": ".6f"},
        zip(readings.meters, result.fit.scale, np.where(scale_error == 0, np.nan, scale_error)),
    )
    _add_drift(report, result, readings)
    _add_tares(report, result, readings)
    _add_stations(report, result, readings)
    _add_residuals(report, result, readings)
    return report


def _add_drift(report: Report, result: Adjustment, readings: Readings) -> None:
    fit = result.fit
    data = fit.occupations
    titles = []
    table = []
    for loop, degree in enumerate(fit.terms.degrees):
        rows = np.flatnonzero(data.loop == loop)
        seconds = data.seconds[rows]
        meter = readings.meters[data.meter[rows[0]]]
        title = f"{meter} {moment_text(seconds[0], readings.times.dated)}".strip()
        drift = fit.drift(loop, seconds)[-1]
        titles.append(title)
        table.append((title, np.ptp(seconds) / HOUR, len(rows), degree, drift, rms(fit.residual[rows])))
    report.heading("Drift")
    report.table(
        {
            "Loop": "",
            "Hours": ".1f",
            "Occupations": "d",
            "Degree": "d",
            "Drift (mGal)": ".3f",
            "RMS (mGal)": ".4f",
        },
        table,
    )
    shown = titles[:MAX_PANELS]
    panel_rows = (len(shown) + 1) // 2

    def draw(figure: Any) -> None:
        for loop, title in enumerate(shown):
            axes = figure.add_subplot(panel_rows, min(len(shown), 2), loop + 1)
            _draw_drift(axes, result, loop)
            axes.set(title=plain(title), xlabel="Hours", ylabel="Drift (mGal)")

    report.figure("Drift curves, with the repeated occupations", draw, (8, 2.8 * panel_rows))


def _draw_drift(axes: Any, result: Adjustment, loop: int) -> None:
    fit = result.fit
    data = fit.occupations
    rows = np.flatnonzero(data.loop == loop)
    start = data.seconds[rows[0]]
    times = np.linspace(start, data.seconds[rows[-1]], 100)
    axes.plot((times - start) / HOUR, fit.drift(loop, times), color=BLUE)
    repeated = rows[result.visits[data.station[rows]] > 1]
    hours = (data.seconds[repeated] - start) / HOUR
    observed = fit.drift(loop, data.seconds[repeated]) + fit.residual[repeated]
    axes.errorbar(hours, observed, data.error[repeated], fmt="o", ms=3, color=RED, lw=0.6)


def _add_tares(report: Report, result: Adjustment, readings: Readings) -> None:
    report.heading("Suspected tares")
    doubts = result.suspected + result.unproven
    if not doubts:
        report.text("None. A tare shows only where repeats span it.")
        return
    data = result.fit.occupations
    table = []
    for doubt in doubts:
        before = readings.stations[data.station[doubt.earliest - 1]]
        after = readings.stations[data.station[doubt.latest]]
        moment = moment_text(data.seconds[doubt.latest], readings.times.dated)
        unsure = ", ".join(readings.stations[each] for each in doubt.stations)
        table.append((before, after, moment, doubt.tare.size, unsure))
    report.table({"Between": "", "and": "", "Before": "", "Step (mGal)": "+.3f", "Stations in doubt": ""}, table)
    if result.unproven:
        last = "last" if len(result.unproven) == 1 else f"last {len(result.unproven)}"
        report.text(f"The {last} of these may be uneven drift or a wrong reading instead, and cannot be removed.")


def _add_stations(report: Report, result: Adjustment, readings: Readings) -> None:
    table = []
    for station, (name, visits) in enumerate(zip(readings.stations, result.visits)):
        label = name if visits else f"{name} (not connected to a base)"
        residuals = result.fit.residual[result.fit.occupations.station == station]
        spread = np.ptp(residuals) if visits > 1 else np.nan
        table.append((label, result.gravity[station], result.error[station], visits, spread))
    report.heading("Stations and repeats")
    report.table(
        {"Station": "", "Gravity (mGal)": ".3f", "Sigma": ".3f", "Occupations": "d", "Range of repeats": ".3f"},
        table,
    )


def _add_residuals(report: Report, result: Adjustment, readings: Readings) -> None:
    data = result.fit.occupations
    residual = result.fit.residual
    table = [
        (readings.stations[data.station[row]], moment_text(data.seconds[row], readings.times.dated), residual[row])
        for row in np.argsort(-np.abs(residual))[:MAX_RESIDUALS]
    ]
    report.heading("Largest residuals")
    report.table({"Station": "", "Time": "", "Residual (mGal)": "+.4f"}, table)


def density_report(estimate: DensityEstimate) -> Report:
    parasnis, nettleton = estimate.parasnis, estimate.nettleton
    report = Report("Density of the topography")
    report.table(
        {"Method": "", "Density (kg/m³)": ".0f", "Standard error": ".0f"},
        [
            ("Parasnis", parasnis.value, parasnis.error),
            ("Nettleton", nettleton.value, nettleton.error),
        ],
    )

    def draw(figure: Any) -> None:
        left, right = figure.subplots(1, 2)
        left.plot(1000 * estimate.attraction, estimate.free_air, ".", color=GREY)
        ends = np.array([estimate.attraction.min(), estimate.attraction.max()])
        left.plot(1000 * ends, parasnis.value * ends, color=RED, label=f"{parasnis.value:.0f} kg/m³")
        left.set(
            title="Parasnis",
            xlabel="Pull at 1000 kg/m³, less trend (mGal)",
            ylabel="Free-air anomaly, less trend (mGal)",
        )
        left.legend()
        trials = nettleton.value + np.linspace(-900, 900, 121)
        right.plot(trials, estimate.correlation(trials), color=BLUE)
        right.axhline(0, color=GREY, lw=0.6)
        right.axvline(nettleton.value, color=RED, label=f"{nettleton.value:.0f} kg/m³")
        right.set(title="Nettleton", xlabel="Density (kg/m³)", ylabel="Correlation of Bouguer anomaly with height")
        right.legend()

    report.figure("Parasnis's line and Nettleton's correlation", draw)
    report.text(
        "The errors allow for anomalies that span many stations, and for noise in the heights, so they are often "
        "larger than the scatter about the line suggests. They assume that the geology does "
        "not follow the hills: where faults or hard rocks make the relief, they are too optimistic."
    )
    return report


def merge_report(result: Merger) -> Report:
    names = result.names
    report = Report("Merged surveys")
    stations = np.bincount(result.survey, minlength=len(names))
    duplicates = np.bincount(result.survey, result.duplicate, len(names))
    outliers = np.bincount(result.survey, result.outlier, len(names))
    report.table(
        {"Survey": "", "Offset removed": "+.3f", "Stations": ".0f", "Duplicates": ".0f", "Outliers": ".0f"},
        zip(names, result.offsets, stations, duplicates, outliers),
    )
    ties = []
    for tie in result.ties:
        basis = "common stations" if tie.common else "nearby stations"
        ties.append((names[tie.second], names[tie.first], tie.difference, tie.error, tie.count, basis))
    report.heading("Ties")
    report.table(
        {"Survey": "", "less survey": "", "Difference": "+.3f", "Standard error": ".3f", "Pairs": "d", "From": ""},
        ties,
    )
    return report


def levelling_report(result: LineFit, value_unit: str) -> Report:
    unit = f"({value_unit})" if value_unit else ""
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
