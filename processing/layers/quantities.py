"""Whether a layer holds the quantity that a method needs, going by what is recorded with it.

A layer that records nothing is taken at the user's word.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import Enum

from ..geophysics.basics.errors import InputError
from ..geophysics.basics.messages import Warn
from ..geophysics.forward.measurement import Component
from .provenance import Provenance, Quantity


class Kind(Enum):
    GRAVITY = "gravity"
    OTHER_GRAVITY = "gravity in another unit than mGal"
    MAGNETIC = "a magnetic field"
    AT_POLE = "a magnetic field that is already reduced"
    DERIVATIVE = "a derivative or integral"
    AMPLITUDE = "the size of a gradient"
    ANGLE = "an angle"
    ANGLE_GRADIENT = "the gradient of an angle"
    HEIGHT = "a height"
    DEPTH = "a depth, which counts downward"
    OTHER_LENGTH = "a length in another unit than metres"
    DENSITY = "a density"
    SUSCEPTIBILITY = "a susceptibility"
    SHADING = "shading for a map"


# Spellings of units, in lower case and without spaces. The first match counts.
_UNITS = {
    Kind.GRAVITY: r"mgals?|milligals?",
    Kind.OTHER_GRAVITY: r"[µμu]gals?|microgals?|gals?|g\.?u\.?|[µμun]?m(/s[²2]|/s\^2|s-2|s\^-2)",
    Kind.MAGNETIC: r"nt|nanoteslas?|gammas?",
    Kind.DENSITY: r"kg/m[³3]",
    Kind.SUSCEPTIBILITY: r"si",
    Kind.ANGLE: r"°|deg|degrees?|rad|radians?",
    Kind.ANGLE_GRADIENT: r"°[/·]m.*",
    Kind.DERIVATIVE: r".+[/·]k?m([²³]|\^[\d.]+)?|e[oö]tv[oö]s",
    Kind.HEIGHT: r"m|metres?|meters?",
    Kind.OTHER_LENGTH: r"ft|feet|foot|ussurveyfoot|km",
}
_AMPLITUDE_STEPS = ("gravmag:horizontalgradient ", "gravmag:analyticsignal ")
_RELABEL = "If that record is wrong, set a grid's unit with Style grid, or copy a field under another name."


def kind_of(quantity: Quantity, made: Provenance) -> Kind | None:
    unit = "".join(quantity.unit.lower().split())
    kind = next((kind for kind, spelling in _UNITS.items() if re.fullmatch(spelling, unit)), None)
    if kind is Kind.MAGNETIC and any(step.startswith("gravmag:reducetopole ") for step in made.steps):
        return Kind.AT_POLE
    if kind is Kind.DERIVATIVE and any(step.startswith(_AMPLITUDE_STEPS) for step in made.steps):
        return Kind.AMPLITUDE
    if kind is Kind.HEIGHT and quantity.name.startswith("Depth"):
        return Kind.DEPTH
    if not unit and made.algorithm == "gravmag:stylegrid" and quantity.name.startswith("Relief of"):
        return Kind.SHADING
    return kind


@dataclass(frozen=True)
class Expectation:
    """Kinds that it ``accepts`` pass, those that it ``doubts`` get a warning, and the rest are refused."""

    needs: str
    accepts: frozenset[Kind]
    doubts: frozenset[Kind] = frozenset()
    advice: dict[Kind, str] = field(default_factory=dict)

    def check(self, quantity: Quantity, made: Provenance, subject: str, warn: Warn) -> None:
        kind = kind_of(quantity, made)
        if kind is None or kind in self.accepts:
            return
        finding = f"{subject} holds {kind.value}, '{quantity.label}', but {self.needs}."
        message = " ".join(filter(None, [finding, self.advice.get(kind)]))
        if kind not in self.doubts:
            raise InputError(f"{message} {_RELABEL}")
        warn(message)


_ALL = frozenset(Kind)
_MAGNETIC = frozenset({Kind.MAGNETIC, Kind.AT_POLE})
_GRAVITY = frozenset({Kind.GRAVITY, Kind.OTHER_GRAVITY})
_FIELDS = _GRAVITY | _MAGNETIC
_FROM_ANOMALY = dict.fromkeys(
    (Kind.ANGLE, Kind.ANGLE_GRADIENT, Kind.SHADING), "Give the anomaly that it was made from."
)
_CONVERT = {Kind.OTHER_GRAVITY: "Convert it first.", Kind.OTHER_LENGTH: "Convert it first."}

ANYTHING = Expectation("", _ALL)
#: For transforms that rest on Laplace's equation. They only draw a picture, so nothing is refused.
POTENTIAL_FIELD = Expectation(
    "this method assumes gravity, a magnetic field or a derivative of one",
    _FIELDS | {Kind.DERIVATIVE},
    _ALL,
    _FROM_ANOMALY,
)
#: The tilt of a horizontal gradient or of an analytic signal is an edge map in its own right.
FIELD_OR_AMPLITUDE = replace(POTENTIAL_FIELD, accepts=POTENTIAL_FIELD.accepts | {Kind.AMPLITUDE})
#: For methods that give depths, which would be confident and wrong.
ANOMALY_FOR_DEPTHS = Expectation(
    "these depths are for a gravity or magnetic anomaly",
    _FIELDS,
    frozenset({Kind.DERIVATIVE, Kind.AMPLITUDE}),
    _FROM_ANOMALY
    | dict.fromkeys(
        (Kind.DERIVATIVE, Kind.AMPLITUDE), "Each derivative adds 1 to the structural index or to the power of k."
    ),
)
ANOMALY_OR_TILT = replace(ANOMALY_FOR_DEPTHS, accepts=_FIELDS | {Kind.ANGLE}, advice=_FROM_ANOMALY)
AS_FLOWN = Expectation(
    "this filter is for magnetic data as they were measured",
    frozenset({Kind.MAGNETIC}),
    _ALL,
    {Kind.AT_POLE: "For a grid at the pole, give an inclination of 90°."},
)
MAGNETIC_GRID = replace(AS_FLOWN, accepts=_MAGNETIC)
TOTAL_FIELD = Expectation("the total field in nT is needed", frozenset({Kind.MAGNETIC}))
OBSERVED_GRAVITY = Expectation("gravity is needed", _GRAVITY)
MILLIGALS = Expectation("gravity in mGal is needed", frozenset({Kind.GRAVITY}), advice=_CONVERT)
ELEVATIONS = Expectation(
    "elevations in metres are needed",
    frozenset({Kind.HEIGHT}),
    frozenset({Kind.DEPTH}),
    _CONVERT | {Kind.DEPTH: "Subtract it from the ground's elevation first."},
)
DEPTHS = Expectation("depths in metres are needed", frozenset({Kind.HEIGHT, Kind.DEPTH}), advice=_CONVERT)
VOXELS = Expectation("a voxel model is needed", frozenset({Kind.DENSITY, Kind.SUSCEPTIBILITY}), _ALL)


def modelled(component: Component, inclination: float | None) -> Expectation:
    """What the observations must hold for a model of this component, in a field of this inclination."""
    needs = f"Quantity is set to {component.value}, in {component.unit}"
    if component is Component.GRAVITY:
        advice = dict.fromkeys(_MAGNETIC, "Choose a magnetic Quantity, and give the field's direction.")
        return Expectation(needs, frozenset({Kind.GRAVITY}), advice=advice | _CONVERT | _FROM_ANOMALY)
    advice = dict.fromkeys(_GRAVITY, "Set Quantity to Gravity.") | AS_FLOWN.advice | _FROM_ANOMALY
    accepts = _MAGNETIC if is_reduced_direction(inclination) else frozenset({Kind.MAGNETIC})
    return Expectation(f"{needs} as measured", accepts, _MAGNETIC, advice)


def is_reduced_direction(inclination: float | None) -> bool:
    """Whether a field is that of the pole or the equator, as is right for a grid that was reduced there."""
    return inclination is not None and abs(inclination) in (0, 90)


def rock_property(component: Component) -> Expectation:
    kind = Kind.DENSITY if component is Component.GRAVITY else Kind.SUSCEPTIBILITY
    return Expectation(f"the model sought is {kind.value}", frozenset({kind}))


def require_alike(layers: Sequence[tuple[str, Quantity]], warn: Warn) -> None:
    """For layers that are to be merged, each with its name."""
    labelled = [(name, quantity) for name, quantity in layers if quantity.unit]
    for name, quantity in labelled[1:]:
        first_name, first = labelled[0]
        kinds = {kind_of(each, Provenance()) for each in (first, quantity)}
        finding = f"{first_name} and {name} are in different units: {first.unit} and {quantity.unit}."
        if len(kinds - {None}) > 1 and not kinds <= _GRAVITY and not kinds <= {Kind.HEIGHT, Kind.DEPTH}:
            raise InputError(f"{finding} Merge only layers of one quantity. {_RELABEL}")
        if first.unit.casefold() != quantity.unit.casefold():
            warn(f"{finding} They are not converted.")
