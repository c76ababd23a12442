"""Reports of spectra, Euler profiles, lineaments and geology."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..formats.tables.table import Columns
from ..geophysics.basics.grid import Array
from ..geophysics.basics.rounding import significant
from ..geophysics.basics.tracks import Profile
from ..geophysics.depth.euler_profile import ProfileSolutions, profile_gradients
from ..geophysics.filters.spectra import Rings
from ..geophysics.filters.spectral_depth import Segment
from ..layers.provenance import Quantity
from .ramps import BLUE, GREY, RED
from .report import Report, plain

MAX_UNITS_DRAWN = 30


def spectrum_report(
    rings: Rings, logarithm: Array, segments: Sequence[Segment], noise: Sequence[bool], name: str
) -> Report:
    report = Report(f"Power spectrum of {name}")
    k = rings.wavenumber

    def draw(figure: Any) -> None:
        axes = figure.subplots()
        axes.plot(1000 * k, logarithm, ".", ms=4, color=GREY)
        for segment, flat in zip(segments, noise):
            ends = k[segment.rings][[0, -1]]
            label = "Noise" if flat else f"{segment.depth:,.0f} ± {segment.error:,.0f} m"
            axes.plot(
                1000 * ends, segment.intercept - 2 * segment.depth * ends, "--" if flat else "-", lw=2, label=label
            )
        axes.set(xlabel="Wavenumber (rad/km)", ylabel="ln(power)", xlim=(0, None))
        axes.legend(title="Depth")

    report.figure("The radially averaged spectrum and its straight segments", draw)
    report.table(
        {
            "Longest wavelength (m)": ",.0f",
            "Shortest (m)": ",.0f",
            "Depth (m)": ",.0f",
            "Standard error (m)": ",.0f",
            "": "",
        },
        [
            (*(2 * np.pi / k[s.rings][[0, -1]]), s.depth, s.error, "noise" if flat else "")
            for s, flat in zip(segments, noise)
        ],
    )
    report.text(
        "A depth is the mean for the tops of many random sources. Wide or correlated sources steepen the spectrum "
        "and make it too great; gridding does the same at wavelengths below twice the station spacing. Trust no "
        "depth beyond a sixth of the grid's width."
    )
    return report


def euler_profile_report(sections: Sequence[tuple[str, Profile, ProfileSolutions]], quantity: Quantity) -> Report:
    report = Report(f"Euler profile of {quantity.mention}")
    for name, profile, found in sections[:20]:
        report.heading(name)

        def draw(figure: Any, profile: Profile = profile, found: ProfileSolutions = found) -> None:
            field, gradients, section = figure.subplots(3, sharex=True, gridspec_kw={"height_ratios": [1, 1, 1.7]})
            km = profile.distance / 1000
            field.plot(km, profile.values, color="black")
            field.set(ylabel=plain(quantity.unit or "Anomaly"), xlim=(km[0], km[-1]))
            for values, label, colour in zip(
                profile_gradients(profile), ("Along the line", "Downward"), (BLUE, RED)
            ):
                gradients.plot(km, 1000 * values, color=colour, label=label)
            gradients.set(ylabel=plain(f"{quantity.unit or 'Units'}/km"))
            gradients.legend(fontsize="small")
            for index, marker in zip(np.unique(found.index), "o^sDv<>" * 9):
                own = found.index == index
                section.plot(
                    found.distance[own] / 1000, found.depth[own], marker, ms=4, alpha=0.6, label=f"Index {index:g}"
                )
            section.set(
                xlabel="Distance (km)",
                ylabel="Depth (m)",
                ylim=(1.3 * np.percentile(np.r_[found.depth, 1], 95), 0),
            )
            if len(found.depth):
                section.legend(fontsize="small")

        report.figure("The anomaly, its gradients and the solutions", draw, (8, 7))
    report.text("The index whose solutions gather most tightly at a source is the likeliest for it.")
    return report


def draw_rose(axes: Any, strike: Array, length: Array, colour: str, label: str = "") -> None:
    """Kilometres in each 10° of strike. A petal's area, not its reach, is in proportion to them."""
    total = np.bincount(np.rint(strike / 10).astype(int) % 18, length / 1000, 18)
    axes.bar(
        np.radians(np.arange(0, 360, 10)),
        np.sqrt(np.tile(total, 2)),
        np.radians(10),
        color=colour,
        edgecolor="white",
        alpha=0.8,
        label=label,
    )
    axes.set(theta_zero_location="N", theta_direction=-1, axisbelow=True)
    axes.yaxis.set_major_formatter(lambda radius, _: f"{radius**2:.3g} km")
    axes.set_yticks(np.sqrt([significant(share * total.max(), 1) for share in (0.2, 0.8)]))
    axes.tick_params(axis="y", labelsize="small")


def lineament_report(strike: Array, length: Array, name: str) -> Report:
    report = Report(f"Lineaments of {name}")
    report.text(f"{len(strike):,} lineaments, {length.sum() / 1000:,.1f} km in all. Strikes are from true north.")
    if len(strike):
        report.figure(
            "Rose diagram, weighted by length",
            lambda f: draw_rose(f.add_subplot(polar=True), strike, length, BLUE),
            (5.5, 5.5),
        )
        total = np.bincount(np.rint(strike / 10).astype(int) % 18, length, 18)
        ranked = [
            (10 * n, total[n] / 1000, 100 * total[n] / total.sum()) for n in np.argsort(-total)[:6] if total[n]
        ]
        report.table({"Strike (°)": "d", "Length (km)": ",.1f", "Share (%)": ".0f"}, ranked)
    return report


def geology_report(columns: Columns, samples: dict[str, list[Array]], notes: Sequence[str]) -> Report:
    """``samples`` holds, for each quantity's label, its values in every unit."""
    report = Report("Summary by geological unit")
    for note in notes:
        report.text(note)
    titles = {
        "unit": ("Unit", ""),
        "area_km2": ("Area (km²)", ",.1f"),
        "mean": ("Mean", ".4g"),
        "median": ("Median", ".4g"),
        "std": ("Deviation", ".3g"),
        "depth_n": ("Depths", "d"),
        "depth_med": ("Median depth (m)", ",.0f"),
        "lin_dens": ("Lineaments (km/km²)", ".3f"),
    }
    shown = [name for name in titles if name in columns]
    report.table(dict(titles[name] for name in shown), zip(*(columns[name] for name in shown)))
    largest = np.sort(np.argsort(-columns["area_km2"])[:MAX_UNITS_DRAWN])
    panels = len(samples) + ("lin_dens" in columns)

    def draw(figure: Any) -> None:
        row = figure.subplots(1, panels, sharey=True, squeeze=False)[0]
        for axes, (label, values) in zip(row, samples.items()):
            for place, unit in enumerate(largest):
                if len(values[unit]):
                    low, first, middle, third, high = np.percentile(values[unit], [5, 25, 50, 75, 95])
                    axes.plot([low, high], [place] * 2, color=GREY, lw=1, zorder=0)
                    axes.barh(place, third - first, 0.55, first, color=BLUE)
                    axes.plot([middle] * 2, [place - 0.28, place + 0.28], color="black")
            axes.set_xlabel(plain(label))
        if "lin_dens" in columns:
            row[-1].barh(range(len(largest)), columns["lin_dens"][largest], 0.55, color=RED)
            row[-1].set_xlabel("Lineaments (km/km²)")
        row[0].set(
            yticks=range(len(largest)),
            yticklabels=[plain(str(n)[:30]) for n in columns["unit"][largest]],
            ylim=(len(largest) - 0.4, -0.6),
        )

    if panels:
        report.figure(
            "Medians, quartiles and the range from 5 to 95 % in each unit", draw, (9, 1.4 + 0.35 * len(largest))
        )
    return report
