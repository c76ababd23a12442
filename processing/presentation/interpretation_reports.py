"""Reports of spectra, Euler profiles, lineaments and geology."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..formats.tables.table import Columns
from ..geophysics.basics.grid import Array
from ..geophysics.basics.rounding import significant
from ..geophysics.basics.tracks import Profile
from ..geophysics.depth.euler_profile import ProfileSolutions, profile_gradients
from ..geophysics.filters.spectral_depth import SpectralDepths
from ..layers.provenance import Quantity
from .ramps import BLUE, GREY, RED
from .report import Report, plain

MAX_SECTIONS_DRAWN = 20
MAX_UNITS_DRAWN = 30
MAX_NAME_LENGTH = 30  # of a unit, on an axis
MAX_STRIKES_LISTED = 6
PETAL = 10  # degrees of strike
INDEX_MARKERS = "o^sDv<>"

#: The heading and the format of each column that a summary may have.
GEOLOGY_COLUMNS = {
    "unit": ("Unit", ""),
    "area_km2": ("Area (km²)", ",.1f"),
    "mean": ("Mean", ".4g"),
    "median": ("Median", ".4g"),
    "std": ("Deviation", ".3g"),
    "depth_n": ("Depths", "d"),
    "depth_med": ("Median depth (m)", ",.0f"),
    "lin_dens": ("Lineaments (km/km²)", ".3f"),
}


class EulerSection(NamedTuple):
    name: str
    profile: Profile
    solutions: ProfileSolutions


def spectrum_report(found: SpectralDepths, name: str) -> Report:
    report = Report(f"Power spectrum of {name}")
    k = found.rings.wavenumber

    def draw(figure: Any) -> None:
        axes = figure.subplots()
        axes.plot(1000 * k, found.logarithm, ".", ms=4, color=GREY)
        for segment, is_noise in zip(found.segments, found.noise):
            own = k[segment.rings]
            fitted = segment.logarithm(own) + found.scaling[segment.rings]
            label = "Noise" if is_noise else f"{segment.depth:,.0f} ± {segment.error:,.0f} m"
            axes.plot(1000 * own, fitted, "--" if is_noise else "-", lw=2, label=label)
        axes.set(xlabel="Wavenumber (rad/km)", ylabel="ln(power)", xlim=(0, None))
        axes.legend(title="Depth")

    report.figure("The radially averaged spectrum and its segments", draw)
    rows = []
    for segment, is_noise in zip(found.segments, found.noise):
        longest, shortest = 2 * np.pi / k[segment.rings][[0, -1]]
        depth = f"{segment.depth:,.0f} ± {segment.error:,.0f}"
        exponent = f"{segment.exponent:.1f} ± {segment.exponent_error:.1f}"
        rows.append((longest, shortest, "noise", "") if is_noise else (longest, shortest, depth, exponent))
    report.table({"Longest wavelength (m)": ",.0f", "Shortest (m)": ",.0f", "Depth (m)": "", "Exponent": ""}, rows)
    report.text(
        "A depth is the mean for the tops of many random sources, and ± is a standard error. The exponent is 0 "
        "for uncorrelated sources, and greater for wide or fractal ones. Gridding steepens the spectrum at "
        "wavelengths below twice the station spacing, and makes depths there too great. Trust no depth beyond a "
        "sixth of the grid's width."
    )
    return report


def euler_profile_report(sections: Sequence[EulerSection], quantity: Quantity) -> Report:
    report = Report(f"Euler profile of {quantity.mention}")
    for section in sections[:MAX_SECTIONS_DRAWN]:
        report.heading(section.name)
        draw = partial(_draw_section, section, quantity.unit)
        report.figure("The anomaly, its gradients and the solutions", draw, (8, 7))
    report.text("The index whose solutions gather most tightly at a source is the likeliest for it.")
    return report


def _draw_section(section: EulerSection, unit: str, figure: Any) -> None:
    top, middle, bottom = figure.subplots(3, sharex=True, gridspec_kw={"height_ratios": [1, 1, 1.7]})
    km = section.profile.distance / 1000
    top.plot(km, section.profile.values, color="black")
    top.set(ylabel=plain(unit or "Anomaly"), xlim=(km[0], km[-1]))

    gradients = profile_gradients(section.profile)
    middle.plot(km, 1000 * gradients.along, color=BLUE, label="Along the line")
    middle.plot(km, 1000 * gradients.down, color=RED, label="Downward")
    middle.set(ylabel=plain(f"{unit or 'Units'}/km"))
    middle.legend(fontsize="small")

    found = section.solutions
    for index, marker in zip(np.unique(found.index), itertools.cycle(INDEX_MARKERS)):
        own = found.index == index
        bottom.plot(
            found.distance[own] / 1000, found.depth[own], marker, ms=4, alpha=0.6, label=f"Index {index:g}"
        )
    # Deep strays must not set the scale, and a section without solutions still needs one.
    deepest = 1.3 * np.percentile(np.r_[found.depth, 1], 95)
    bottom.set(xlabel="Distance (km)", ylabel="Depth (m)", ylim=(deepest, 0))
    if len(found):
        bottom.legend(fontsize="small")


def _length_by_strike(strike: Array, length: Array) -> Array:
    """The total in each petal, of which the first is centred on north."""
    petals = 180 // PETAL
    return np.bincount(np.rint(strike / PETAL).astype(int) % petals, length, petals)


def _draw_rose(strike: Array, length: Array, figure: Any) -> None:
    """A petal's area, not its reach, is in proportion to its kilometres."""
    total = _length_by_strike(strike, length / 1000)
    azimuth = np.radians(np.arange(0, 360, PETAL))
    reach = np.sqrt(np.tile(total, 2))
    axes = figure.add_subplot(polar=True)
    axes.bar(azimuth, reach, np.radians(PETAL), color=BLUE, edgecolor="white", alpha=0.8)
    axes.set(theta_zero_location="N", theta_direction=-1, axisbelow=True)
    axes.yaxis.set_major_formatter(lambda radius, _: f"{radius**2:.3g} km")
    axes.set_yticks(np.sqrt([significant(share * total.max(), 1) for share in (0.2, 0.8)]))
    axes.tick_params(axis="y", labelsize="small")


def lineament_report(strike: Array, length: Array, name: str) -> Report:
    """Strikes are in degrees from true north, and lengths in metres."""
    report = Report(f"Lineaments of {name}")
    report.text(f"{len(strike):,} lineaments, {length.sum() / 1000:,.1f} km in all. Strikes are from true north.")
    if len(strike):
        report.figure("Rose diagram, weighted by length", partial(_draw_rose, strike, length), (5.5, 5.5))
        total = _length_by_strike(strike, length)
        longest = np.argsort(-total)[:MAX_STRIKES_LISTED]
        rows = [(PETAL * n, total[n] / 1000, 100 * total[n] / total.sum()) for n in longest if total[n]]
        report.table({"Strike (°)": "d", "Length (km)": ",.1f", "Share (%)": ".0f"}, rows)
    return report


def geology_report(columns: Columns, samples: dict[str, list[Array]], notes: Sequence[str]) -> Report:
    """``samples`` holds, for each quantity's label, its values in every unit."""
    report = Report("Summary by geological unit")
    for note in notes:
        report.text(note)
    shown = [name for name in GEOLOGY_COLUMNS if name in columns]
    formats = dict(GEOLOGY_COLUMNS[name] for name in shown)
    report.table(formats, zip(*[columns[name] for name in shown]))
    largest = np.sort(np.argsort(-columns["area_km2"])[:MAX_UNITS_DRAWN])
    has_lineaments = "lin_dens" in columns
    panels = len(samples) + 1 if has_lineaments else len(samples)

    def draw(figure: Any) -> None:
        row = figure.subplots(1, panels, sharey=True, squeeze=False)[0]
        for axes, (label, values) in zip(row, samples.items()):
            _draw_boxes(axes, [values[unit] for unit in largest])
            axes.set_xlabel(plain(label))
        if has_lineaments:
            row[-1].barh(range(len(largest)), columns["lin_dens"][largest], 0.55, color=RED)
            row[-1].set_xlabel("Lineaments (km/km²)")
        names = [plain(str(name)[:MAX_NAME_LENGTH]) for name in columns["unit"][largest]]
        row[0].set(yticks=range(len(largest)), yticklabels=names, ylim=(len(largest) - 0.4, -0.6))

    if panels:
        size = (9, 1.4 + 0.35 * len(largest))
        report.figure("Medians, quartiles and the range from 5 to 95 % in each unit", draw, size)
    return report


def _draw_boxes(axes: Any, samples: Sequence[Array]) -> None:
    for place, values in enumerate(samples):
        if len(values):
            low, first, median, third, high = np.percentile(values, [5, 25, 50, 75, 95])
            axes.plot([low, high], [place, place], color=GREY, lw=1, zorder=0)
            axes.barh(place, third - first, 0.55, first, color=BLUE)
            axes.plot([median, median], [place - 0.28, place + 0.28], color="black")
