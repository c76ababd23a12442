"""The least that each algorithm and bundled model needs in order to run, as files."""

import numpy as np
from qgis.core import QgsProject, QgsVectorFileWriter

from . import fields, gis
from .data import MAGADI

EXTENSIONS = {"sink": "gpkg", "rasterDestination": "tif"}


def saved(layer, path):
    options = QgsVectorFileWriter.SaveVectorOptions()
    QgsVectorFileWriter.writeAsVectorFormatV3(layer, str(path), QgsProject.instance().transformContext(), options)
    return str(path)


def two_bodies(x, y):
    return fields.point_mass(x - 600, y, 500, 3e11) + fields.prism_gravity(
        x, y, 0, (-1500, -600, -900, 1200, 150, 600), 300
    )


def ground(x, y):
    return 600 + 40 * np.sin(x / 500) * np.cos(y / 700)


def meter_dump(path, longer=False):
    """A Burris meter's loop over three stations, or four."""
    far = [("C", 2499.1), ("D", 2498.3)][: 1 + longer]
    visits = enumerate([("A", 2500.0), ("B", 2501.2), *far, ("B", 2501.21), ("A", 2500.02)])
    rest = {name: f"2500 0 0 0 0 0 0 600 -1.81 39.00{n}" for n, name in enumerate("ABCD")}
    path.write_text(
        "".join(f"{at} op B44 2020/01/02 1{n}:00:00 {value} {rest[at]}\n" for n, (at, value) in visits)
    )
    return str(path)


def file_name(output, stem):
    return f"{stem}.{EXTENSIONS.get(output.type()) or output.defaultFileExtension()}"


def usual_outputs(name):
    return [each for each in gis.algorithm(name).destinationParameterDefinitions() if each.createByDefault()]


def required_parameters(folder, revised=False):
    """``revised`` gives another survey of the same place, for which every result differs."""

    def gravity(x, y):
        return 1.7 * two_bodies(y, x) if revised else two_bodies(x, y)

    x, y = fields.mesh(46, 42) if revised else fields.mesh(40, 44)
    grid = gis.write_raster(folder / "gravity.tif", gravity(x, y), unit="mGal")
    magnetic = gis.write_raster(folder / "magnetic.tif", fields.dipole(x, y, 500, (-40, 5)), unit="nT")
    dem = gis.write_raster(folder / "dem.tif", ground(x, y))
    # Nine lines and two ties.
    count = 22 if revised else 20
    along = np.linspace(-1900, 1900, count)
    east = np.r_[np.repeat(np.linspace(-1800, 1800, 9), count), along, along]
    north = np.r_[np.tile(along, 9), 0 * along - 1050, 0 * along + 1050]
    height, line = ground(east, north), np.arange(len(east)) // count
    anomaly = gravity(east, north) + np.random.default_rng(0).normal(0, 0.02, len(east))
    columns = {"height": height, "value": anomaly, "line": line, "survey": line % 2, "zone_b": ["1"] * len(east)}
    columns |= {
        "gravity": 977_900 - 0.2 * height + anomaly,
        "free_air": anomaly + 0.1 * height,
        "tmi": 33_000 + anomaly,
    }
    stations = saved(gis.points(east + gis.CENTRE[0], north + gis.CENTRE[1], **columns), folder / "stations.gpkg")
    track = saved(
        gis.features("LineString", [gis.wkt("LINESTRING", [(-2000, 0), (2000, 0)])]), folder / "line.gpkg"
    )
    boxes = [gis.box(-2000, 0, -1500, 1500), gis.box(0, 2000, -1500, 1500)]
    units = gis.features(
        "Polygon",
        boxes,
        name=["Basalt", "Lake"],
        top=[-100] * 2,
        bottom=[-500] * 2,
        density=[200, -300 + 100 * revised],
    )
    units = saved(units, folder / "units.gpkg")
    block = gis.features("Polygon", [gis.box(500, 1400, -600, -150, (0, 0))], "", name=["Block"], density=[300])
    dump = meter_dump(folder / "meter.txt", revised)
    table = folder / "table.csv"
    table.write_text("".join(MAGADI.read_text().splitlines(True)[: 40 if revised else None]))

    def made(name, **parameters):
        return gis.run(name, **parameters, OUTPUT=folder / f"{name}.{'tif' if name == 'invert3d' else 'gpkg'}")[
            "OUTPUT"
        ]

    on_grid = """analyticsignal contours derivative euler eulersources exportgrid horizontalgradient importgrid
        invert3d lineaments mapsheet powerspectrum regionalresidual smooth sourceparameters stylegrid tilt
        tiltdepth tiltgradient"""
    on_values = "confidence crossvalidate equivalentsources kriging levellines minimumcurvature"
    direction = {"INPUT": magnetic, "INCLINATION": -40, "DECLINATION": 5}
    return {
        **{name: {"INPUT": grid} for name in on_grid.split()},
        **{name: {"INPUT": stations, "FIELD": "value"} for name in on_values.split()},
        "adjustgravity": {"INPUT": made("importgravimeter", INPUT=dump, UTC_OFFSET=3)},
        "basementdepth": {"INPUT": gis.write_raster(folder / "low.tif", -gravity(x, y) / 3), "CONTRAST": -400},
        "continuation": {"INPUT": grid, "HEIGHT": 200},
        "directionalfilter": {"INPUT": grid, "STRIKE": 30},
        "equivalentsources": {"INPUT": stations, "FIELD": "value", "HEIGHT_FIELD": "height"},
        "estimatedensity": {"INPUT": stations, "HEIGHT_FIELD": "height"},
        "eulerprofile": {"INPUT": grid, "LINE": track},
        "exportxyz": {"INPUT": stations},
        "geologysummary": {"INPUT": units, "GRID": grid},
        "hammercorrection": {"INPUT": stations},
        "importgravimeter": {"INPUT": dump},
        "importtable": {"INPUT": str(table), "CRS": "EPSG:4210"},
        "isostaticresidual": {"INPUT": grid, "DEM": dem},
        "mergegrids": {
            "INPUT": [grid, gis.write_raster(folder / "east.tif", gravity(x + 3000, y), centre=(503e3, 98e5))]
        },
        "mergesurveys": {"INPUT": stations, "FIELD": "value", "SURVEY_FIELD": "survey"},
        "modelbodies": {"INPUT": units},
        "modelsection": {
            "INPUT": made("profile", INPUT=grid, LINE=track),
            "BODIES": saved(block, folder / "block.gpkg"),
        },
        "profile": {"INPUT": grid, "LINE": track},
        "pseudogravity": direction,
        "pseudomagnetic": {**direction, "INPUT": grid},
        "reducegravity": {"INPUT": stations, "GRAVITY_FIELD": "gravity", "HEIGHT_FIELD": "height"},
        "reducemagnetics": {"INPUT": stations, "FIELD": "tmi", "DATE": "2020-01-02"},
        "reducetopole": direction,
        "slicemodel": {"INPUT": made("invert3d", INPUT=grid)},
        "terraincorrection": {"INPUT": stations, "HEIGHT_FIELD": "height", "DEM": dem},
        "wavelengthfilter": {"INPUT": grid, "SHORTEST": 800},
        "Aeromagnetic interpretation": direction,
        "Meter file to complete Bouguer anomaly": {
            "INPUT": dump,
            "UTC_OFFSET": 3,
            "BASE_VALUES": "A = 977900",
            "DEM": dem,
        },
        "Stations to structure": {"INPUT": stations, "GRAVITY_FIELD": "gravity", "HEIGHT_FIELD": "height"},
    }


def for_every_output(required):
    """More inputs for the algorithms that need them in order to write all their outputs."""
    stations, line = required["kriging"]["INPUT"], required["profile"]["LINE"]
    more = {
        "geologysummary": {"LINEAMENTS": line, "FAULTS": line},
        "modelbodies": {"STATIONS": stations},
        "slicemodel": {"LINE": line},
    }
    return {name: parameters | more.get(name, {}) for name, parameters in required.items()}
