"""A grid's history in a sentence, for the note on a map sheet."""

from __future__ import annotations

import re

from qgis.core import QgsApplication

# Settings that change what a map shows. The rest stay in the layer's metadata.
_TELLING = {
    "NORMAL_GRAVITY": "{}",
    "BOUGUER": "{}",
    "DENSITY": "{} kg/m³",
    "CELL_SIZE": "{} m cells",
    "TENSION": "tension {}",
    "HEIGHT": "{} m",
    "LEVEL": "level {} m",
    "INCLINATION": "inclination {}°",
    "DECLINATION": "declination {}°",
    "METHOD": "{}",
    "DIRECTION": "{}",
    "SHORTEST": "from {} m",
    "LONGEST": "to {} m",
    "CONTRAST": "contrast {} kg/m³",
}
_UNTOLD = ("gravmag:importtable", "gravmag:importgrid", "gravmag:stylegrid")
# A step reads "gravmag:id … (NAME=value, NAME=value)", and a value may hold commas.
_SETTING = re.compile(r"([A-Z_]+)=(.*?)(?=, [A-Z_]+=|\)$)")


def describe_steps(steps: list[str]) -> str:
    """One sentence for the steps of a layer's provenance, or nothing if none is worth telling."""
    phrases = []
    for step in steps:
        identifier = step.split(" ")[0]
        algorithm = QgsApplication.processingRegistry().algorithmById(identifier)
        if algorithm is None or identifier in _UNTOLD:
            continue
        phrases.append(_phrase(algorithm.displayName(), step))
    if not phrases:
        return ""
    return f"Processing: {'; '.join(phrases)}."


def _phrase(title: str, step: str) -> str:
    action = title[0].lower() + title[1:]
    told = [
        _TELLING[name].format(value) for name, value in _SETTING.findall(step) if name in _TELLING and value != "0"
    ]
    settings = ", ".join(told)
    return f"{action} ({settings})" if settings else action
