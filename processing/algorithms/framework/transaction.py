"""A run's outputs, held aside until all have succeeded and then put in place together."""

from __future__ import annotations

import shutil
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingAlgorithm

from ...formats.replacement import new_staging_folder
from ...geophysics.basics.messages import Warn
from ...layers.locations import Location, locate_layer
from ...layers.open_layers import close_files, context_layers
from ...presentation.loading import load_on_completion
from .algorithm import Context, Parameters, Results
from .destinations import Destination, check_destinations, resolve_destinations
from .input_locations import input_locations
from .installing import Output, install

_this_thread = threading.local()


class Transaction:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._outputs: list[Output] = []
        self._inputs: list[Location] = []
        self._staging: list[Path] = []
        self._new_folders: list[Path] = []
        self._memory_layers: list[str] = []

    @staticmethod
    def shared() -> Transaction | None:
        """That of the bundled model whose step is running on this thread."""
        return getattr(_this_thread, "transaction", None)

    @contextmanager
    def shared_with_steps(self) -> Iterator[None]:
        _this_thread.transaction = self
        try:
            yield
        finally:
            _this_thread.transaction = None

    def admit(self, algorithm: QgsProcessingAlgorithm, parameters: Parameters) -> dict[str, Destination]:
        """The algorithm's destinations, once it is clear that they can be written."""
        destinations = resolve_destinations(algorithm, parameters, self._context)
        self._inputs += input_locations(algorithm, parameters, self._context)
        check_destinations(list(destinations.values()), self._inputs, self._context)
        return destinations

    def staged_path(self, path: Path) -> Path:
        """Where to write in the place of ``path``. Whatever is written beside it is moved with it."""
        folder = path.resolve().parent
        self._new_folders += reversed([each for each in (folder, *folder.parents) if not each.exists()])
        folder.mkdir(parents=True, exist_ok=True)
        self._staging.append(new_staging_folder(folder))
        return self._staging[-1] / path.resolve().name

    def note_memory_layer(self, layer_id: str) -> None:
        self._memory_layers.append(layer_id)

    def add(self, output: Output) -> None:
        self._outputs.append(output)

    def commit(self, results: Results, warn: Warn) -> Results:
        """Put every output in place, and return the results with their final addresses."""
        self._close_staged_layers()
        check_destinations([output.destination for output in self._outputs], self._inputs, self._context)
        addresses = install(self._outputs, self._inputs, self._context, warn)
        for output in self._outputs:
            project = output.destination.options.destinationProject
            if project is not None and output.destination.kind != "fileDestination":
                load_on_completion(
                    self._context,
                    addresses[output.address],
                    project,
                    output.destination.name,
                    output.layer_name,
                    output.appearance,
                )
        self._memory_layers = [each for each in self._memory_layers if addresses[each] != each]
        return dict(_readdressed(results, addresses))

    def close(self) -> None:
        """Remove whatever was not committed."""
        self._close_staged_layers()
        for layer_id in self._memory_layers:
            self._context.temporaryLayerStore().removeMapLayer(layer_id)
        for folder in self._staging:
            shutil.rmtree(folder, ignore_errors=True)
        for folder in reversed(self._new_folders):
            with suppress(OSError):  # it is not empty if a result was put in it
                folder.rmdir()
        self._outputs.clear()

    def _close_staged_layers(self) -> None:
        """Those that a model's later steps opened."""
        for layer in context_layers(self._context):
            location = locate_layer(layer)
            if location is not None and location.path.parent in self._staging:
                close_files(layer)
                self._context.temporaryLayerStore().removeMapLayer(layer)


def _readdressed(value: Any, addresses: dict[str, str]) -> Any:
    if isinstance(value, dict):  # a model nests its steps' results
        return {key: _readdressed(item, addresses) for key, item in value.items()}
    return addresses.get(value, value) if isinstance(value, str) else value
