"""Putting finished outputs in their places, and showing them in the layers that are open there."""

from __future__ import annotations

import threading
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from qgis.core import (
    QgsMapLayer,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameters,
    QgsProject,
    QgsRasterLayer,
)

from ...formats.replacement import replacing
from ...geophysics.basics.errors import InputError
from ...geophysics.basics.messages import Warn
from ...geophysics.basics.progress import SILENT
from ...layers import containers, main_thread
from ...layers.locations import Location
from ...layers.open_layers import context_layers, is_being_edited, name_table, project_layers, reading, released
from ...layers.sidecars import sidecars, spare_namesakes
from ...layers.vector_writer import fill_sink
from ...presentation.loading import Appearance
from .algorithm import Context
from .destinations import Destination, Route

# Two tasks that add tables to one GeoPackage must not each start from the same copy.
_ONE_AT_A_TIME = threading.RLock()


@dataclass(frozen=True)
class Output:
    """A result that is written but not yet in place."""

    destination: Destination
    address: str  # by which it can be read meanwhile
    appearance: Appearance | None = None  # a file has none, nor have features that join a layer of the user's

    @property
    def staged(self) -> Path:
        return Path(self.address.split("|")[0])

    @property
    def layer_name(self) -> str:
        """The name that the user or a model's author chose, if any."""
        given = self.destination.options.destinationName
        return "" if given in (self.destination.label, self.destination.name) else str(given)


@dataclass(frozen=True)
class _Placement:
    output: Output
    place: Location  # the file, or the table in it, that the output replaces

    @property
    def target(self) -> Path:
        """A link is written through, not replaced."""
        return self.place.path.resolve()

    def address_in(self, file: Path) -> str:
        return Location(file, self.place.table).address(self.output.destination.is_raster)

    def final_address(self) -> str:
        """Once it is in place."""
        destination = self.output.destination
        if self.place.table:
            alone = destination.is_raster and len(containers.tables_in(self.target).rasters) == 1
            return destination.text if alone else self.address_in(self.place.path)
        as_typed = destination.location == self.place and not self.place.path.is_symlink()
        _, bar, options = self.output.address.partition("|")
        return (destination.text if as_typed else str(self.target)) + bar + options


def _placements(outputs: Sequence[Output]) -> list[_Placement]:
    placements = []
    for output in outputs:
        place = output.destination.replaces()
        if place is None:
            continue
        # QGIS may choose another extension, as .dbf for a shapefile without shapes.
        renamed = output.destination.route is Route.FILE and output.staged.name != place.path.resolve().name
        if renamed and not place.table:
            place = Location(place.path.resolve().with_name(output.staged.name))
        placements.append(_Placement(output, place))
    return placements


def install(outputs: Sequence[Output], inputs: Sequence[Location], context: Context, warn: Warn) -> dict[str, str]:
    """Returns each output's final address, by the address that it had."""
    addresses = {output.address: output.address for output in outputs}
    placements = _placements(outputs)
    files = [each for each in placements if each.output.destination.route is Route.FILE]
    input_files = [each.path for each in inputs]
    for each in files:
        if not each.place.table:
            spare_namesakes(each.output.staged, each.target, warn)
    # A database cannot be asked to take a table back, so it goes first, while a failure still spares the files.
    for output in outputs:
        if output.destination.route is Route.SINK:
            addresses[output.address] = _hand_to_sink(output, context)
    with _renewing(context_layers(context), placements):
        _under_the_project(lambda: _move_into_place(files, input_files), placements, context.project())
    for each in files:
        addresses[each.output.address] = each.final_address()
        if each.place.table and each.output.destination.is_raster:
            _hold_open(addresses[each.output.address], each.output, context)
    return addresses


def _hold_open(address: str, output: Output, context: Context) -> None:
    """For Processing to find: by the address alone it would open the file's vectors or, in QGIS 3.22, nothing."""
    layer = QgsRasterLayer(address, output.destination.label, "gdal")
    context.temporaryLayerStore().addMapLayer(layer)
    if output.appearance is not None:
        output.appearance.renew(layer)


def _hand_to_sink(output: Output, context: Context) -> str:
    destination, held = output.destination, context.temporaryLayerStore().mapLayer(output.address)
    definition = QgsProcessingParameterFeatureSink(destination.name, destination.label)
    sink, address = QgsProcessingParameters.parameterAsSink(
        definition, destination.sending_to(destination.text), held.fields(), held.wkbType(), held.crs(), context
    )
    if sink is None:
        raise InputError(f"'{destination.label}' cannot be written there.")
    try:
        fill_sink(sink, held.getFeatures(), held.featureCount(), SILENT)
    finally:
        del sink  # closes it
    return str(address)


def _under_the_project(
    move: Callable[[], None], placements: Sequence[_Placement], project: QgsProject | None
) -> None:
    def renew(meanwhile: Callable[[], None]) -> None:
        with _renewing(project_layers(project), placements):
            meanwhile()

    if not reading(project_layers(project), [Location(each.place.path) for each in placements]):
        move()
    elif not main_thread.call(lambda: renew(move)):
        move()
        main_thread.post(lambda: renew(lambda: None))


@contextmanager
def _renewing(layers: Sequence[QgsMapLayer], placements: Sequence[_Placement]) -> Iterator[None]:
    """Close the layers whose data the block replaces, and afterwards show the new data in them."""
    idle = [layer for layer in layers if not is_being_edited(layer)]
    replaced = {layer: each.output for each in placements for layer in reading(idle, [each.place])}
    neighbours = reading(idle, [Location(each.place.path) for each in placements])
    for layer in neighbours:
        if layer not in replaced:
            name_table(layer)  # a path alone may soon stand for two
    with released(list(replaced)):
        yield
    for layer in neighbours:
        output = replaced.get(layer)
        if output is None:
            layer.reload()  # its connection still knows the file's earlier tables
        elif output.appearance is not None:
            output.appearance.renew(layer)


def _move_into_place(placements: Sequence[_Placement], inputs: Sequence[Path]) -> None:
    moves: list[tuple[Path, Path]] = []
    stale: list[Path] = []
    by_container: dict[Path, list[_Placement]] = defaultdict(list)
    for each in placements:
        if each.place.table:
            by_container[each.target].append(each)
        else:
            moves += [(file, each.target.with_name(file.name)) for file in each.output.staged.parent.iterdir()]
            stale += sidecars(each.target)
    for _, target in moves:
        if any(Location(target).shares_file(Location(path)) for path in inputs):
            raise InputError(f"{target.name} is an input and would be overwritten. Choose another output.")
    with _ONE_AT_A_TIME:
        updates = []
        for container, tables in by_container.items():
            update = _updated_copy(container, tables)
            if update.earlier is None:
                moves.append((update.later, container))
            else:
                updates.append(update)
            if any(each.output.destination.is_raster for each in tables):
                stale.append(Path(f"{container}.aux.xml"))  # the old raster's statistics
        with replacing(moves, stale, main_thread.pause):
            containers.apply_updates(updates)


def _updated_copy(container: Path, tables: Sequence[_Placement]) -> containers.Update:
    with containers.updating(container, tables[0].output.staged.parent) as update:
        for each in tables:
            put = containers.put_raster if each.output.destination.is_raster else containers.put_features
            put(each.output.staged, update.later, each.place.table)
            if each.output.appearance is not None:
                each.output.appearance.store(each.address_in(update.later))
    return update
