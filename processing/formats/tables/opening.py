"""Opening a table of any supported kind."""

from __future__ import annotations

from pathlib import Path

from ...geophysics.basics.messages import Warn
from ...geophysics.basics.progress import SILENT, Progress
from ..text.decoding import read_bytes, read_data_lines
from ..text.stated_crs import from_prj_file
from . import ubc_observations as ubc
from .aseg import aseg_files, read_aseg
from .delimited import parse_delimited
from .geosoft_xyz import is_geosoft_xyz, parse_geosoft_xyz
from .table import Table, TableOptions
from .workbook import is_workbook, read_workbook


def read_table(path: Path, options: TableOptions, warn: Warn, progress: Progress = SILENT) -> Table:
    if files := aseg_files(path):
        table = read_aseg(*files, options, warn, progress)
    elif is_workbook(read_bytes(path, 8)):
        table = read_workbook(path, options, warn)
    else:
        table = parse_table(read_data_lines(path, warn, options.encoding), options, warn, progress)
    table.crs = table.crs or from_prj_file(path)
    return table


def parse_table(lines: list[str], options: TableOptions, warn: Warn, progress: Progress = SILENT) -> Table:
    if ubc.header_rows(lines):
        return ubc.parse_ubc(lines, options, warn)
    if is_geosoft_xyz(lines):
        return parse_geosoft_xyz(lines, options, warn, progress)
    return parse_delimited(lines, options, warn, progress)
