"""Writing a run's results, each with its style, name and provenance."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from qgis.core import (
    QgsFeature,
    QgsFields,
    QgsMapLayer,
    QgsProcessingUtils,
    QgsWkbTypes,
)

from ...formats.tables.table import Columns
from ...geophysics.basics.errors import InputError
from ...geophysics.basics.grid import Array
from ...geophysics.basics.messages import some_of
from ...layers import geopackage, raster_writer
from ...layers.crs import Crs
from ...layers.provenance import Provenance, Quantity
from ...layers.raster import Frame
from ...layers.vector import Rows
from ...layers.vector_writer import (
    Points,
    Shapes,
    extended_features,
    fields_for,
    fill_sink,
    free_names,
    new_features,
    row_count,
    without_formulas,
)
from ...presentation import scales
from ...presentation.loading import Appearance, Stack, Style
from ...presentation.raster_style import style_raster
from ...presentation.report import Report
from ...presentation.vector_style import VectorStyle, coloured_points, plain_stations
from .destinations import Destination, Route
from .installing import Output
from .run import Run

Scaling = Callable[[Array], scales.Scale]


@dataclass(frozen=True)
class Look:
    """What a vector output is, what its fields hold, and how it is drawn."""

    quantity: Quantity
    style: VectorStyle = plain_stations
    fields: dict[str, Quantity] = field(default_factory=dict)
    extra: dict[str, Any] = field(default_factory=dict)


class _Layout(NamedTuple):
    fields: QgsFields
    wkb_type: Any
    crs: Crs


def write_raster(
    run: Run,
    name: str,
    values: Array,
    frame: Frame,
    quantity: Quantity,
    scaling: Scaling = scales.equalised,
    band_names: Sequence[str] = (),
    style: Style | None = None,
    on_top: bool = False,
    **extra: Any,
) -> None:
    """Write a grid, or a stack of them, unless it is an optional output that is not wanted."""
    destination = run.destinations.get(name)
    if destination is None or destination.location is None:
        return
    path = run.transaction.staged_path(destination.location.path)
    bands = list(values) if values.ndim == 3 else [values]
    provenance = run.provenance(quantity, **extra)
    raster_writer.write_raster(path, bands, frame, provenance, band_names, run.progress.part(0.85, 1))
    if style is None:
        style = partial(style_raster, scale=scaling(values), unit=quantity.unit)
    appearance = Appearance(quantity.name, _tag(destination), style, Stack.RELIEF if on_top else Stack.GRID)
    appearance.store(str(path))
    _add(run, Output(destination, str(path), appearance))


def write_layer(run: Run, name: str, columns: Columns, geometries: Points | Shapes, crs: Crs, look: Look) -> None:
    """Write new features, unless they are an optional output that is not wanted."""
    destination = run.destinations.get(name)
    if destination is None:
        return
    path = _staged_file(run, destination)
    columns = _sparing_key(run, columns, destination)
    bulk = geopackage.suits_bulk_writing(path, columns, geometries)
    features = iter([]) if bulk else new_features(columns, geometries)
    layout = _Layout(fields_for(columns), geometries.wkb_type, crs)
    address = _fill(run, destination, path, layout, features, row_count(columns))
    if bulk and path is not None and isinstance(geometries, Points):
        geopackage.fill_point_table(path, columns, geometries, run.progress.part(0.85, 1))
    described = {name: quantity for name, quantity in look.fields.items() if name in columns}
    _finish_layer(run, destination, address, crs, replace(look, fields=described))


def write_features(
    run: Run, name: str, fields: QgsFields, wkb_type: Any, crs: Crs, features: Sequence[QgsFeature], look: Look
) -> None:
    destination = run.destinations.get(name)
    if destination is not None:
        path, layout = _staged_file(run, destination), _Layout(fields, wkb_type, crs)
        address = _fill(run, destination, path, layout, iter(features), len(features))
        _finish_layer(run, destination, address, crs, look)


def _sparing_key(run: Run, columns: Columns, destination: Destination) -> Columns:
    """A GeoPackage takes a column named fid as its key, which must be unique whole numbers."""
    key = next((name for name in columns if name.lower() == "fid"), None)
    place = destination.location
    if key is None or (place is not None and not place.table and place.path.suffix.lower() != ".gpkg"):
        return columns
    renamed = free_names([key], columns)[key]
    run.log(f"Column '{key}' is named '{renamed}', because a GeoPackage reserves its name.")
    return {renamed if name == key else name: values for name, values in columns.items()}


def write_extended(
    run: Run,
    name: str,
    rows: Rows,
    columns: Columns,
    quantities: dict[str, Quantity],
    shown: str,
    scaling: Scaling | None = None,
    style_for: Callable[[str], VectorStyle] | None = None,
) -> dict[str, str]:
    """Write the input's features with more fields, coloured by ``shown``. Returns the fields' final names."""
    source = rows.source
    if QgsWkbTypes.isMultiType(source.features.wkbType()):
        run.log("A feature with several points is computed once, at their mean position and Z.")
    names = free_names(list(columns), source.field_names)
    if names[shown] != shown:
        run.warn(
            f"{source.name} already has fields with this algorithm's names. They are kept as they are, and "
            f"the new results are in: {some_of(list(names.values()), 12)}."
        )
    destination = run.destinations.get(name)
    if destination is not None:
        added = {names[column]: values for column, values in columns.items()}
        layout = _Layout(fields_for(added, source.features.fields()), source.features.wkbType(), source.crs)
        path = _staged_file(run, destination)
        address = _fill(run, destination, path, layout, extended_features(rows, added), len(rows))
        quantity, values = quantities[shown], np.asarray(columns[shown], float)
        style = (
            style_for(names[shown]) if style_for else coloured_points(names[shown], values, quantity.unit, scaling)
        )
        described = {**source.provenance.fields, **{names[column]: q for column, q in quantities.items()}}
        superseded = {old: new for old, new in names.items() if old != new}
        later = {"superseded": {**source.provenance.extra.get("superseded", {}), **superseded}}
        _finish_layer(run, destination, address, source.crs, Look(quantity, style, described, later))
    return names


def _staged_file(run: Run, destination: Destination) -> Path | None:
    """Where to write features meanwhile; None for memory."""
    place = destination.location
    if place is None or destination.route is not Route.FILE:
        return None
    path = run.transaction.staged_path(place.path)
    return path.with_name("table.gpkg") if place.table else path


def _fill(
    run: Run,
    destination: Destination,
    path: Path | None,
    layout: _Layout,
    features: Iterator[QgsFeature],
    count: int,
) -> str:
    """Returns the address of the features written."""
    progress = run.progress.part(0.85, 1)
    progress(0)
    in_memory = destination.text if destination.route is Route.MEMORY else "memory:"
    staged = {destination.name: destination.sending_to(str(path or in_memory))}
    sink, address = run.algorithm.parameterAsSink(staged, destination.name, run.context, *layout)
    if sink is None:
        raise InputError(run.algorithm.invalidSinkError(run.parameters, destination.name))
    if path is None:
        run.transaction.note_memory_layer(address)
    if destination.location is not None and destination.location.path.suffix.lower() in (".csv", ".tsv"):
        features = without_formulas(features, run.warn)
    try:
        fill_sink(sink, features, count, progress)
    finally:
        del sink  # closes the file
    return str(address)


def _finish_layer(run: Run, destination: Destination, address: str, crs: Crs, look: Look) -> None:
    provenance: Provenance = run.provenance(look.quantity, look.fields, **look.extra)

    def style(layer: QgsMapLayer) -> None:
        if not crs.isValid():  # QGIS gives a memory layer without a CRS that of WGS 84
            layer.setCrs(crs)
        layer.setMetadata(provenance.layer_metadata(look.quantity.name))
        if layer.isSpatial():
            look.style(layer)

    appearance = Appearance(look.quantity.name, _tag(destination), style, Stack.VECTOR)
    if destination.route is Route.FILE:
        appearance.store(address)
    else:
        in_memory = run.context.temporaryLayerStore().mapLayer(address)
        style(in_memory)
        in_memory.setName(look.quantity.name)
    _add(run, Output(destination, address, None if destination.appends else appearance))


def _tag(destination: Destination) -> str:
    place = destination.location
    if place is None or Path(QgsProcessingUtils.tempFolder()) in place.path.parents:
        return ""
    return place.table or place.path.stem


def _add(run: Run, output: Output) -> None:
    run.transaction.add(output)
    run.results[output.destination.name] = output.address


def write_file(run: Run, name: str, write: Callable[[Path], Any]) -> None:
    """Write a file that is no layer, if it is wanted. ``write`` gets its path in a staging folder."""
    destination = run.destinations.get(name)
    if destination is not None and destination.location is not None:
        path = run.transaction.staged_path(destination.location.path)
        write(path)
        _add(run, Output(destination, str(path)))


def write_report(run: Run, build: Callable[[], Report]) -> None:
    """Build and write the report, with the run's warnings at its top, only if it is wanted."""
    write_file(
        run, run.algorithm.REPORT, lambda path: build().save(path, run.warnings, run.provenance(Quantity("")))
    )
