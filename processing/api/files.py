"""Files"""

from __future__ import annotations

import os
import shutil
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any, Union

import numpy as np
from numpy.typing import ArrayLike

from ..formats.grids import opening as grid_files
from ..formats.grids import writing
from ..formats.grids.grid_file import GridFile, from_nodes
from ..formats.grids.stated_axes import assumed_crs
from ..formats.instruments.gravity_survey import read_survey
from ..formats.instruments.time_zone import LARGEST_OFFSET
from ..formats.replacement import new_staging_folder, replacing
from ..formats.tables import opening as table_files
from ..formats.tables.coordinates import NoCoordinates, names_degrees
from ..formats.tables.geosoft_xyz import crs_remark, line_record, write_geosoft_xyz
from ..formats.tables.positions import NamedCrs, check_grid_axes, choose_crs, find_placement, read_positions
from ..formats.tables.table import Table, TableOptions, as_floats
from ..formats.text.times import DateOrder
from ..geophysics.basics.errors import InputError
from ..geophysics.basics.grid import Array
from . import arguments
from .arrays import for_each_row, label_text, read_labels
from .coordinates import as_crs, metres_per_unit
from .data_arrays import takes_grid
from .results import JOURNAL, Gridded, PythonJournal, reworded

__all__: list[str] = ["read_gravimeter", "read_grid", "read_table", "write_grid", "write_table"]

FileName = Union[str, "os.PathLike[str]"]

_DECIMAL_MARKS = {"detect": "", ".": ".", ",": ","}
_DATE_ORDERS = {"detect": DateOrder.DETECT, "day_first": DateOrder.DAY_FIRST, "month_first": DateOrder.MONTH_FIRST}
# Unlike a layer, a table can hold longitude and latitude whose datum is not known yet.
_UNKNOWN_DATUM = NamedCrs(None, "degrees", is_geographic=True)


class _GravimeterJournal(PythonJournal):
    def warn(self, message: str) -> None:
        super().warn(message.replace(", under Advanced", ", with name_by_line=True"))


class TableColumns(dict[str, Array]):
    """A table's columns by name, with what else is known of it as attributes."""

    x: Array | None = None
    y: Array | None = None
    crs: str | None = None
    units: dict[str, str]


def read_table(
    path: FileName,
    *,
    crs: Any = None,
    x_column: str | int | None = None,
    y_column: str | int | None = None,
    decimal_mark: str = "detect",
    date_order: str = "detect",
    dummies: ArrayLike | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> TableColumns:
    """A dict of the columns of CSV or other text, a workbook, Geosoft XYZ, ASEG-GDF2 or UBC observations.

    Numbers are in the file's units, with NaN for blanks. Text and ISO dates are objects, with None for blanks.
    ``table.x`` and ``table.y`` are the positions, positive east and north, with minutes, seconds, hemispheres and
    kilometres converted; they are None if no columns are named as coordinates. ``table.crs`` is their CRS, as
    given or as the file states, or None. ``table.units`` holds the units that the file states, by column.

    path: The file, which may be compressed. A workbook needs GDAL.
    x_column, y_column: Longitude or easting, and latitude or northing, by name or by number from 1. Found if None.
    decimal_mark: "detect", "." or ",". Needed only when every number could be read both ways, as 1,234 can.
    date_order: "detect", "day_first" or "month_first".
    dummies: The numbers that mean blank. If None, customary ones such as −9999 that lie far from the data.
    sheet: The name of a workbook's sheet. If None, the first that has coordinates.
    encoding: For text that is not Unicode, such as "cp1251".
    """
    options = TableOptions(
        encoding=_text(encoding),
        decimal_mark=arguments.one_of("decimal_mark", decimal_mark, _DECIMAL_MARKS),
        date_order=arguments.one_of("date_order", date_order, _DATE_ORDERS),
        dummies=_dummies(dummies),
        sheet=_text(sheet),
    )
    given = _given_crs(crs)
    table = table_files.read_table(_path(path), options, JOURNAL.warn)
    if table.remark:
        JOURNAL.log(table.remark)
    result = TableColumns()
    try:
        _locate(result, table, _text(x_column), _text(y_column), given)
    except NoCoordinates as absence:
        if given or x_column is not None or y_column is not None:
            raise
        if table.has_header:
            JOURNAL.log(str(absence))
        else:
            JOURNAL.warn(str(absence))
    for name, column in table.columns.items():
        # Most of numpy drops a mask, which would turn the blanks among whole numbers into zeros.
        result[name] = as_floats(column) if np.ma.isMaskedArray(column) else column
    result.units = table.units
    return result


def _locate(result: TableColumns, table: Table, x_column: str, y_column: str, given: NamedCrs | None) -> None:
    placement = find_placement(table, x_column, y_column, given, _stated_crs(table.crs), _datum_of, JOURNAL.warn)
    if placement.crs is None and names_degrees(placement.x_name, placement.y_name):
        placement = replace(placement, crs=_UNKNOWN_DATUM)
    JOURNAL.log(f"The positions are in '{placement.x_name}' and '{placement.y_name}'.")
    result.x, result.y = read_positions(table, placement, JOURNAL.warn)
    result.crs = placement.crs.system if placement.crs else None


def read_grid(
    path: FileName,
    *,
    crs: Any = None,
    variable: str | int | None = None,
    x_column: str | int | None = None,
    y_column: str | int | None = None,
    dummies: ArrayLike | None = None,
) -> Gridded:
    """A file's grid in the file's units, with NaN for blanks, rising axes, and its CRS as given or as stated.

    Geosoft .grd, GXF, ICGEM .gdf and XYZ on a lattice need no other package. Surfer, ER Mapper, netCDF, GeoTIFF
    and the rest need GDAL. A rotated grid is resampled to north-up. Axes that the file states in kilometres or
    feet are converted to the unit of the CRS, or to metres if there is none.

    path: The file, whose format is told from its content. Keep a Geosoft grid's .xml beside it, for the CRS.
    variable: For a file that holds several grids: a netCDF variable, a band's number, or a column of XYZ.
    x_column, y_column: For XYZ, by name or by number from 1. Found if None.
    dummies: The numbers that mean blank. If None, customary ones such as −9999 that lie far from the data.
    """
    given = _given_crs(crs)
    choices = grid_files.GridChoices(
        variable=_text(variable),
        x_column=_text(x_column),
        y_column=_text(y_column),
        geographic=given is not None and given.is_geographic,
        dummies=_dummies(dummies),
    )
    file = _path(path)
    with reworded("Import table", "read_table"):
        grid = grid_files.read_grid(file, choices, JOURNAL.warn)
    chosen = choose_crs(given, _stated_crs(grid.crs), JOURNAL.warn)
    chosen = chosen or _stated_crs(assumed_crs(grid.axis_unit, file.name, JOURNAL.warn))
    crs_metres = None if chosen and chosen.is_geographic else metres_per_unit(chosen.system if chosen else None)
    grid = grid_files.in_units_of_crs(grid, crs_metres, file.name, JOURNAL.warn)
    east, north = grid.axes
    check_grid_axes(east, north, chosen, JOURNAL.warn)
    if grid.unit:
        JOURNAL.log(f"The file's values are in {grid.unit}.")
    values = np.ascontiguousarray(grid.values, float)
    return Gridded(values, east, north, chosen.system if chosen else None)


def read_gravimeter(
    paths: FileName | Iterable[FileName], *, utc_offset: float | None = None, name_by_line: bool = False
) -> dict[str, Array]:
    """The readings of Scintrex CG-5 and CG-6 and ZLS Burris dumps, as a dict of arrays.

    ``station``, ``meter``, ``line``, ``file`` and ``time_utc``, in ISO 8601, are text. ``reading`` is the meter's
    final value in mGal, and ``sd`` its standard deviation. It includes the meter's ``tide``, in mGal, where
    ``tide_done`` is true. ``enabled`` is false for readings that were disabled. ``tilt_x`` and ``tilt_y`` are in
    arc seconds, and ``inst_h`` and ``elevation`` in metres. ``longitude`` and ``latitude`` are the station's, and
    ``tide_lon`` and ``tide_lat`` those that the meter had for its tide, in degrees east and north. What was not
    recorded is NaN.

    paths: One file or several. Readings that two dumps share are kept once.
    utc_offset: Hours by which the meter's clock is ahead of UTC. If None, from the file and its tide column.
    name_by_line: Name stations by line and station, for surveys that use the same numbers on every line.
    """
    files = [_path(each) for each in _several(paths)]
    if not files:
        raise InputError("No file is given. Give the path of a dump, or a list of them.")
    if utc_offset is not None and not abs(utc_offset) <= LARGEST_OFFSET:
        raise InputError(f"utc_offset is in hours, from −{LARGEST_OFFSET} to {LARGEST_OFFSET}.")
    survey = read_survey(files, utc_offset, name_by_line, _GravimeterJournal())
    return {**survey.columns, "longitude": survey.longitude, "latitude": survey.latitude}


@takes_grid
def write_grid(
    values: ArrayLike,
    east: ArrayLike,
    north: ArrayLike,
    path: FileName,
    *,
    crs: Any = None,
    name: str = "Grid",
    unit: str = "",
) -> None:
    """Writes a grid for Oasis montaj and other geophysical programs, in single precision.

    path: Its extension chooses the format: Geosoft .grd with its CRS in a .grd.xml, .gxf, or .xyz, which names
        the CRS only in a comment. An earlier file is replaced.
    name, unit: Of the quantity, for the header of GXF and XYZ. Values are not converted.
    """
    target = _path(path)
    given = arguments.read_unscaled_grid(values, east, north)
    geotransform = from_nodes(*given.origin, given.grid.dx, given.grid.dy)
    grid = GridFile(given.grid.values, geotransform, unit=unit, quantity=name)
    code = crs_name = ""
    named = _given_crs(crs)
    if named:
        check_grid_axes(*grid.axes, named, JOURNAL.warn)
        grid = replace(grid, crs=_wkt(as_crs(crs)))
        code = _code(as_crs(crs))
        crs_name = named.name
    _write_whole(target, lambda staged: writing.write_grid(staged, grid, code, crs_name, JOURNAL.warn))


def write_table(
    table: Any,
    east: ArrayLike,
    north: ArrayLike,
    path: FileName,
    *,
    line: Any = None,
    line_type: Any = None,
    crs: Any = None,
) -> None:
    """Writes points as Geosoft XYZ, which Oasis montaj imports as a database. Blanks become an asterisk.

    table: A dict of columns, or a DataFrame. A single value serves for a whole column.
    east, north: The positions, which are written first as X and Y. A column of either name gets the suffix _2.
    path: It must end in .xyz. An earlier file is replaced.
    line: Each row's line. A record is written wherever it changes.
    line_type: Each row's kind of line, such as "Line" and "Tie", or "L" and "T".
    crs: Named in a comment.
    """
    target = _path(path)
    if target.suffix.lower() != ".xyz":
        raise InputError("The file's name must end in .xyz. For other formats of tables, use pandas.")
    if not hasattr(table, "items"):
        raise InputError("table must be a dict of columns or a DataFrame.")
    x, y = arguments.columns(east=east, north=north)
    count = len(x)
    written = {"X": x.tolist(), "Y": y.tolist()}
    for name, column in table.items():
        title = str(name)
        while title.upper() in map(str.upper, written):
            title += "_2"
        written[title] = _cells(str(name), column, count)
    records = [""] * count
    if line is not None:
        kinds = read_labels("line_type", line_type, count)
        records = [line_record(name, kind) for name, kind in zip(read_labels("line", line, count), kinds)]
    named = _given_crs(crs)
    remark = crs_remark(named.name if named else "")
    rows = zip(records, zip(*written.values()))
    _write_whole(target, lambda staged: write_geosoft_xyz(staged, remark, list(written), rows))


def _cells(name: str, column: Any, count: int) -> list[Any]:
    """A float or a text for each row. True and False are 1 and 0."""
    if isinstance(column, dict):
        raise InputError(f"Column '{name}' is a table of its own. Leave it out, or write it to another file.")
    values = np.asanyarray(column)
    if values.dtype.kind == "M":
        values = np.datetime_as_string(values)
    cells = for_each_row(f"Column '{name}'", np.array(np.ma.ravel(values).tolist(), object), count)
    return [float(cell) if isinstance(cell, (float, bool)) else label_text(cell) for cell in cells]


def _write_whole(target: Path, write: Callable[[Path], None]) -> None:
    """Write beside the target and then move, so that a failure leaves earlier files as they were."""
    try:
        staging = new_staging_folder(target.parent)
        try:
            write(staging / target.name)
            with replacing([(file, target.with_name(file.name)) for file in staging.iterdir()], stale=[]):
                JOURNAL.log(f"Wrote {target}.")
        finally:
            shutil.rmtree(staging, ignore_errors=True)
    except OSError as error:
        raise InputError(f"{target} cannot be written: {error.strerror}. Choose another place.") from error


def _path(path: FileName) -> Path:
    if not isinstance(path, (str, os.PathLike)):
        raise InputError(f"Give the file by its path, not as a {type(path).__name__}.")
    return Path(path).expanduser()


def _several(paths: Any) -> Iterable[FileName]:
    is_several = isinstance(paths, Iterable) and not isinstance(paths, str)
    return paths if is_several else [paths]


def _text(value: str | int | None) -> str:
    return "" if value is None else str(value).strip()


def _dummies(dummies: ArrayLike | None) -> list[float] | None:
    if dummies is None:
        return None
    try:
        return np.ravel(np.asarray(dummies, float)).tolist()
    except (TypeError, ValueError):
        raise InputError("dummies must be numbers, such as [-9999], or [] for none.") from None


def _code(system: Any) -> str:
    """Only that of the very same CRS, since a near match may be on another datum. Empty if there is none."""
    return ":".join(system.to_authority(min_confidence=100) or ())


def _wkt(system: Any) -> str:
    """In the first version, which older programs read, if that can hold the CRS."""
    try:
        return str(system.to_wkt("WKT1_GDAL") or system.to_wkt())
    except RuntimeError:
        return str(system.to_wkt())


def _named(system: Any) -> NamedCrs:
    code = _code(system)
    return NamedCrs(code or system.to_wkt(), f"{code} {system.name}".strip(), system.is_geographic)


def _given_crs(crs: Any) -> NamedCrs | None:
    return None if crs is None else _named(as_crs(crs))


def _stated_crs(text: str) -> NamedCrs | None:
    if not text:
        return None
    try:
        return _named(as_crs(text))
    except InputError:
        JOURNAL.warn(f"The CRS that the file states could not be read: {text[:60]}")
        return None


def _datum_of(crs: NamedCrs) -> NamedCrs:
    datum = as_crs(crs.system).geodetic_crs
    return crs if datum is None else _named(datum)
