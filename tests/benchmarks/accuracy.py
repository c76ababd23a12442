"""The same problems with known answers for GravMag, Harmonica and GMT."""

import subprocess
import warnings

import numpy as np
import problems  # noqa: F401 - loads the package gravmag

# isort: split
import gravmag
from scipy import ndimage
from support import districts, real_geology, station_surveys
from support.data import SHARED

SEEDS = range(100, 120)
COVER_SEEDS = 10
HEIGHT = 1000


def _cases(inclinations):
    """By name, rows of a task, the data, the cell size, the task's arguments and the truth."""
    cases = {}
    for seed in SEEDS:
        data = districts.surveyed(districts.gravity(seed), seed, 0.002, ragged=True)
        down, up = districts.gravity_gradient(seed)[2], districts.gravity(seed, HEIGHT)
        cases.setdefault("Made up: derivative", []).append(("derivative", data, districts.CELL, [], down))
        level = np.nanmean(data - districts.gravity(seed))
        row = "continuation", data, districts.CELL, [HEIGHT], up + level
        cases.setdefault("Made up: continuation", []).append(row)
    for inclination in inclinations:
        rows = cases[f"Made up: pole from {inclination}°"] = []
        for seed in SEEDS:
            data = districts.surveyed(districts.magnetic(seed, (inclination, 8)), seed, 1)
            rows.append(("pole", data, districts.CELL, [inclination, 8], districts.magnetic(seed)))
    for name in real_geology.SURVEYS if SHARED.exists() else ():
        for inclination in inclinations:
            windows = [real_geology.window(name, inclination, seed) for seed in SEEDS]
            cases[f"{name}: pole from {inclination}°"] = [
                ("pole", data, cell, [inclination, declination], truth)
                for data, declination, cell, truth in windows
            ]
    return cases


def _ours(task, data, cell, arguments, with_error=False):
    function = {"derivative": gravmag.derivative, "continuation": gravmag.upward_continuation}
    axis = np.arange(len(data)) * cell
    return function.get(task, gravmag.reduce_to_pole)(data, axis, axis, *arguments, with_error=with_error)


def _for_peers(data):
    """They take no gaps, which get the nearest value, and they fade to zero, so the mean is removed."""
    nearest = ndimage.distance_transform_edt(np.isnan(data), return_distances=False, return_indices=True)
    return data[tuple(nearest)] - np.nanmean(data)


def _gmt(task, data, cell, arguments):
    """GMT 6.4's grdredpol does not recover even a lone dipole here, so no figure of it would be fair."""
    if task == "pole":
        return np.full(data.shape, np.nan)
    far = (len(data) - 1) * cell
    data.tofile("in.bin")
    step = "-D" if task == "derivative" else f"-C{arguments[0]}"
    region, padded = f"-R0/{far}/0/{far} -I{cell}", 2 * len(data)
    script = f"gmt xyz2grd in.bin -ZBLd {region} -Gin.nc"
    script += f" && gmt grdfft in.nc {step} -N{padded}/{padded}+l+m -Gout.nc"
    done = subprocess.run(["sh", "-c", f"{script} && gmt grd2xyz out.nc -ZBLd"], capture_output=True, check=True)
    return np.frombuffer(done.stdout).reshape(data.shape)


def compare_filters(peer):
    warnings.simplefilter("ignore")
    print(f"  {'':<32}{'GravMag':>10}{'Harmonica':>10}{'GMT':>10}")
    for name, rows in _cases([60, -20, -5]).items():
        np.save("grids.npy", [_for_peers(data) for _, data, *_ in rows])
        peer("filter_grids", [[task, cell, arguments] for task, _, cell, arguments, _ in rows])
        misses = []
        for (task, data, cell, arguments, truth), harmonica in zip(rows, np.load("filtered.npy")):
            results = _ours(task, data, cell, arguments), harmonica, _gmt(task, _for_peers(data), cell, arguments)
            misses.append([districts.miss(found + 0 * data, truth) for found in results])
        print(f"  {name:<32}" + "".join(f"{each:>10.1f}" for each in np.median(misses, axis=0)), flush=True)


def show_cover():
    warnings.simplefilter("ignore")
    for name, rows in _cases([60, -20]).items():
        scores = []
        for task, data, cell, arguments, truth in rows[:COVER_SEEDS]:
            found = _ours(task, data, cell, arguments, with_error=True)
            miss = found["grid"] - truth
            scores.append(np.abs(miss - (np.nanmean(miss) if task == "pole" else 0)) / found["error"])
        known = np.array(scores)[np.isfinite(scores)]
        print(f"  {name:<32}{100 * np.mean(known < 1):>10.0f}{100 * np.mean(known < 2):>10.0f}", flush=True)


def confidence_verdicts():
    warnings.simplefilter("ignore")
    sizes = [(200, 0.1), (400, 0.03), (500, 0.01), (800, 0.05), (1000, 0.2), (1200, 0.02)]
    verdicts = {}
    for kind in ("few", "crowded"):
        trials = [station_surveys.trial(kind, 100 + n, *size, is_stated=n % 2) for n, size in enumerate(sizes)]
        verdicts[f"Made up, {kind}"] = station_surveys.pooled(trials)
    for name in real_geology.SURVEYS if SHARED.exists() else []:
        verdicts[name] = station_surveys.pooled([station_surveys.real_trial(name, 100 + n) for n in range(3)])
    return verdicts


def compare_roots(peer):
    """The largest difference and the regional's range, in mGal, on ETOPO1 taken as cells of 10 km."""
    dem = gravmag.read_grid(SHARED / "stations/etopo1-shm-southern-africa-topography.gdf.xz").values
    east, north = (np.arange(cells) * 1e4 for cells in dem.shape[::-1])
    regional = gravmag.isostatic_regional(dem, east, north)["regional"]
    np.save("dem.npy", dem)
    theirs = np.array(peer("airy_roots", 1e4, 10)["regional"])
    return float(np.abs(regional[::10, ::10] - theirs).max()), float(np.ptp(theirs))
