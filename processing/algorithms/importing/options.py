"""Parameters that the importers of tables and grids share."""

from __future__ import annotations

from ...layers.crs import Crs, crs_name
from ..framework.algorithm import Algorithm
from ..framework.number_lists import numbers_in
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
    return [] if text.lower() == "none" else numbers_in(text, "Values that mean blank")


def stated_crs(text: str) -> Crs:
    crs = Crs()
    if text:
        crs.createFromString(text)
    return crs


def chosen_crs(run: Run, stated: Crs) -> Crs:
    """The CRS given, or else the file's."""
    given = run.algorithm.parameterAsCrs(run.parameters, CRS, run.context)
    if not given.isValid() and stated.isValid():
        run.chose(CRS, crs_name(stated), "as the file states")
        return stated
    if stated.isValid() and stated != given:
        run.warn(f"The file states {crs_name(stated)}, but its coordinates are taken as {crs_name(given)}.")
    return given
