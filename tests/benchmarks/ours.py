"""GravMag's side of each benchmark, in QGIS's Python."""

import time

import numpy as np
import problems  # also loads the package gravmag

# isort: split
from gravmag.processing.geophysics.basics.grid import Grid, Lattice, Stations
from gravmag.processing.geophysics.depth import euler
from gravmag.processing.geophysics.edges import edge_maps as edges
from gravmag.processing.geophysics.filters.derivatives import downward_derivative, horizontal_derivative
from gravmag.processing.geophysics.filters.wavenumber import Spectrum
from gravmag.processing.geophysics.forward import gridded_layers as surfaces
from gravmag.processing.geophysics.forward import prisms
from gravmag.processing.geophysics.forward.measurement import Measurement, Properties
from gravmag.processing.geophysics.forward.sensitivity import Sensitivity
from gravmag.processing.geophysics.forward.voxels import Mesh
from gravmag.processing.geophysics.gridding import minimum_curvature as curvature
from gravmag.processing.geophysics.modelling import basement_iteration, regularised_solver
from gravmag.processing.geophysics.reduction import terrain_integral
from measure import serve, timed
from problems import CELL
from support import data, fields, station_surveys


def terrain_correction():
    dem, row, column = problems.mountains()
    cell = np.full(len(row), problems.DEM_CELL)
    sites = terrain_integral.Sites(row * 1.0, column * 1.0, dem[row, column], cell, cell)
    seconds, result = timed(
        lambda: terrain_integral.integrate_terrain(dem, sites, terrain_integral.TerrainOptions(curvature=False)), 2
    )
    return {"seconds": seconds, "values": result.correction.tolist()}


def minimum_curvature(cell):
    west, east, south, north = problems.OSBORNE_REGION
    lattice, stations = Lattice.enclosing((west, south, east, north), cell), Stations(*np.load("osborne.npy").T)
    seconds, (_, convergence) = timed(lambda: curvature.minimum_curvature(stations, lattice, 0.25), 2)
    return {"seconds": seconds, "converged": bool(convergence.converged), "change": float(convergence.change)}


def tilt(padding):
    grid = Grid(problems.anomaly(4096), CELL, CELL)
    return {"seconds": timed(lambda: edges.tilt(grid, padding), 3)[0]}


def euler_windows():
    grid = Grid(problems.point_masses(2048), CELL, CELL)
    spectrum = Spectrum(grid)
    filters = horizontal_derivative(90), horizontal_derivative(0), downward_derivative()
    gradient = [spectrum.apply(each) for each in filters]
    seconds, (found, _) = timed(lambda: euler.solve_windows(grid, gradient, 2, 11), 2)
    # The peer solves the windows of one corner, from the same derivatives.
    corner = [values[100:200, 100:200] for values in (grid.values, *gradient)]
    np.save("euler.npy", corner)
    part, _ = euler.solve_windows(grid.with_values(corner[0]), corner[1:], 2, 11)
    inside = np.column_stack([part.east, part.north, part.depth]).tolist()
    return {"seconds": seconds, "windows": 2038**2, "accepted": len(found), "solutions": inside}


def basin():
    x, y = fields.mesh(512, 512, CELL, CELL)
    depth = 3000 * np.exp(-(x * x + y * y) / 2 / 8000**2)
    corner = prisms.corner_function(Measurement(), Properties(-300))
    gravity = surfaces.layer_on_grid(Grid(0 * depth, CELL, CELL), -depth, 0, corner)
    grid, interface = Grid(gravity, CELL, CELL), basement_iteration.Interface(-300)
    seconds, relief = timed(
        lambda: basement_iteration.invert_interface(
            grid, interface, basement_iteration.default_cutoff(grid, interface)
        )
    )
    return {"seconds": seconds, "error": float(np.abs(relief.depth - depth).max())}


def invert(size):
    x, y, gravity, error = problems.buried_block(size)
    mesh = Mesh(size, size, CELL, CELL, np.linspace(0, -2500, 51))

    def work():
        corner = prisms.corner_function(Measurement(), Properties(1, 1))
        operator = Sensitivity(mesh, np.column_stack([x, y, 0 * x + 1]), corner)
        depth = np.zeros(mesh.shape) - mesh.centres[:, None, None]
        prior = regularised_solver.Prior(
            regularised_solver.depth_variance(depth, depth > 0, mesh.thickness, CELL / 2, 1.8)
        )
        return regularised_solver.invert(operator, gravity, np.full(len(x), error), prior)

    seconds, outcome = timed(work)
    return {"seconds": seconds, "misfit": float(outcome.misfit)}


def section():
    from gravmag.processing.geophysics.forward.polygons import Body, section_field

    ring = 400 * np.exp(2j * np.pi * np.arange(20) / 20)
    bodies = [Body(str(n), (ring + 1000 * n - 900j,), Properties(300)) for n in range(10)]
    stations = np.linspace(0, 9000, 500) + 0j
    return {"seconds": timed(lambda: section_field(bodies, stations, Measurement()), 10)[0]}


def algorithm(name, parameters):
    from support import gis

    gis.start()
    return {"seconds": timed(lambda: gis.run(name, **parameters))[0]}


def cancel_delay(name, parameters):
    """The longest that a run goes without looking for a cancel."""
    from support import gis

    class Watch(gis.Log):
        def isCanceled(self):
            looks.append(time.perf_counter())
            return False

    gis.start()
    looks = [time.perf_counter()]
    gis.run(name, Watch(), **parameters)
    return {"seconds": time.perf_counter() - looks[0], "delay": float(np.diff(looks).max())}


def write_osborne():
    longitude, latitude, values = data.packed_csv("magnetics/osborne-magnetic.csv.xz", (1, 2, 4)).T
    table = np.column_stack([*data.project(longitude, latitude, 32754), values])
    np.save("osborne.npy", table)
    table.tofile("osborne.bin")
    np.savetxt("osborne.csv", table, "%.2f", ",", header="x,y,value", comments="")
    return algorithm("importtable", {"INPUT": "osborne.csv", "CRS": "EPSG:32754", "OUTPUT": "osborne.gpkg"})


def write_stations(name, count):
    random = np.random.default_rng(0)
    x, y = station_surveys.stations(random, count)
    values = station_surveys.gravity(x, y, station_surveys.bodies("crowded", random)) + random.normal(
        0, 0.03, count
    )
    np.savetxt(name, np.c_[x + 490e3, y + 9.8e6, values], "%.4f", ",", header="x,y,value", comments="")
    return {}


def write_table(name, count):
    x, y, height, values = problems.scattered(count)
    table = np.column_stack([np.arange(count) // 1000, x + 4e5, y + 97e5, height, values])
    np.savetxt(name, table, ["%d", *["%.3f"] * 4], ",", header="line,x,y,height,value", comments="")
    return {}


def write_grid(name, size, gaps):
    from osgeo import gdal
    from support import gis

    values = problems.anomaly(size) if gaps else problems.point_masses(size)
    if gaps:
        coarse = fields.rough_surface((size // 10, size // 10), 1)
        values[(coarse < np.quantile(coarse, 1 / 3)).repeat(10, 0).repeat(10, 1)] = np.nan
    gis.write_raster(name, values, 20, 20, kind=gdal.GDT_Float32)
    return {}


serve(globals())
