"""PROJ's database of coordinate systems: through GDAL, or through pyproj where GDAL is absent.

QGIS always has GDAL, so pyproj, which can crash on its threads, is never used there.
"""

from __future__ import annotations

import importlib
import warnings
from dataclasses import dataclass
from typing import Any, Protocol

from .late_gdal import has_gdal, osr

SAME_BUT_FOR_NAME = 70  # PROJ's confidence, in per cent, in a match that differs only in its name


@dataclass(frozen=True)
class Definition:
    """The parts of a CRS. The ellipsoid's semi-axes are in metres."""

    name: str
    datum: str
    semi_major: float
    semi_minor: float
    proj_string: str
    is_geographic: bool
    metres_per_unit: float


class Database(Protocol):
    def systems(self) -> list[tuple[str, str]]:
        """The name and the code, such as EPSG:4326, of each current two-dimensional system."""

    def metres_per_unit(self, code: str) -> float | None:
        """None for a system in degrees."""

    def identify(self, proj_string: str, datum: str = "") -> str:
        """The code of the same projection on the same datum, else WKT; empty if the string is no CRS.

        ``datum`` is the code of a geographic system, which takes the place of the string's ellipsoid.
        """

    def definition(self, wkt: str) -> Definition | None:
        """None unless the CRS is geographic or projected."""


def database() -> Database:
    return ThroughGdal() if has_gdal() else ThroughPyproj()


class ThroughGdal:
    def systems(self) -> list[tuple[str, str]]:
        kinds = (osr.OSR_CRS_TYPE_GEOGRAPHIC_2D, osr.OSR_CRS_TYPE_PROJECTED)
        listed = osr.GetCRSInfoListFromDatabase("EPSG")
        return [(each.name, f"EPSG:{each.code}") for each in listed if each.type in kinds and not each.deprecated]

    def metres_per_unit(self, code: str) -> float | None:
        reference = self._reference(code)
        return None if reference.IsGeographic() else reference.GetLinearUnits()

    def identify(self, proj_string: str, datum: str = "") -> str:
        reference = self._reference(proj_string)
        if reference is None:
            return ""
        if datum:
            reference.CopyGeogCSFrom(self._reference(datum))
        datum_code = reference.GetAuthorityCode("GEOGCS")
        if datum_code and not reference.GetAuthorityCode(None):
            for match, confidence in reference.FindMatches() or []:
                if confidence >= SAME_BUT_FOR_NAME and match.GetAuthorityCode("GEOGCS") == datum_code:
                    reference = match
                    break
        code = reference.GetAuthorityCode(None)
        return f"{reference.GetAuthorityName(None)}:{code}" if code else str(reference.ExportToWkt())

    def definition(self, wkt: str) -> Definition | None:
        reference = osr.SpatialReference()
        failed = reference.ImportFromWkt(wkt)
        if failed or not (reference.IsGeographic() or reference.IsProjected()):
            return None
        return Definition(
            name=reference.GetName(),
            datum=reference.GetAttrValue("GEOGCS"),
            semi_major=reference.GetSemiMajor(),
            semi_minor=reference.GetSemiMinor(),
            proj_string=reference.ExportToProj4(),
            is_geographic=bool(reference.IsGeographic()),
            metres_per_unit=reference.GetLinearUnits(),
        )

    @staticmethod
    def _reference(text: str) -> Any:
        """None if the text is no CRS."""
        reference = osr.SpatialReference()
        try:
            failed = reference.SetFromUserInput(text)
        except RuntimeError:
            return None
        return None if failed else reference


class ThroughPyproj:
    def __init__(self) -> None:
        self._pyproj = importlib.import_module("pyproj")

    def systems(self) -> list[tuple[str, str]]:
        kinds = self._pyproj.enums.PJType
        listed = self._pyproj.database.query_crs_info("EPSG", [kinds.GEOGRAPHIC_2D_CRS, kinds.PROJECTED_CRS])
        return [(each.name, f"EPSG:{each.code}") for each in listed]

    def metres_per_unit(self, code: str) -> float | None:
        system = self._pyproj.CRS(code)
        return None if system.is_geographic else system.axis_info[0].unit_conversion_factor

    def identify(self, proj_string: str, datum: str = "") -> str:
        try:
            system = self._pyproj.CRS(proj_string)
        except RuntimeError:
            return ""
        if not datum:
            return str(system.to_wkt())
        base = self._pyproj.CRS(datum).geodetic_crs
        system = self._pyproj.crs.ProjectedCRS(
            system.coordinate_operation, "unknown", cartesian_cs=system.coordinate_system, geodetic_crs=base
        )
        code = system.to_epsg(SAME_BUT_FOR_NAME)
        if code and self._pyproj.CRS(code).geodetic_crs.name == base.name:
            return f"EPSG:{code}"
        return str(system.to_wkt())

    def definition(self, wkt: str) -> Definition | None:
        system = self._pyproj.CRS(wkt)
        if not (system.is_geographic or system.is_projected):
            return None
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # that a PROJ string loses the datum, which is kept by its name
            try:
                proj_string = system.to_proj4() or ""
            except RuntimeError:
                proj_string = ""
        return Definition(
            name=system.name,
            datum=system.geodetic_crs.name,
            semi_major=system.ellipsoid.semi_major_metre,
            semi_minor=system.ellipsoid.semi_minor_metre,
            proj_string=proj_string,
            is_geographic=system.is_geographic,
            metres_per_unit=system.axis_info[0].unit_conversion_factor,
        )
