"""Where a run's outputs are to go, and whether they can go there without harm."""

from __future__ import annotations

import os
from dataclasses import dataclass
from enum import Enum, auto
from pathlib import Path
from typing import Any

from osgeo import gdal
from qgis.core import (
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingParameters,
    QgsVectorFileWriter,
)

from ...formats.replacement import require_movable
from ...geophysics.basics.errors import InputError
from ...layers import containers, main_thread
from ...layers.locations import Location, locate_text, provider_of
from ...layers.open_layers import context_layers, is_being_edited, project_layers, reading
from ...layers.provenance import Provenance
from ...layers.sidecars import sidecars
from .algorithm import Algorithm, Context, Parameters
from .input_locations import as_text


class Route(Enum):
    """How an output gets to its destination."""

    MEMORY = auto()
    FILE = auto()  # written beside it, then moved
    SINK = auto()  # held in memory, then handed to QGIS: a database table, or features to append


@dataclass(frozen=True)
class Destination:
    name: str
    label: str
    kind: str  # Processing's type of the parameter
    route: Route
    text: str
    location: Location | None  # with a table only if the user named one
    options: QgsProcessingOutputLayerDefinition

    @property
    def is_raster(self) -> bool:
        return self.kind == "rasterDestination"

    @property
    def appends(self) -> bool:
        return bool(self.options.useRemapping())

    def sending_to(self, text: str) -> QgsProcessingOutputLayerDefinition:
        """The user's options with another address, and without loading, which waits for the run's end."""
        options = QgsProcessingOutputLayerDefinition(text)
        options.createOptions = self.options.createOptions
        if self.appends and text == self.text:
            options.setRemappingDefinition(self.options.remappingDefinition())
        return options

    def replaces(self) -> Location | None:
        """The file, or the one table of it, that the output takes the place of.

        A path alone means the whole file, as elsewhere in QGIS, unless that would erase other tables.
        """
        if self.location is None or self.location.table or self.route is not Route.FILE:
            return self.location
        path = self.location.path
        tables = containers.tables_in(path)
        own = tables.rasters if self.is_raster else tables.vectors
        foreign = tables.others + (tables.vectors if self.is_raster else tables.rasters)
        # A raster has no other way to be added to a file, so it spares even a single one of the user's.
        spares_one = self.is_raster and len(own) == 1 and own != [path.stem] and not _is_our_raster(path)
        if not foreign and len(own) <= 1 and not spares_one:
            return self.location
        if path.stem.lower() in map(str.lower, foreign):
            return Location(path, f"{path.stem}_{'grid' if self.is_raster else 'features'}")
        return Location(path, path.stem)


def _is_our_raster(path: Path) -> bool:
    dataset = gdal.Open(str(path))
    return dataset is not None and bool(Provenance.of_raster(dataset.GetMetadata()).algorithm)


def resolve_destinations(
    algorithm: QgsProcessingAlgorithm, parameters: Parameters, context: Context
) -> dict[str, Destination]:
    """The outputs that are wanted, each with its temporary name or missing extension settled once."""
    found = (_resolve(each, parameters, context) for each in algorithm.destinationParameterDefinitions())
    return {destination.name: destination for destination in found if destination is not None}


def _resolve(definition: Any, parameters: Parameters, context: Context) -> Destination | None:
    name, kind, value = definition.name(), definition.type(), parameters.get(definition.name())
    text = as_text(value, context)
    if not text:
        if kind == "sink" and name == Algorithm.OUTPUT and not definition.flags() & definition.Flag.FlagOptional:
            raise InputError(f"Give a destination for '{definition.description()}'.")
        return None
    options = (
        value if isinstance(value, QgsProcessingOutputLayerDefinition) else QgsProcessingOutputLayerDefinition()
    )
    if kind == "sink":
        route, text, location = _sink_route(text, options)
    else:
        settle = (
            QgsProcessingParameters.parameterAsOutputLayer
            if kind == "rasterDestination"
            else QgsProcessingParameters.parameterAsFileOutput
        )
        text = settle(definition, {name: text}, context)
        if kind == "rasterDestination" and not Path(text).suffix:  # older QGIS leaves this undone
            text += f".{definition.defaultFileExtension()}"
        route, location = Route.FILE, locate_text(text) or Location(Path(text))
    return Destination(name, definition.description(), kind, route, text, location, options)


def _sink_route(text: str, options: QgsProcessingOutputLayerDefinition) -> tuple[Route, str, Location | None]:
    provider = provider_of(text)
    if text == QgsProcessing.TEMPORARY_OUTPUT or provider == "memory":
        return Route.MEMORY, text if provider else "memory:", None
    location = locate_text(text)
    if location is None or options.useRemapping() or provider not in ("", "ogr"):
        return Route.SINK, text, location
    suffix = location.path.suffix.lower()
    known = bool(suffix and QgsVectorFileWriter.driverForExtension(suffix))
    if not provider and not location.table:
        text += "" if known else ".gpkg"
        return Route.FILE, text, Location(Path(text))
    if not known:
        raise InputError(
            f"The output names the file {location.path}, whose format is unknown. If its path has an "
            "apostrophe, write that as \\'."
        )
    return Route.FILE if location.table and suffix in containers.SUFFIXES else Route.SINK, text, location


def check_destinations(destinations: list[Destination], inputs: list[Location], context: Context) -> None:
    """Refuse outputs that would harm an input, each other or unsaved edits, or that cannot be written."""
    taken: list[Location] = []
    for destination in destinations:
        place = destination.replaces()
        if place is None:
            continue
        name = f"Table '{place.table}' of {place.path.name}" if place.table else place.path.name
        if any(map(place.overlaps, inputs)):
            raise InputError(f"{name} is an input and would be overwritten. Choose another output.")
        if any(map(place.overlaps, taken)):
            raise InputError(f"Two outputs would both be written to {place.path.name}. Give each its own file.")
        taken.append(place)
        _require_writable(place.path)
        if place.path.exists() and not destination.appends:
            _require_free(destination, place, context)


def _require_writable(path: Path) -> None:
    folder = next(parent for parent in path.absolute().parents if parent.exists())
    locked = [each for each in (path, folder) if each.exists() and not os.access(each, os.W_OK)]
    if path.is_dir() or not folder.is_dir() or locked:
        raise InputError(f"{path} cannot be written. Choose another folder or name.")


def _require_free(destination: Destination, place: Location, context: Context) -> None:
    layers = reading([*project_layers(context.project()), *context_layers(context)], [place])
    for layer in filter(is_being_edited, layers):
        raise InputError(
            f"The layer '{layer.name()}' is being edited, and this run would replace it. Save or discard the "
            "edits, or choose another output."
        )
    if place.table and destination.route is Route.FILE and place.path.stat().st_size:
        if not containers.is_database(place.path):
            raise InputError(f"{place.path.name} is damaged or no database, so it cannot take a table.")
        rasters = containers.tables_in(place.path).rasters
        if not destination.is_raster and place.table.lower() in map(str.lower, rasters):
            raise InputError(f"'{place.table}' is a raster in {place.path.name}. Choose another table name.")
        containers.require_unlocked(place.path)
    elif not place.table and not layers:  # our own layers will be closed when the time comes
        for file in [place.path, *sidecars(place.path)]:
            require_movable(file, main_thread.pause)
