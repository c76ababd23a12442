"""A CRS from what Geosoft, GXF, ASEG and ER Mapper headers say of it. An empty string means unknown."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

from .crs_database import database
from .decoding import read_bytes, sidecar

_ORIGIN = ("lat_0", "lon_0", "k_0", "x_0", "y_0")
_CONE = ("lat_1", "lat_2", "lat_0", "lon_0", "x_0", "y_0")
#: GXF's methods, which ASEG-GDF2 shares, with PROJ's name and the order of their parameters.
METHODS = {
    "Transverse Mercator": ("tmerc", _ORIGIN),
    "Lambert Conic Conformal (1SP)": ("lcc", _ORIGIN),
    "Lambert Conic Conformal (2SP)": ("lcc", _CONE),
    "*Albers Conic": ("aea", _CONE),
    "Mercator (1SP)": ("merc", _ORIGIN),
    "Oblique Stereographic": ("sterea", _ORIGIN),
    "Polar Stereographic": ("stere", _ORIGIN),
}
# Geosoft's names for units of length, which GXF shares, with their size in metres.
_UNITS = {"m": 1.0, "km": 1000.0, "ft": 0.3048, "ftUS": 1200 / 3937}
_SHORT_NAMES = {"Australian Map Grid": "AMG", "Map Grid of Australia": "MGA"}
# Terms of a PROJ string that the headers have no place for.
_UNSTATABLE = {"pm", "axis", "lat_ts", "nadgrids"}


@dataclass(frozen=True)
class Statement:
    """A CRS as a header spells it out. ``radius`` is the ellipsoid's semi-major axis, in metres."""

    name: str = ""
    datum: str = ""
    radius: float = 0.0
    eccentricity: float = 0.0
    method: str = ""  # one of METHODS, or Geographic
    parameters: Sequence[float] = ()
    metres_per_unit: float = 1.0

    @property
    def unit_name(self) -> str:
        """A rarer unit is told by its size alone, since a wrong name would move the grid."""
        if self.method == "Geographic":
            return "dega"
        named = (name for name, metres in _UNITS.items() if math.isclose(metres, self.metres_per_unit))
        return next(named, "*unit")

    def crs(self) -> str:
        """The EPSG code where there is one for the same projection on the same datum, else WKT."""
        code = _code_by_name(self.name)
        if code:
            unit = database().metres_per_unit(code)
            if unit is None or math.isclose(unit, self.metres_per_unit):
                return code
        datum = _code_by_name(self.datum)
        is_the_earth = 6e6 < self.radius < 7e6 and 0 <= self.eccentricity < 0.1
        if not datum and not is_the_earth:
            return ""
        # With a datum, its own ellipsoid replaces this one.
        figure = "+ellps=GRS80" if datum else f"+a={self.radius} +e={self.eccentricity}"
        if _plain(self.method) == "geographic":
            return datum or database().identify(f"+proj=longlat {figure}")
        projection = self._projection()
        if not projection:
            return ""
        return database().identify(f"{projection} {figure} +to_meter={self.metres_per_unit}", datum)

    def _projection(self) -> str:
        """The method and its parameters in PROJ's terms; empty if they are not known."""
        for name, (proj, keys) in METHODS.items():
            if _plain(name) == _plain(self.method) and len(self.parameters) == len(keys):
                terms = dict(zip(keys, self.parameters))
                if proj == "lcc" and keys == _ORIGIN:
                    terms["lat_1"] = terms["lat_0"]
                listed = " ".join(f"+{key}={value}" for key, value in terms.items())
                return f"+proj={proj} {listed}"
        return ""


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name).lower()


@lru_cache
def _codes() -> dict[str, str]:
    return {_plain(name): code for name, code in database().systems()}


def _code_by_name(name: str) -> str:
    """PROJ's own search by name would offer PNG94 for GDA94."""
    for long, short in _SHORT_NAMES.items():
        name = name.replace(long, short)
    return _codes().get(_plain(name), "")


def _utm_origin(zone: int, south: bool) -> tuple[float, ...]:
    """A UTM zone's parameters as a Transverse Mercator."""
    false_northing = 10_000_000 if south else 0
    return 0, 6 * zone - 183, 0.9996, 500_000, false_northing


def from_wkt(text: str) -> str:
    return text.strip() if re.match(r"\s*(PROJ|GEOG|GEOD|COMPD_|COMPOUND)CR?S\[", text) else ""


def from_prj_file(path: Path) -> str:
    file = sidecar(path, ".prj")
    return from_wkt(read_bytes(file, 100_000).decode("utf-8-sig", "replace")) if file else ""


def from_ermapper(header: str) -> str:
    datum = _ermapper_setting(header, "Datum")
    projection = _ermapper_setting(header, "Projection")
    if re.fullmatch(r"EPSG:\d+", projection):
        return projection
    if zone := re.fullmatch(r"(NUTM|SUTM|MGA|TMAMG)(\d\d)", projection):
        origin = _utm_origin(int(zone[2]), south=zone[1] != "NUTM")
        return Statement(datum=datum, method="Transverse Mercator", parameters=origin).crs()
    return Statement(datum=datum, method="Geographic").crs() if projection == "GEODETIC" else ""


def _ermapper_setting(header: str, key: str) -> str:
    found = re.search(rf'(?i)\b{key}\s*=\s*"([^"]*)"', header)
    return found[1] if found else ""


def describe(wkt: str) -> Statement | None:
    """The statement of a CRS for a header, if its method is one that headers know."""
    system = database().definition(wkt) if wkt else None
    if system is None:
        return None
    terms = dict(re.findall(r"\+(\w+)=?(\S*)", system.proj_string))
    if _UNSTATABLE.intersection(terms):
        return None
    eccentricity = math.sqrt(1 - (system.semi_minor / system.semi_major) ** 2)
    geographic = Statement(system.name, system.datum, system.semi_major, eccentricity, "Geographic")
    if system.is_geographic:
        return geographic
    if terms.get("proj") == "utm":
        origin = _utm_origin(int(terms["zone"]), south="south" in terms)
        terms = {"proj": "tmerc", **dict(zip(_ORIGIN, origin))}
    terms.setdefault("k_0", terms.get("k", 1))
    for name, (proj, keys) in METHODS.items():
        if proj == terms.get("proj") and ("lat_2" in terms) == (keys == _CONE):
            parameters = [float(terms.get(key, 0)) for key in keys]
            return replace(geographic, method=name, parameters=parameters, metres_per_unit=system.metres_per_unit)
    return None
