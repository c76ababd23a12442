"""Parameters that the importers of tables and grids share."""

from __future__ import annotations

from ...formats.tables.positions import NamedCrs
from ...layers.crs import Crs, crs_name
from ..framework.algorithm import Algorithm
from ..framework.number_lists import read_numbers
from ..framework.run import Run

CRS = "CRS"
X_COLUMN = "X_COLUMN"
Y_COLUMN = "Y_COLUMN"
DUMMIES = "DUMMIES"


def add_dummies(algorithm: Algorithm) -> None:
    algorithm.addText(
        DUMMIES,
        "Values that mean blank",
        "Numbers parted by spaces, or 'none'. If empty, customary dummies far from the data are blanked.",
        advanced=True,
    )


def dummies(run: Run) -> list[float] | None:
    text = run.text(DUMMIES).strip()
    if not text:
        return None
    return [] if text.lower() == "none" else read_numbers(run, DUMMIES)


def named_crs(crs: Crs) -> NamedCrs | None:
    return NamedCrs(crs, crs_name(crs), crs.isGeographic()) if crs.isValid() else None


def given_crs(run: Run) -> NamedCrs | None:
    return named_crs(run.algorithm.parameterAsCrs(run.parameters, CRS, run.context))


def stated_crs(text: str) -> NamedCrs | None:
    crs = Crs()
    if text:
        crs.createFromString(text)
    return named_crs(crs)


def output_crs(run: Run, chosen: NamedCrs | None) -> Crs:
    """The CRS for the layer, which is logged if it came from the file."""
    if chosen is None:
        return Crs()
    if given_crs(run) is None:
        run.chose(CRS, chosen.name, "as the file states")
    return chosen.system
