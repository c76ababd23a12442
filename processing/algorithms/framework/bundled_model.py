"""A bundled model, which unlike a user's own behaves as one run."""

from __future__ import annotations

from qgis.core import QgsProcessingModelAlgorithm, QgsProcessingModelChildAlgorithm

from ...geophysics.basics.errors import Cancelled
from ...presentation.manual import page_url
from .algorithm import Algorithm, Context, Feedback, Parameters, Results
from .parameter_hints import is_field, layer_parameter, preselects, use_own_widget
from .run import Run, as_processing_errors
from .transaction import Transaction


class BundledModel(QgsProcessingModelAlgorithm):
    """It checks the inputs of every step before the first, and puts its outputs in place after the last."""

    def createInstance(self) -> BundledModel:
        twin = BundledModel()
        twin.loadVariant(self.toVariant())
        for definition in filter(preselects, twin.parameterDefinitions()):
            use_own_widget(definition)  # not stored in the file, since it names the plugin's folder
        return twin

    def helpUrl(self) -> str:
        return page_url("workflows")

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback | None) -> Results:
        feedback, transaction = feedback or Feedback(), Transaction(context)
        try:
            with as_processing_errors():
                transaction.admit(self, parameters)
                for step in self.childAlgorithms().values():
                    _check_step(step, parameters, context)
                with transaction.shared_with_steps():
                    results = super().processAlgorithm(parameters, context, feedback)
                if feedback.isCanceled():  # between two steps, QGIS just stops
                    raise Cancelled
                return transaction.commit(results, feedback.pushWarning)
        finally:
            transaction.close()


def _check_step(step: QgsProcessingModelChildAlgorithm, parameters: Parameters, context: Context) -> None:
    """With the values that come from the user or are fixed. Warnings wait for the step itself."""
    given = {}
    for name, sources in step.parameterSources().items():
        if sources and sources[0].parameterName():
            given[name] = parameters.get(sources[0].parameterName())
        elif sources and not sources[0].outputChildId():
            given[name] = sources[0].staticValue()
    algorithm: Algorithm = step.algorithm().create()
    run = Run(algorithm, given, context, None)
    for definition in algorithm.parameterDefinitions():
        name = definition.name()
        if is_field(definition) and run.has(name) and run.has(layer_parameter(definition)):
            source = run.source(layer_parameter(definition))
            source.field_index(run.field(name, source))
    run.check_inputs()
