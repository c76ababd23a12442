"""The peers' side of each benchmark, in an environment of their own. Compilation is never timed."""

import harmonica
import numpy as np
import problems
import xarray
from measure import serve, timed
from problems import CELL


def terrain_correction(count):
    dem, row, column = problems.mountains()
    axis = np.arange(2000) * problems.DEM_CELL
    stations = axis[column[:count]], axis[row[:count]], dem[row, column][:count]
    layer = harmonica.prism_layer((axis, axis), dem, 0, {"density": np.full(dem.shape, 2670.0)})
    layer.prism_layer.gravity(tuple(each[:1] for each in stations), "g_z")
    seconds, pull = timed(lambda: layer.prism_layer.gravity(stations, "g_z"))
    edges = [axis[0] - problems.DEM_CELL / 2, axis[-1] + problems.DEM_CELL / 2] * 2
    level = [harmonica.prism_gravity(place, [*edges, 0, place[2]], 2670, "g_z") for place in zip(*stations)]
    return {"seconds": seconds, "values": (np.ravel(level) - pull).tolist()}


def tilt():
    import xrft

    axis = np.arange(4096) * CELL
    grid = xarray.DataArray(problems.anomaly(4096), {"northing": axis, "easting": axis})
    pad = {"northing": 1024, "easting": 1024}
    return {"seconds": timed(lambda: xrft.unpad(harmonica.tilt_angle(xrft.pad(grid, pad)), pad))[0]}


def filter_grids(tasks):
    import xrft

    functions = {
        "derivative": lambda grid: -harmonica.derivative_upward(grid),
        "continuation": harmonica.upward_continuation,
        "pole": harmonica.reduction_to_pole,
    }
    results = []
    for values, (task, cell, arguments) in zip(np.load("grids.npy"), tasks):
        axis = np.arange(len(values)) * cell
        pad = dict.fromkeys(("northing", "easting"), len(values) // 2)
        grid = xrft.pad(
            xarray.DataArray(values, dict.fromkeys(pad, axis)), pad, mode="linear_ramp", constant_values=None
        )
        results.append(xrft.unpad(functions[task](grid, *arguments), pad).values)
    np.save("filtered.npy", results)
    return {}


def airy_roots(cell, stride):
    """On the ground. The outermost prisms reach far outward."""
    dem = np.load("dem.npy")
    crust, water = 2670, 1030
    moho = harmonica.isostatic_moho_airy(dem, {"water": (np.maximum(-dem, 0), water)}, crust, crust + 400, 30e3)
    east, north = ((np.arange(cells + 1) - 0.5) * cell for cells in dem.shape[::-1])
    for edges in (east, north):
        edges[[0, -1]] = -1e8, 1e8
    west, south = np.meshgrid(east[:-1], north[:-1])
    right, top = np.meshgrid(east[1:], north[1:])
    bounds = [west, right, south, top, -np.maximum(moho, 30e3), -np.minimum(moho, 30e3)]
    prisms = np.column_stack([each.ravel() for each in bounds])
    x, y = np.meshgrid(*(np.arange(cells)[::stride] * cell for cells in dem.shape[::-1]))
    places = x, y, np.maximum(dem, 0)[::stride, ::stride]
    return {
        "regional": harmonica.prism_gravity(places, prisms, -400 * np.sign(moho - 30e3).ravel(), "g_z").tolist()
    }


def euler_windows():
    values, east, north, down = np.load("euler.npy").astype(float)
    x, y = np.meshgrid(*(origin + np.arange(100) * CELL for origin in problems.UTM_ORIGIN))
    z, up = 0 * x, -down

    def solve(window):
        solver = harmonica.EulerDeconvolution(2)
        solver.fit((x[window], y[window], z[window]), (values[window], east[window], north[window], up[window]))
        return solver.location_

    windows = [np.s_[row : row + 11, column : column + 11] for row in range(90) for column in range(90)]
    seconds, found = timed(lambda: [solve(window) for window in windows], 2)
    solutions = (np.array(found) - [*problems.UTM_ORIGIN, 0]) * [1, 1, -1]
    return {"seconds": seconds, "windows": len(windows), "solutions": solutions.tolist()}


def invert(size):
    import discretize
    import simpeg
    from simpeg import directives
    from simpeg.potential_fields import gravity

    x, y, observed, error = problems.buried_block(size)

    def simulation(count):
        mesh = discretize.TensorMesh([[(CELL, count)], [(CELL, count)], [(50, count)]], (-50, -50, -50 * count))
        receivers = gravity.receivers.Point(np.column_stack([x, y, 0 * x + 1]), components="gz")
        survey = gravity.survey.Survey(gravity.sources.SourceField([receivers]))
        identity = simpeg.maps.IdentityMap(nP=mesh.n_cells)
        return gravity.simulation.Simulation3DIntegral(mesh, survey=survey, rhoMap=identity, engine="choclo")

    def work():
        forward = simulation(size)
        data = simpeg.data.Data(forward.survey, -observed, standard_deviation=np.full(len(x), error))
        misfit = simpeg.data_misfit.L2DataMisfit(data, forward)
        norm = simpeg.regularization.WeightedLeastSquares(forward.mesh)
        problem = simpeg.inverse_problem.BaseInvProblem(
            misfit, norm, simpeg.optimization.ProjectedGNCG(maxIter=50)
        )
        steps = [
            directives.UpdateSensitivityWeights(every_iteration=False),
            directives.BetaEstimate_ByEig(beta0_ratio=10, random_seed=0),
            directives.BetaSchedule(coolingFactor=5, coolingRate=1),
            directives.UpdatePreconditioner(),
            directives.TargetMisfit(chifact=1),
        ]
        model = simpeg.inversion.BaseInversion(problem, steps).run(np.zeros(forward.mesh.n_cells))
        return misfit(model) / len(x)

    simulation(2).dpred(np.zeros(8))
    seconds, misfit = timed(work)
    return {"seconds": seconds, "misfit": float(misfit)}


serve(globals())
