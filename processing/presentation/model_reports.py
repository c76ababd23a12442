"""Reports of sections, inversions and slices."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..geophysics.basics.grid import Array
from ..geophysics.forward.measurement import Measurement
from ..geophysics.forward.polygons import Body
from ..geophysics.forward.voxels import Voxels
from ..geophysics.modelling.inversion import Outcome
from ..layers.provenance import Quantity
from . import ramps
from .ramps import BLUE, GREY, RED
from .report import Report, plain

NON_UNIQUE = (
    "Many models fit these data equally well. A small, strong, shallow body and a large, weak, deep one can give "
    "the same anomaly, and the data hardly constrain a body's base. The position in plan and the total excess "
    "mass are well determined; depth follows the depth weighting, and a smooth model spreads a body out and "
    "understates its contrast. Try other bounds and the compact option, and trust only what they share."
)


def body_colour(body: Body, bodies: Sequence[Body], measurement: Measurement) -> Any:
    """Blue for a negative contrast and red for a positive one, pale enough for labels."""
    values = [getattr(each.properties, measurement.fitted_property) for each in (body, *bodies)]
    return ramps.colour_at(ramps.DIVERGING, 0.5 + 0.3 * values[0] / (max(map(abs, values)) or 1))


def body_label(body: Body, measurement: Measurement) -> str:
    value = getattr(body.properties, measurement.fitted_property)
    return f"{body.name}\n{value:+.0f} kg/m³" if measurement.is_gravity else f"{body.name}\n{value:.3g} SI"


def section_report(
    bodies: Sequence[Body],
    stations: Array,
    observed: Array,
    calculated: Array,
    measurement: Measurement,
    notes: Sequence[str],
) -> Report:
    report, order = Report("Section model"), np.argsort(stations.real)
    km, ground = stations.real[order] / 1000, stations.imag[order]

    def draw(figure: Any) -> None:
        curves, section = figure.subplots(2, sharex=True, gridspec_kw={"height_ratios": [1, 1.3]})
        if np.isfinite(observed).any():
            curves.plot(km, observed[order], "o", ms=3, color="black", label="Observed")
        curves.plot(km, calculated[order], color=RED, label="Calculated")
        curves.set(ylabel=f"{measurement.component.value} ({measurement.component.unit})")
        curves.legend()
        for body in bodies:
            for number, ring in enumerate(body.rings):
                colour = "white" if number else body_colour(body, bodies, measurement).name()
                section.fill(ring.real / 1000, ring.imag, facecolor=colour, edgecolor="black", lw=0.8)
            outline = body.rings[0]
            middle = (
                np.clip(outline.real / 1000, km[0], km[-1]).mean(),
                (outline.imag.min() + outline.imag.max()) / 2,
            )
            section.annotate(
                plain(body_label(body, measurement)), middle, ha="center", va="center", fontsize="small"
            )
        section.plot(km, ground, color=GREY)
        margin = 0.02 * (km[-1] - km[0]) or 1
        section.set(xlabel="Distance (km)", ylabel="Elevation (m)", xlim=(km[0] - margin, km[-1] + margin))

    report.figure("Observed and calculated values over the section", draw, (8, 6))
    for note in notes:
        report.text(note)
    report.table(
        {
            "Body": "",
            "Density (kg/m³)": "+.0f",
            "Susceptibility (SI)": ".4g",
            "Remanence (A/m)": ".3g",
            "Strike length (m)": ",.0f",
        },
        [
            (b.name, b.properties.density, b.properties.susceptibility, b.properties.remanence, b.strike)
            for b in bodies
        ],
    )
    report.text("A good fit shows that a model is possible, not that it is right: others fit as well.")
    return report


def _image(axes: Any, values: Array, across: Array, up: Array, limit: float) -> Any:
    from matplotlib.colors import LinearSegmentedColormap

    colours = LinearSegmentedColormap.from_list("contrast", ramps.DIVERGING)
    axes.set_facecolor("#dfe3e8")
    return axes.pcolormesh(across, up, values, cmap=colours, vmin=-limit, vmax=limit, rasterized=True)


def inversion_report(
    outcome: Outcome, voxels: Voxels, quantity: Quantity, residual: Array, notes: Sequence[str]
) -> Report:
    report, mesh, size = (
        Report(f"3D inversion for {quantity.name.lower()}"),
        voxels.mesh,
        np.nan_to_num(np.abs(voxels.values)),
    )
    for note in notes:
        report.text(note)
    _, row, column = np.unravel_index(np.argmax(size), size.shape)
    east, north = (np.arange(n + 1) * step / 1000 for n, step in ((mesh.columns, mesh.dx), (mesh.rows, mesh.dy)))
    limit, layers = float(size.max()) or 1.0, np.flatnonzero(np.isfinite(voxels.values).mean(axis=(1, 2)) > 0.3)

    def draw_slices(figure: Any) -> None:
        layout = figure.add_gridspec(2, 6, height_ratios=[1.3, 1])
        for place, layer in enumerate(layers[(np.array([0.1, 0.3, 0.55]) * len(layers)).astype(int)]):
            axes = figure.add_subplot(
                layout[0, 2 * place : 2 * place + 2], aspect=1, title=f"Elevation {mesh.centres[layer]:,.0f} m"
            )
            _image(axes, voxels.values[layer], east, north, limit)
            axes.plot(
                [east[0], east[-1]],
                [north[row : row + 2].mean()] * 2,
                [east[column : column + 2].mean()] * 2,
                [north[0], north[-1]],
                color=GREY,
                lw=0.5,
            )
        for place, (values, across, label) in enumerate(
            [(voxels.values[:, row], east, "East"), (voxels.values[:, :, column], north, "North")]
        ):
            axes = figure.add_subplot(
                layout[1, 3 * place : 3 * place + 3], xlabel=f"{label} (km)", ylabel="Elevation (m)"
            )
            image = _image(axes, values, across, mesh.elevations, limit)
        figure.colorbar(image, ax=figure.axes, label=quantity.label, shrink=0.7)

    def draw_fit(figure: Any) -> None:
        tikhonov, history, residuals = figure.subplots(1, 3)
        _, misfit, norm = np.array(sorted(outcome.curve)).T
        tikhonov.loglog(norm, misfit, "o-", color=BLUE)
        tikhonov.set(title="Tikhonov curve", xlabel="Model norm", ylabel="Normalised misfit")
        tikhonov.xaxis.set_minor_formatter(lambda *_: "")
        history.semilogy(np.arange(len(outcome.history)) + 1, outcome.history, color=BLUE)
        history.set(title="Convergence", xlabel="Iteration")
        for axes in (tikhonov, history):
            axes.axhline(1, color=RED, lw=0.8)
        residuals.hist(residual, 31, color=BLUE)
        residuals.set(title="Residuals", xlabel="In standard errors")

    report.figure("Slices, and sections through the strongest cell", draw_slices, (9.5, 6))
    if outcome.curve:
        report.figure("The Tikhonov curve, the convergence and the residuals", draw_fit, (9.5, 3.2))
    report.heading("How far to trust it")
    report.text(NON_UNIQUE)
    return report


def slice_report(values: Array, distance: Array, elevations: Array, quantity: Quantity) -> Report:
    report = Report(f"Section of {quantity.mention}")

    def draw(figure: Any) -> None:
        axes = figure.add_subplot(xlabel="Distance (km)", ylabel="Elevation (m)")
        figure.colorbar(
            _image(axes, values, distance / 1000, elevations, float(np.nanmax(np.abs(values))) or 1),
            label=plain(quantity.label),
        )

    report.figure("The vertical section", draw, (9, 4))
    return report
