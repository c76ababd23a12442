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


def describe_steps(steps: list[str]) -> str:
    phrases = []
    for step in steps:
        identifier = step.split(" ")[0]
        algorithm = QgsApplication.processingRegistry().algorithmById(identifier)
        if algorithm is None or identifier in _UNTOLD:
            continue
        settings = re.findall(r"([A-Z_]+)=(.*?)(?=, [A-Z_]+=|\)$)", step)
        told = ", ".join(
            _TELLING[name].format(value) for name, value in settings if name in _TELLING and value != "0"
        )
        title = algorithm.displayName()
        phrases.append(title[0].lower() + title[1:] + (f" ({told})" if told else ""))
    return f"Processing: {'; '.join(phrases)}." if phrases else ""
