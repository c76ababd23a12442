"""A CRS from what Geosoft, GXF, ASEG and ER Mapper headers say of it. An empty string means unknown."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from osgeo import osr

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


@dataclass(frozen=True)
class Statement:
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
        named = _by_name(self.name)
        if named and (named.IsGeographic() or math.isclose(named.GetLinearUnits(), self.metres_per_unit)):
            return _text(named)
        datum = _by_name(self.datum)
        if datum is None and not (6e6 < self.radius < 7e6 and 0 <= self.eccentricity < 0.1):
            return ""
        figure = "+ellps=GRS80" if datum else f"+a={self.radius} +e={self.eccentricity}"
        if _plain(self.method) == "geographic":
            return _text(datum or _from_input(f"+proj=longlat {figure}"))
        method = next((each for name, each in METHODS.items() if _plain(name) == _plain(self.method)), None)
        if method is None or len(self.parameters) != len(method[1]):
            return ""
        terms = dict(zip(method[1], self.parameters))
        if method == ("lcc", _ORIGIN):
            terms["lat_1"] = terms["lat_0"]
        listed = " ".join(f"+{key}={value}" for key, value in terms.items())
        reference = _from_input(f"+proj={method[0]} {listed} {figure} +to_meter={self.metres_per_unit}")
        if reference and datum:
            reference.CopyGeogCSFrom(datum)
        return _text(reference)


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name).lower()


def _from_input(text: str) -> osr.SpatialReference | None:
    reference = osr.SpatialReference()
    try:
        return None if reference.SetFromUserInput(text) else reference
    except RuntimeError:
        return None


@lru_cache
def _codes() -> dict[str, str]:
    """EPSG's current two-dimensional systems by name."""
    kinds = (osr.OSR_CRS_TYPE_GEOGRAPHIC_2D, osr.OSR_CRS_TYPE_PROJECTED)
    listed = osr.GetCRSInfoListFromDatabase("EPSG")
    return {
        _plain(each.name): f"EPSG:{each.code}" for each in listed if each.type in kinds and not each.deprecated
    }


def _by_name(name: str) -> osr.SpatialReference | None:
    """PROJ's own search by name would offer PNG94 for GDA94."""
    for long, short in _SHORT_NAMES.items():
        name = name.replace(long, short)
    code = _codes().get(_plain(name))
    return _from_input(code) if code else None


def _text(reference: osr.SpatialReference | None) -> str:
    """The EPSG code where there is one for the same projection on the same datum, else WKT."""
    if reference is None:
        return ""
    datum = reference.GetAuthorityCode("GEOGCS")
    if datum and not reference.GetAuthorityCode(None):
        matches = [match for match, confidence in reference.FindMatches() or [] if confidence >= 70]
        reference = next((match for match in matches if match.GetAuthorityCode("GEOGCS") == datum), reference)
    code = reference.GetAuthorityCode(None)
    return f"{reference.GetAuthorityName(None)}:{code}" if code else str(reference.ExportToWkt())


def from_wkt(text: str) -> str:
    return text.strip() if re.match(r"\s*(PROJ|GEOG|GEOD|COMPD_|COMPOUND)CR?S\[", text) else ""


def from_prj_file(path: Path) -> str:
    file = sidecar(path, ".prj")
    return from_wkt(read_bytes(file, 100_000).decode("utf-8-sig", "replace")) if file else ""


def from_ermapper(header: str) -> str:
    datum, projection = (
        found[1] if (found := re.search(rf'(?i)\b{key}\s*=\s*"([^"]*)"', header)) else ""
        for key in ("Datum", "Projection")
    )
    if re.fullmatch(r"EPSG:\d+", projection):
        return projection
    if zone := re.fullmatch(r"(NUTM|SUTM|MGA|TMAMG)(\d\d)", projection):
        origin = (0, 6 * int(zone[2]) - 183, 0.9996, 500_000, 0 if zone[1] == "NUTM" else 10_000_000)
        return Statement(datum=datum, method="Transverse Mercator", parameters=origin).crs()
    return Statement(datum=datum, method="Geographic").crs() if projection == "GEODETIC" else ""


def describe(wkt: str) -> Statement | None:
    """The statement of a CRS for a header, if its method is one that headers know."""
    reference = osr.SpatialReference()
    if not wkt or reference.ImportFromWkt(wkt) or not (reference.IsGeographic() or reference.IsProjected()):
        return None
    radius = reference.GetSemiMajor()
    figure = (reference.GetName(), reference.GetAttrValue("GEOGCS"), radius)
    eccentricity = math.sqrt(1 - (reference.GetSemiMinor() / radius) ** 2)
    terms = dict(re.findall(r"\+(\w+)=?(\S*)", reference.ExportToProj4()))
    if {"pm", "axis", "lat_ts", "nadgrids"} & set(terms):
        return None
    if reference.IsGeographic():
        return Statement(*figure, eccentricity, "Geographic")
    if terms["proj"] == "utm":
        origin = (0, 6 * int(terms["zone"]) - 183, 0.9996, 500_000, 10_000_000 * ("south" in terms))
        terms = {"proj": "tmerc", **dict(zip(_ORIGIN, origin))}
    terms.setdefault("k_0", terms.get("k", 1))
    for name, (proj, keys) in METHODS.items():
        if proj == terms["proj"] and ("lat_2" in terms) == (keys == _CONE):
            parameters = [float(terms.get(key, 0)) for key in keys]
            return Statement(*figure, eccentricity, name, parameters, reference.GetLinearUnits())
    return None
