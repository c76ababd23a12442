"""Spreadsheets, through OGR."""

from __future__ import annotations

import re
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date, timedelta
from itertools import islice
from pathlib import Path

from ...geophysics.basics.errors import InputError
from ...geophysics.basics.messages import Warn, some_of
from ..text.column_names import names_position
from ..text.decoding import size_limit
from ..text.header import SAMPLE_ROWS, NumberedRow, numeric_rows
from ..text.late_gdal import gdal, ogr, require_gdal
from .delimited import collect_rows, typed_table
from .table import Table, TableOptions

MAX_WORKBOOK_BYTES = 200_000_000
DAYS_FROM_1900_TO_1904 = 1462  # between the two starts from which workbooks count days
_STYLES = "xl/styles.xml"
_SETTINGS = "xl/workbook.xml"
_DRIVERS = ["XLSX", "ODS", "XLS"]
_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def is_workbook(start: bytes) -> bool:
    return start.startswith(_SIGNATURES)


@contextmanager
def _cells_as_text() -> Iterator[None]:
    """OGR's own guesses at the header and the types fail on a title row, and lose the zeros of 007."""
    settings = {}
    for driver in _DRIVERS:
        settings[f"OGR_{driver}_HEADERS"] = "DISABLE"
        settings[f"OGR_{driver}_FIELD_TYPES"] = "STRING"
    # Before GDAL 3.4, Python can set an option only for all threads.
    set_option = getattr(gdal, "SetThreadLocalConfigOption", gdal.SetConfigOption)
    for key, value in settings.items():
        set_option(key, value)
    try:
        yield
    finally:
        for key in settings:
            set_option(key, None)


def read_workbook(path: Path, options: TableOptions, warn: Warn) -> Table:
    require_gdal(path.name, "CSV")
    if path.stat().st_size > MAX_WORKBOOK_BYTES:
        raise InputError(f"{path.name} is larger than {MAX_WORKBOOK_BYTES / 1e6:.0f} MB. Save the sheet as CSV.")
    unreadable = InputError(
        f"{path.name} cannot be read as a workbook. It is damaged, locked by a password, or a ZIP archive that "
        "must be unpacked first; a workbook's name must end in .xlsx, .ods or .xls."
    )
    with _cells_as_text(), tempfile.TemporaryDirectory() as folder:
        try:
            readable, from_1904 = _with_plain_dates(path, Path(folder))
            book = gdal.OpenEx(str(readable), gdal.OF_VECTOR, _DRIVERS)
            if book is None or not book.GetLayerCount():
                raise unreadable
            gdal.ErrorReset()
            sheet = _choose([book.GetLayer(n) for n in range(book.GetLayerCount())], options.sheet, warn)
            header, text = collect_rows(_four_years_on(_rows(sheet)) if from_1904 else _rows(sheet), warn)
            if gdal.GetLastErrorType() >= gdal.CE_Failure:
                raise unreadable
        except (RuntimeError, EOFError, zipfile.BadZipFile, zlib.error):
            raise unreadable from None
        finally:
            book = sheet = None  # Windows cannot remove an open file
    if empty := [name for place, name in enumerate(header.names) if name and not any(text.cells(place))]:
        warn(f"No values in: {some_of(empty)}. If formulas are there, have a spreadsheet calculate and save them.")
    return typed_table(header, text, options, warn, ".")


def _with_plain_dates(path: Path, folder: Path) -> tuple[Path, bool]:
    """An xlsx whose times are in the one format that OGR keeps them in, and whether its days count from 1904."""
    if not zipfile.is_zipfile(path):
        return path, False
    with zipfile.ZipFile(path) as book:
        if not {_STYLES, _SETTINGS} <= set(book.namelist()):
            return path, False
        if sum(member.file_size for member in book.infolist()) > size_limit():
            raise InputError(f"{path.name} is too large when unpacked. Save the sheet as CSV.")
        styles = book.read(_STYLES)
        settings, from_1904 = re.subn(rb'date1904="(?:1|true)"', b"", book.read(_SETTINGS))
        changed = {_STYLES: re.sub(rb'(?<=formatCode=")[^"]*', _plain_format, styles), _SETTINGS: settings}
        if changed[_STYLES] == styles and not from_1904:
            return path, False
        # Old GDAL cannot read members that are not compressed.
        with zipfile.ZipFile(folder / "copy.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
            for name in book.namelist():
                copy.writestr(name, changed.get(name) or book.read(name))
    return folder / "copy.xlsx", bool(from_1904)


def _plain_format(code: re.Match[bytes]) -> bytes:
    letters = re.sub(rb"&quot;.*?&quot;|\[[^\]]{3,}\]|\\.", b"", code[0]).lower()
    if re.search(rb"yy|dd?[-/ .]?m|m[-/ .]?d", letters):
        return b"yyyy-mm-dd hh:mm:ss" if b"h" in letters else b"yyyy-mm-dd"
    return b"hh:mm:ss" if b"h:m" in letters else code[0]


def _four_years_on(rows: Iterator[NumberedRow]) -> Iterator[NumberedRow]:
    def later(day: re.Match[str]) -> str:
        with suppress(ValueError, OverflowError):
            return (date(*map(int, day.groups())) + timedelta(DAYS_FROM_1900_TO_1904)).isoformat()
        return day[0]

    return ((line, [re.sub(r"^(\d{4})/(\d\d)/(\d\d)", later, cell) for cell in row]) for line, row in rows)


def _rows(sheet: ogr.Layer) -> Iterator[NumberedRow]:
    columns = range(sheet.GetLayerDefn().GetFieldCount())
    sheet.ResetReading()
    while columns and (row := sheet.GetNextFeature()):
        yield row.GetFID(), [row.GetFieldAsString(column) for column in columns]


def _choose(sheets: list[ogr.Layer], wanted: str, warn: Warn) -> ogr.Layer:
    """The sheet named, or else the first with coordinates, or else the first with numbers."""
    names = [sheet.GetName() for sheet in sheets]
    if wanted:
        for sheet, name in zip(sheets, names):
            if name.strip().lower() == wanted.lower():
                return sheet
        raise InputError(f"The workbook has no sheet '{wanted}'. Its sheets are: {some_of(names, 30)}.")
    starts = [[row for _, row in islice(_rows(sheet), SAMPLE_ROWS)] for sheet in sheets]
    filled = [place for place, rows in enumerate(starts) if numeric_rows(rows)]
    placed = [p for p in filled if any(map(names_position, starts[p][:50]))]
    chosen = (placed or filled or [0])[0]
    if others := [names[place] for place in filled if place != chosen]:
        warn(f"Sheet '{names[chosen]}' was read. To read another, give its name: {some_of(others, 30)}.")
    return sheets[chosen]
