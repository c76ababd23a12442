"""One run of an algorithm: its inputs, log and progress."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from types import TracebackType
from typing import Any

from qgis.core import (
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingUtils,
    QgsRasterLayer,
)

from ...geophysics.basics.errors import Cancelled, InputError
from ...geophysics.basics.grid import Array
from ...geophysics.basics.messages import some_of
from ...geophysics.basics.progress import Progress
from ...geophysics.basics.units import in_kilograms
from ...layers.compat import restricts_features
from ...layers.crs import NO_CRS_ADVICE, Crs, crs_name, transform
from ...layers.provenance import Provenance, Quantity, plugin_version
from ...layers.quantities import ANYTHING, Expectation
from ...layers.raster import Raster, RasterSource
from ...layers.vector import Rows, Source, source_of
from ...presentation.scales import number_text
from . import groups
from .algorithm import Algorithm, Context, Feedback, Option, Parameters, Results
from .destinations import Destination
from .input_locations import describe_input
from .parameter_hints import is_field, layer_parameter, likely_field
from .transaction import Transaction

FLAT_EARTH_GROUPS = (groups.FILTERS, groups.EDGES, groups.DEPTH)  # these transform their input as one plane


@contextmanager
def as_processing_errors() -> Iterator[None]:
    """Errors that a user can mend get a plain message, without a traceback."""
    try:
        yield
    except Cancelled:
        raise QgsProcessingException("Cancelled. Nothing was written.") from None
    except InputError as error:
        raise QgsProcessingException(str(error)) from None
    except MemoryError:
        raise QgsProcessingException("Memory ran out. Use a smaller area or larger cells.") from None
    except OSError as error:
        raise QgsProcessingException(f"{error.filename or 'A file'}: {error.strerror or error}.") from None


def _progress_of(feedback: Feedback) -> Progress:
    reached = 0.0

    def report(fraction: float) -> None:
        nonlocal reached
        if feedback.isCanceled():
            raise Cancelled
        if fraction > reached:
            reached = fraction
            feedback.setProgress(100 * fraction)

    return Progress(report)


class Run:
    """Wraps the body of ``processAlgorithm``.

    Its outputs take their places only if the body succeeds. Errors leave it as ``QgsProcessingException``.
    """

    def __init__(
        self, algorithm: Algorithm, parameters: Parameters, context: Context, feedback: Feedback | None
    ) -> None:
        self.algorithm, self.parameters, self.context = algorithm, parameters, context
        self.feedback = feedback or Feedback()
        self.progress = _progress_of(self.feedback)
        self.results: Results = {}
        self.destinations: dict[str, Destination] = {}
        self.warnings: list[str] = []
        self.notes: list[str] = []
        self._chosen: dict[str, Any] = {}
        self._history: list[str] = []
        self.transaction = Transaction.shared() or Transaction(context)

    def __enter__(self) -> Run:
        with as_processing_errors():
            self.progress(0)
            self.destinations = self.transaction.admit(self.algorithm, self.parameters)
            self.check_inputs()
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        is_step = self.transaction is Transaction.shared()  # then the model commits, once all steps are done
        try:
            with as_processing_errors():
                if error is not None:
                    raise error
                self.progress(1)
                self.progress.check()
                if not is_step:
                    self.results = self.transaction.commit(self.results, self.warn)
        finally:
            if not is_step:
                self.transaction.close()

    def check_inputs(self) -> None:
        """Refuse what is plain without reading any values: the wrong quantity, or settings that do not suffice."""
        for name, expected in self.algorithm.holds.items():
            definition = self.algorithm.parameterDefinition(name)
            if expected is ANYTHING or not self.has(name):
                continue
            if self.is_raster(name):
                raster = self.raster_source(name)
                self._check_quantity(name, raster.quantity(self.band_of(name)), raster.provenance, raster.name)
            elif is_field(definition):
                parent = layer_parameter(definition)
                if self.has(parent) and not self.is_raster(parent):
                    self.field(name, self.source(parent))
        self.algorithm.checkSettings(self)

    def _check_quantity(self, name: str, quantity: Quantity, made: Provenance, subject: str) -> None:
        expected = self.algorithm.holds.get(name)
        if expected is not None:
            expected = expected if isinstance(expected, Expectation) else expected(self)
            expected.check(quantity, made, subject, self.warn)

    def log(self, message: str) -> None:
        self.feedback.pushInfo(message)

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)
            self.feedback.pushWarning(message)

    def note(self, message: str) -> None:
        """Log a finding that a report should repeat."""
        self.notes.append(message)
        self.log(message)

    def chose(self, name: str, value: float | str, reason: str) -> None:
        """State and record the value derived for a parameter left empty, whose name may be in lower case."""
        name = name.upper()
        if self._chosen.get(name) == value:
            return
        self._chosen[name] = value if isinstance(value, str) or value % 1 else int(value)
        label = self.algorithm.parameterDefinition(name).description()
        self.log(f"{label}: {value if isinstance(value, str) else number_text(value)}, {reason}.")

    def number(self, name: str) -> float:
        return float(self.algorithm.parameterAsDouble(self.parameters, name, self.context))

    def optional(self, name: str) -> float | None:
        """A number, or None if it is left to be derived."""
        return self.algorithm.parameterAsOptional(self.parameters, name, self.context)

    def integer(self, name: str) -> int:
        return int(self.algorithm.parameterAsInt(self.parameters, name, self.context))

    def switch(self, name: str) -> bool:
        return bool(self.algorithm.parameterAsBoolean(self.parameters, name, self.context))

    def text(self, name: str) -> str:
        return str(self.algorithm.parameterAsString(self.parameters, name, self.context))

    def choice(self, name: str) -> int:
        return int(self.algorithm.parameterAsEnum(self.parameters, name, self.context))

    def option(self, name: str, options: Sequence[Option]) -> Option:
        """The item of ``options`` that stands in the place of the user's choice."""
        return options[self.choice(name)]

    def density(self, name: str) -> float:
        """A density or contrast in kg/m³."""
        value = self.number(name)
        converted = in_kilograms(value, self.warn)
        if converted != value:
            self._chosen[name] = converted
        return converted

    def has(self, name: str) -> bool:
        """Whether an optional input is given, or an optional output is wanted."""
        definition = self.algorithm.parameterDefinition(name)
        if definition is not None and definition.isDestination():
            return name in self.destinations
        value = self.parameters.get(name)
        return value is not None and str(value) not in ("", "NULL", "[]")

    def source(self, name: str = Algorithm.INPUT) -> Source:
        features = self.algorithm.parameterAsSource(self.parameters, name, self.context)
        if features is None:
            raise InputError(self.algorithm.invalidSourceError(self.parameters, name))
        value, whole = self.parameters.get(name), True
        if isinstance(value, QgsProcessingFeatureSourceDefinition):
            whole = not restricts_features(value)
            text = value.source.valueAsString(self.context.expressionContext())[0]
            layer = QgsProcessingUtils.mapLayerFromString(text, self.context)
        else:
            layer = self.algorithm.parameterAsVectorLayer(self.parameters, name, self.context)
        source = Source(features, layer, whole, Provenance.of_layer(layer))
        self._follow(name, source.provenance)
        return source

    def sources(self, name: str) -> list[Source]:
        layers = self.algorithm.parameterAsLayerList(self.parameters, name, self.context) if self.has(name) else []
        return [source_of(layer) for layer in layers]

    def field(self, name: str, source: Source, required: bool = False, search: bool = True) -> str:
        """The field given for a parameter or else, with ``search``, the likely one; empty if there is neither.

        Do not search where leaving the field empty is itself a choice, which scripts may rely on.
        """
        field = self.text(name)
        if not field and search:
            field = likely_field(self.algorithm.parameterDefinition(name), source.field_names)
            if field:
                self.chose(name, field, "found by its name")
        if source.features.fields().lookupField(field) >= 0:
            self._check_quantity(
                name, source.quantity(field), source.provenance, f"Field '{field}' of {source.name}"
            )
        if required and not field:
            label = self.algorithm.parameterDefinition(name).description()
            raise InputError(
                f"Choose '{label}' from the fields of {source.name}: {some_of(source.field_names, 30)}."
            )
        return field

    def positions_in(self, rows: Rows, crs: Crs, other: str) -> tuple[Array, Array]:
        """The rows' positions in the CRS of another layer."""
        source = rows.source
        if source.crs.isValid() != crs.isValid():
            lacking, known = (other, source.crs) if source.crs.isValid() else (source.name, crs)
            if known.isGeographic():
                raise InputError(f"{lacking} has no CRS. {NO_CRS_ADVICE}")
            self.warn(f"{lacking} has no CRS, so its coordinates are taken as they are, in {crs_name(known)}.")
        return transform(rows.x, rows.y, source.crs, crs, self.context.transformContext())

    def is_raster(self, name: str = Algorithm.INPUT) -> bool:
        kind = self.algorithm.parameterDefinition(name).type()
        if kind != "layer":  # which takes a raster or points
            return bool(kind == "raster")
        return isinstance(self.algorithm.parameterAsLayer(self.parameters, name, self.context), QgsRasterLayer)

    def raster_source(self, name: str = Algorithm.INPUT) -> RasterSource:
        layer = self.algorithm.parameterAsRasterLayer(self.parameters, name, self.context)
        if layer is None:
            reason = self.algorithm.unreadableGrid(self.parameters, name, self.context)
            raise InputError(reason or self.algorithm.invalidRasterError(self.parameters, name))
        source = RasterSource(layer)
        for doubt in source.doubts:
            self.warn(doubt)
        if name == Algorithm.INPUT and self.algorithm.GROUP in FLAT_EARTH_GROUPS:
            source.require_flat()
        self._follow(name, source.provenance)
        return source

    def band_of(self, raster: str = Algorithm.INPUT) -> int:
        name = Algorithm.BAND if raster == Algorithm.INPUT else f"{raster}_BAND"
        declared = self.algorithm.parameterDefinition(name) is not None
        return (self.integer(name) or 1) if declared else 1

    def raster(self, name: str = Algorithm.INPUT) -> Raster:
        return self.raster_source(name).read(self.band_of(name), self.warn, self.progress.part(0, 0.1))

    def _follow(self, name: str, provenance: Provenance) -> None:
        if name == Algorithm.INPUT:
            self._history = provenance.steps

    def provenance(
        self, quantity: Quantity, fields: dict[str, Quantity] | None = None, **extra: Any
    ) -> Provenance:
        settings = {}
        for definition in self.algorithm.parameterDefinitions():
            name = definition.name()
            if not definition.isDestination():
                value = self._chosen.get(name, self._setting(definition))
                if value not in (None, ""):
                    settings[name] = value
        algorithm = f"gravmag:{self.algorithm.name()}"
        return Provenance(
            algorithm, plugin_version(), settings, quantity.name, quantity.unit, fields or {}, self._history, extra
        )

    def _setting(self, definition: Any) -> Any:
        algorithm, arguments = self.algorithm, (self.parameters, definition.name(), self.context)
        if isinstance(definition, QgsProcessingParameterEnum) and not definition.allowMultiple():
            return definition.options()[algorithm.parameterAsEnum(*arguments)]
        if definition.type() == "number":
            value = algorithm.parameterAsOptional(*arguments)
            return int(value) if value is not None and value.is_integer() else value
        if definition.type() == "boolean":
            return algorithm.parameterAsBoolean(*arguments)
        if definition.type() == "crs":
            crs = algorithm.parameterAsCrs(*arguments)
            return crs.authid() or crs.toProj()
        if definition.type() in ("field", "string", "band"):
            return algorithm.parameterAsString(*arguments)
        return describe_input(definition, self.parameters.get(definition.name()), self.context)
