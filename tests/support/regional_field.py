"""Dipoles over a thousand kilometres, each in the IGRF's field at its own place."""

from types import SimpleNamespace

import gravmag

from . import fields

DATE = "2020-01-01"
CELL = 5000.0
PLACES = {"Europe": ("EPSG:32633", (5e5, 65e5)), "East Africa": ("EPSG:32737", (5e5, 96e5))}


def compilation(place):
    import pyproj

    crs, (middle_x, middle_y) = PLACES[place]
    x, y = fields.mesh(200, 200, CELL, CELL)
    projection = pyproj.Proj(crs)

    def field_at(east, north):
        longitude, latitude = projection(middle_x + east, middle_y + north, inverse=True)
        field = gravmag.igrf(longitude, latitude, DATE)
        convergence = projection.get_factors(longitude, latitude).meridian_convergence
        return field["inclination"].item(), field["declination"].item() - convergence

    sources = [(east, north) for east in (-35e4, 3e4, 35e4) for north in (-35e4, -2e4, 35e4)]
    return SimpleNamespace(
        observed=sum(fields.dipole(x - e, y - n, 15e3, field_at(e, n), moment=1e13) for e, n in sources),
        at_pole=sum(fields.dipole(x - e, y - n, 15e3, moment=1e13) for e, n in sources),
        axes=(x[0] + middle_x, y[:, 0] + middle_y),
        centre=(middle_x, middle_y),
        middle=field_at(0, 0),
        crs=crs,
    )
