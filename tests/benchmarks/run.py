"""Runs the benchmarks named on the command line, or all, and prints each figure beside its target."""

import os
import runpy
import sys
from functools import partial
from pathlib import Path

import accuracy
import numpy as np
import problems
from measure import call, command
from support.data import SHARED

ours = partial(call, sys.executable, "ours")
peer = partial(call, os.environ["PEER_PYTHON"], "peers")


def show(label, value, unit="", least=None, most=None):
    limits = [
        f"{words} {limit:g}" for words, limit in (("at least", least), ("at most", most)) if limit is not None
    ]
    target = ", ".join(limits)
    missed = (least is not None and not value >= least) or (most is not None and not value <= most)
    print(f"  {label:<52}{value:>9.3g} {unit:<6}{target:<15}{'MISSED' * missed}".rstrip(), flush=True)


def cost(label, outcome, seconds=None, gb=None):
    show(label, outcome["seconds"], "s", most=seconds)
    show("  peak memory", outcome["gb"], "GB", most=gb)


def algorithm(name, **parameters):
    return ours("algorithm", name, parameters)


def terrain():
    """1,000 stations on a DEM of 2000 × 2000"""
    mine, theirs = ours("terrain_correction"), peer("terrain_correction", 10)
    cost("GravMag", mine, gb=1)
    cost("Harmonica's prism layer, 10 of the stations", theirs)
    show("Times faster", 100 * theirs["seconds"] / mine["seconds"], least=100)
    show(
        "Largest difference", 100 * np.abs(np.divide(mine["values"][:10], theirs["values"]) - 1).max(), "%", most=1
    )


def curvature():
    """The Osborne survey: 990,987 points, 50 m cells, tension 0.25"""
    if not SHARED.exists():
        print("  Skipped: needs ../shared/data.")
        return
    ours("write_osborne")
    options = f"-R{'/'.join(map(str, problems.OSBORNE_REGION))} -I50 -bi3d"
    script = f"gmt blockmean osborne.bin {options} -bo3d | gmt surface {options} -T0.25 -Gsurface.nc"
    gmt, mine = command(["sh", "-c", script]), ours("minimum_curvature", 50)
    cost("GMT blockmean and surface", gmt)
    cost("GravMag from arrays", mine, gb=1)
    show("  times faster", gmt["seconds"] / mine["seconds"], least=2)
    show("  largest change in the last cycles", mine["change"] if mine["converged"] else np.inf, "nT")
    parameters = ["INPUT=osborne.gpkg", "FIELD=value", "CELL_SIZE=50", "TENSION=0.25", "OUTPUT=osborne.tif"]
    whole = command([os.environ["QGIS_PROCESS"], "run", "gravmag:minimumcurvature", "--", *parameters])
    cost("GravMag as a whole qgis_process run", whole, gb=1)
    show("  times faster", gmt["seconds"] / whole["seconds"], least=1)
    show(
        "Cost of ten times the cells",
        ours("minimum_curvature", 50 / 10**0.5)["seconds"] / mine["seconds"],
        most=15,
    )


def gridders():
    """100,000 points onto a million cells, from a GeoPackage"""
    ours("write_table", "points.csv", 100_000)
    algorithm("importtable", INPUT="points.csv", CRS="EPSG:32737", OUTPUT="points.gpkg")
    common = {"INPUT": "points.gpkg", "FIELD": "value", "CELL_SIZE": 100}
    cost("Kriging, with standard errors", algorithm("kriging", ERROR="error.tif", **common), 120, 2)
    cost("Equivalent sources", algorithm("equivalentsources", HEIGHT_FIELD="height", **common), gb=2)


def tilt():
    """4096 × 4096 cells from arrays"""
    theirs = peer("tilt")
    cost("Harmonica, padded by a quarter on each side", theirs)
    for label, padding, least in (("GravMag with its defaults", None, 10), ("GravMag padded as much", 0.25, None)):
        mine = ours("tilt", padding)
        cost(label, mine)
        show("  times faster", theirs["seconds"] / mine["seconds"], least=least)


def filters():
    """Median errors on crowded and on real geology, in per cent of the truth's spread"""
    accuracy.compare_filters(peer)


def errors():
    """Per cent of the cells whose miss is within one and two expected errors, which should be 68 and 95"""
    accuracy.show_cover()


def cover():
    """Per cent of the cases whose miss is within one and two stated errors, which should be 68 and 95"""
    for module in sorted(Path(__file__).with_name("cover").glob("*.py")):
        for label, scores in runpy.run_path(str(module))["misses"]().items():
            within = [100 * np.mean(np.asarray(scores) <= errors) for errors in (1, 2)]
            print(f"  {label:<60}{len(scores):>8,}{within[0]:>6.0f}{within[1]:>6.0f}", flush=True)


def confidence():
    """2,000 stations with the defaults; then how often sure signs are right, and depth ranges hold"""
    ours("write_stations", "stations.csv", 2000)
    algorithm("importtable", INPUT="stations.csv", CRS="EPSG:32737", OUTPUT="stations.gpkg")
    outputs = {"OUTPUT": "positive.tif", "EDGES": "edges.tif", "DEPTHS": "depths.gpkg"}
    cost("From file to file", algorithm("confidence", INPUT="stations.gpkg", FIELD="value", **outputs), 60, 2)
    for name, verdict in accuracy.confidence_verdicts().items():
        is_sure = verdict.sureness >= 0.9
        show(f"{name}: cells whose sign is 90 % sure", 100 * is_sure.mean(), "%")
        show("  right", 100 * verdict.is_right[is_sure].mean(), "%", least=90)
        show(f"  of {len(verdict.found)} depths, there in perfect data", 100 * verdict.is_real.mean(), "%")
        show("  of those found by 80 % of the draws", 100 * verdict.is_real[verdict.found >= 0.8].mean(), "%")
        show("  ranges that hold the depth", 100 * verdict.is_held.mean(), "%", least=80, most=97)


def isostasy():
    """Airy's roots under southern Africa, beside Harmonica's prisms"""
    if not SHARED.exists():
        print("  Skipped: needs ../shared/data.")
        return
    largest, spread = accuracy.compare_roots(peer)
    show("Range of the regional", spread, "mGal")
    show("Largest difference", largest, "mGal", most=0.01 * spread)


def large():
    """Tilt of 10,000 × 10,000 cells, a third of them NoData, from file to file"""
    ours("write_grid", "large.tif", 10_000, True)
    mine = ours("cancel_delay", "tilt", {"INPUT": "large.tif", "OUTPUT": "tilt.tif"})
    cost("GravMag", mine, gb=5)
    show("Longest wait for a cancel", mine["delay"], "s")


def euler():
    """2048 × 2048 cells, windows of 11"""
    mine, theirs = ours("euler_windows"), peer("euler_windows")
    each = [1e6 * outcome["seconds"] / outcome["windows"] for outcome in (mine, theirs)]
    show("GravMag, a window", each[0], "µs")
    show("Harmonica, a window", each[1], "µs")
    show("Times faster", each[1] / each[0], least=100)
    others = np.array(theirs["solutions"])
    apart = [np.linalg.norm(others - found, axis=1).min() / found[2] for found in mine["solutions"]]
    show(f"Largest difference in {len(apart):,} accepted windows", 100 * max(apart), "%", most=0.1)
    ours("write_grid", "masses.tif", 2048, False)
    cost(
        "From file to GeoPackage",
        algorithm("euler", INPUT="masses.tif", STRUCTURAL_INDEX=2, OUTPUT="e.gpkg"),
        gb=2,
    )


def modelling():
    """A basin 3 km deep on 512 × 512 cells; a section of 10 bodies of 20 vertices at 500 stations"""
    basin = ours("basin")
    cost("Basement depth", basin, 10)
    show("  largest error", basin["error"] / 30, "%", most=3)
    show("Section", 1000 * ours("section")["seconds"], "ms", most=30)


def inversion():
    """2,500 data over 50 × 50 × 50 cells, then 40,000 over 200 × 200 × 50"""
    mine, theirs, big = ours("invert", 50), peer("invert", 50), ours("invert", 200)
    cost(f"GravMag, to a misfit of {mine['misfit']:.2f}", mine)
    cost(f"SimPEG, to a misfit of {theirs['misfit']:.2f}", theirs)
    show("Times faster", theirs["seconds"] / mine["seconds"], least=10)
    show("Times less memory", theirs["gb"] / mine["gb"], least=5)
    cost(f"The large mesh, to a misfit of {big['misfit']:.2f}", big, 300, 2)


def table():
    """A CSV of five columns to a GeoPackage"""
    runs = []
    for rows in (100_000, 1_000_000):
        ours("write_table", "rows.csv", rows)
        runs.append(algorithm("importtable", INPUT="rows.csv", CRS="EPSG:32737", OUTPUT=f"{rows}.gpkg"))
    cost("A million rows", runs[1], 15, 1)
    show("Cost of ten times the rows", runs[1]["seconds"] / runs[0]["seconds"], most=12)


BENCHMARKS = [
    terrain,
    curvature,
    gridders,
    tilt,
    filters,
    errors,
    cover,
    confidence,
    isostasy,
    large,
    euler,
    modelling,
    inversion,
    table,
]

if __name__ == "__main__":
    known = {each.__name__: each for each in BENCHMARKS}
    if set(sys.argv[1:]) - set(known):
        sys.exit(f"The benchmarks are: {', '.join(known)}.")
    processor = next(line for line in Path("/proc/cpuinfo").read_text().split("\n") if "model name" in line)
    print(f"{len(os.sched_getaffinity(0))} cores of{processor.partition(':')[2]}")
    for name in sys.argv[1:] or known:
        print(f"{name}: {known[name].__doc__}", flush=True)
        known[name]()
