"""What an output is and how it was made, as stored in its metadata."""

from __future__ import annotations

import configparser
import json
import os
from dataclasses import asdict, dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

from qgis.core import QgsLayerMetadata, QgsMapLayer
from qgis.PyQt.QtXml import QDomDocument

from ..formats.grids.gdal_grids import RASTER_KEY

FORMAT = 1
LAYER_PREFIX = "gravmag:"
_COMMON_WORDS = (
    "Complete B", "Free-air a", "Total-field a", "Vertical d", "Horizontal g", "Analytic s", "Tilt of",
    "Residual of", "Regional of", "Pseudogravity of", "Observed g", "Relative g", "Terrain c", "Depth to",
)  # fmt: skip
PLUGIN_FOLDER = Path(__file__).resolve().parents[2]
PLUGIN_PACKAGE = __name__.rsplit(".", 3)[0]  # the folder may have any name


@lru_cache
def plugin_version() -> str:
    metadata = configparser.ConfigParser(interpolation=None)
    metadata.read(PLUGIN_FOLDER / "metadata.txt", encoding="utf-8")
    return metadata["general"]["version"]


@dataclass(frozen=True)
class Quantity:
    name: str
    unit: str = ""

    def per_metre(self, name: str, order: float = 1) -> Quantity:
        """A derivative of this quantity; of negative order, an integral."""
        unit, slash, power = self.unit.partition("/m")
        exponents = {"": 1.0, "²": 2.0, "³": 3.0}
        if slash and power in exponents:
            order += exponents[power]
        else:
            unit = self.unit or "units"
        suffix = {1: "", 2: "²", 3: "³"}.get(abs(order), f"^{abs(order):g}")  # type: ignore[call-overload]
        joint = "/" if order > 0 else "·"
        return Quantity(name, f"{unit}{joint}m{suffix}" if order else unit)

    @property
    def mention(self) -> str:
        """The name as it stands within a sentence. Only our own common words lose their capital."""
        return self.name[0].lower() + self.name[1:] if self.name.startswith(_COMMON_WORDS) else self.name

    @property
    def label(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name


@dataclass(frozen=True)
class Provenance:
    """``history`` lists the steps that led to the input; ``fields`` describes a vector layer's columns."""

    algorithm: str = ""
    version: str = ""
    parameters: dict[str, Any] = field(default_factory=dict)
    quantity: str = ""
    unit: str = ""
    fields: dict[str, Quantity] = field(default_factory=dict)
    history: list[str] = field(default_factory=list)
    extra: dict[str, Any] = field(default_factory=dict)

    @property
    def steps(self) -> list[str]:
        """Every step so far in words, this one last."""
        if not self.algorithm:
            return self.history
        settings = ", ".join(f"{name}={value}" for name, value in self.parameters.items())
        return [*self.history, f"{self.algorithm} ({settings})"]

    def to_json(self) -> str:
        return json.dumps({"format": FORMAT, **asdict(self)}, ensure_ascii=False, default=str)

    @classmethod
    def from_json(cls, text: str | None) -> Provenance:
        """An empty record if there is none or it is damaged: it only ever adds labels."""
        try:
            stored = json.loads(text or "")
            known = {name: stored[name] for name in cls.__dataclass_fields__ if name in stored}
            known["fields"] = {n: Quantity(q["name"], q["unit"]) for n, q in known.get("fields", {}).items()}
            return cls(**known)
        except (ValueError, TypeError, KeyError, AttributeError):
            return cls()

    @classmethod
    def of_raster(cls, metadata: dict[str, str]) -> Provenance:
        """netCDF prefixes the items' names and spoils the record, but keeps the entries that repeat it."""
        items = {key.removeprefix("NC_GLOBAL#GDAL_"): value for key, value in metadata.items()}
        record = cls.from_json(items.get(RASTER_KEY))
        if record != cls():
            return record
        names = ("algorithm", "version", "quantity", "unit")
        entries: dict[str, Any] = {name: items.get(f"{RASTER_KEY}_{name.upper()}", "") for name in names}
        return cls(**entries)

    def raster_items(self) -> dict[str, str]:
        """The record, with its main entries repeated for people who read the metadata."""
        return {
            RASTER_KEY: self.to_json(),
            "GRAVMAG_ALGORITHM": self.algorithm,
            "GRAVMAG_VERSION": self.version,
            "GRAVMAG_QUANTITY": self.quantity,
            "GRAVMAG_UNIT": self.unit,
        }

    def layer_metadata(self, title: str) -> QgsLayerMetadata:
        metadata = QgsLayerMetadata()
        metadata.setTitle(title)
        metadata.setAbstract(f"{Quantity(self.quantity, self.unit).label}, made by GravMag {self.version}.")
        metadata.setHistory([*self.steps, LAYER_PREFIX + self.to_json()])
        return metadata

    @classmethod
    def of_layer(cls, layer: QgsMapLayer | None) -> Provenance:
        if layer is None:
            return cls()
        metadata = layer.metadata()
        sidecar = Path(layer.metadataUri())
        # Processing opens files without their sidecars.
        if not metadata.history() and sidecar.suffix == ".qmd" and os.path.isfile(sidecar):
            document, metadata = QDomDocument(), QgsLayerMetadata()
            document.setContent(sidecar.read_bytes())
            metadata.readMetadataXml(document.documentElement())
        records = [entry for entry in metadata.history() if entry.startswith(LAYER_PREFIX)]
        return cls.from_json(records[-1][len(LAYER_PREFIX) :] if records else None)
