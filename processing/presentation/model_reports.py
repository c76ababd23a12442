"""Reports of sections, inversions and slices."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..geophysics.basics.grid import Array
from ..geophysics.forward.measurement import Measurement
from ..geophysics.forward.polygons import Body
from ..geophysics.forward.voxels import Voxels
from ..geophysics.modelling.invert_3d import Inversion
from ..geophysics.modelling.regularised_solver import Outcome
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
STRONGEST_SHADE = 0.3  # how far from the ramp's middle the strongest body's colour lies
LEAST_ROCK = 0.3  # the share of a layer that must be rock for the report to show it
SHOWN_LAYERS = (0.1, 0.3, 0.55)  # how far down among those layers the three slices lie


def body_colour(body: Body, bodies: Sequence[Body], measurement: Measurement) -> Any:
    """Blue for a negative contrast and red for a positive one, pale enough for labels."""
    values = [getattr(each.properties, measurement.fitted_property) for each in (body, *bodies)]
    strongest = max(abs(value) for value in values) or 1
    return ramps.colour_at(ramps.DIVERGING, 0.5 + STRONGEST_SHADE * values[0] / strongest)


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
    """``stations`` are distance plus i times elevation, in metres."""
    report = Report("Section model")
    order = np.argsort(stations.real)
    km = stations.real[order] / 1000
    ground = stations.imag[order]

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
            across = np.clip(outline.real / 1000, km[0], km[-1]).mean()
            up = (outline.imag.min() + outline.imag.max()) / 2
            label = plain(body_label(body, measurement))
            section.annotate(label, (across, up), ha="center", va="center", fontsize="small")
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


def inversion_report(inversion: Inversion, quantity: Quantity, notes: Sequence[str]) -> Report:
    report = Report(f"3D inversion for {quantity.name.lower()}")
    for note in notes:
        report.text(note)
    report.figure(
        "Slices, and sections through the strongest cell",
        lambda figure: _draw_slices(figure, inversion.voxels, quantity),
        (9.5, 6),
    )
    if inversion.outcome.curve:
        report.figure(
            "The Tikhonov curve, the convergence and the residuals",
            lambda figure: _draw_fit(figure, inversion.outcome, inversion.fit()["norm_res"]),
            (9.5, 3.2),
        )
    report.heading("How far to trust it")
    report.text(NON_UNIQUE)
    return report


def _draw_slices(figure: Any, voxels: Voxels, quantity: Quantity) -> None:
    mesh = voxels.mesh
    size = np.nan_to_num(np.abs(voxels.values))
    limit = float(size.max()) or 1.0
    _, row, column = np.unravel_index(np.argmax(size), size.shape)
    east = np.arange(mesh.columns + 1) * mesh.dx / 1000
    north = np.arange(mesh.rows + 1) * mesh.dy / 1000
    strongest_east = east[column : column + 2].mean()
    strongest_north = north[row : row + 2].mean()
    layers = np.flatnonzero(np.isfinite(voxels.values).mean(axis=(1, 2)) > LEAST_ROCK)

    layout = figure.add_gridspec(2, 6, height_ratios=[1.3, 1])
    for place, share in enumerate(SHOWN_LAYERS):
        layer = layers[int(share * len(layers))]
        title = f"Elevation {mesh.centres[layer]:,.0f} m"
        axes = figure.add_subplot(layout[0, 2 * place : 2 * place + 2], aspect=1, title=title)
        _image(axes, voxels.values[layer], east, north, limit)
        axes.plot([east[0], east[-1]], [strongest_north, strongest_north], color=GREY, lw=0.5)
        axes.plot([strongest_east, strongest_east], [north[0], north[-1]], color=GREY, lw=0.5)
    axes = figure.add_subplot(layout[1, :3], xlabel="East (km)", ylabel="Elevation (m)")
    _image(axes, voxels.values[:, row], east, mesh.elevations, limit)
    axes = figure.add_subplot(layout[1, 3:], xlabel="North (km)", ylabel="Elevation (m)")
    image = _image(axes, voxels.values[:, :, column], north, mesh.elevations, limit)
    figure.colorbar(image, ax=figure.axes, label=quantity.label, shrink=0.7)


def _draw_fit(figure: Any, outcome: Outcome, normalised_residuals: Array) -> None:
    tikhonov, history, residuals = figure.subplots(1, 3)
    curve = sorted(outcome.curve)
    tikhonov.loglog([point.norm for point in curve], [point.misfit for point in curve], "o-", color=BLUE)
    tikhonov.set(title="Tikhonov curve", xlabel="Model norm", ylabel="Normalised misfit")
    tikhonov.xaxis.set_minor_formatter(lambda *_: "")
    history.semilogy(np.arange(len(outcome.history)) + 1, outcome.history, color=BLUE)
    history.set(title="Convergence", xlabel="Iteration")
    for axes in (tikhonov, history):
        axes.axhline(1, color=RED, lw=0.8)
    residuals.hist(normalised_residuals, 31, color=BLUE)
    residuals.set(title="Residuals", xlabel="In standard errors")


def slice_report(values: Array, distance: Array, elevations: Array, quantity: Quantity) -> Report:
    report = Report(f"Section of {quantity.mention}")

    def draw(figure: Any) -> None:
        axes = figure.add_subplot(xlabel="Distance (km)", ylabel="Elevation (m)")
        limit = float(np.nanmax(np.abs(values))) or 1
        image = _image(axes, values, distance / 1000, elevations, limit)
        figure.colorbar(image, label=plain(quantity.label))

    report.figure("The vertical section", draw, (9, 4))
    return report
