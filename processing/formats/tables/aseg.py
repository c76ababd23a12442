"""ASEG-GDF2: a .dat of records, a .dfn that defines their fields, and perhaps a .met with the CRS."""

from __future__ import annotations

import re
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path

from ...geophysics.basics.errors import InputError
from ...geophysics.basics.machine import chunks
from ...geophysics.basics.messages import Warn
from ...geophysics.basics.progress import Progress
from ..text.decoding import read_data_lines, read_lines, sidecar
from ..text.numbers import parse_number
from ..text.stated_crs import METHODS, Statement
from .column_types import type_columns
from .delimited import BATCH_ROWS
from .table import MAX_COLUMNS, Table, TableOptions, TextColumns, unique_names

EMPTY_FILE_BYTES = 9  # a .met of no more is passed over
SAMPLE_RECORDS = 200  # that settle whether the records begin with their type

_DEFINITION = re.compile(r"DEFN\b.*?RT\s*=\s*(\w*)\s*;(.*)", re.IGNORECASE)
_FIELD = re.compile(r"\s*([^:]+?)\s*:\s*(\d{0,6})([AIFEDLX])(\d{0,4})(?:\.\d*)?\s*(?:[:,](.*))?", re.IGNORECASE)
_NUMBERS = re.compile(r"[-+.\deEdD*NnAa\0]*")
_OTHER_RECORDS = ("COMM", "PROJ", "TRNS")


@dataclass(frozen=True)
class Field:
    name: str
    width: int
    is_text: bool
    unit: str = ""
    null: float | None = None


def aseg_files(path: Path) -> tuple[Path, Path] | None:
    """The data and the definitions, if ``path`` is a member of such a set."""
    if path.suffix.lower() not in (".dat", ".dfn", ".des", ".met"):
        return None
    data = sidecar(path, ".dat")
    definitions = sidecar(path, ".dfn")
    if definitions and not data:
        raise InputError(f"{definitions.name} only defines fields. Put its data, {path.stem}.dat, beside it.")
    return (data, definitions) if data and definitions else None


def read_aseg(data: Path, definitions: Path, options: TableOptions, warn: Warn, progress: Progress) -> Table:
    defining = read_lines(definitions, warn, options.encoding)
    records = read_data_lines(data, warn, options.encoding)
    table = parse_records(records, parse_fields(defining), options, warn, progress)
    metadata = sidecar(data, ".met")
    describing = []
    if metadata and metadata.stat().st_size > EMPTY_FILE_BYTES:
        describing = read_lines(metadata, warn)
    table.crs = _crs(describing + defining)
    return table


def parse_fields(lines: list[str]) -> list[Field]:
    fields: list[Field] = []
    for number, line in enumerate(lines, 1):
        definition = _DEFINITION.match(line.strip())
        if not definition or definition[1].upper() in _OTHER_RECORDS:
            continue
        for part in definition[2].split(";"):
            match = _FIELD.fullmatch(part)
            if match:
                fields += _defined_fields(match, MAX_COLUMNS - len(fields))
            elif re.match(r"\s*[^\s:=]+\s*:", part):
                raise InputError(f"Line {number} of the .dfn file has no format such as F10.2: '{part[:60]}'.")
    if not fields:
        raise InputError("The .dfn file defines no data fields.")
    return fields


def _defined_fields(definition: re.Match[str], room: int) -> list[Field]:
    """One field, or several for an array such as 12F8.2."""
    name, repeats, kind, width, rest = definition.groups("")
    count = int(repeats or 1)
    if count > room:
        raise InputError(f"The .dfn file defines more than {MAX_COLUMNS:,} fields.")
    listed = re.findall(r"(UNIT|NULL)S?\s*=\s*([^,:]*)", rest, re.IGNORECASE)
    notes = {key.upper(): value.strip() for key, value in listed}
    null = parse_number(notes.get("NULL", ""))
    names = [f"{name}_{place + 1}" for place in range(count)] if count > 1 else [name]
    return [Field(each, int(width or 1), kind in "AaLl", notes.get("UNIT", ""), null) for each in names]


class _Layout:
    """Splits records, which may keep the widths of their fields or part them with separators."""

    def __init__(self, fields: list[Field]) -> None:
        self._fields = fields
        self._ends = list(accumulate(field.width for field in fields))
        self._spans = [slice(end - field.width, end) for end, field in zip(self._ends, fields)]
        self._numeric = [place for place, field in enumerate(fields) if not field.is_text]

    def split(self, line: str, is_last: bool) -> list[str] | None:
        """None if the line fits neither way."""
        if line.startswith("DATA") and self._fields[0].name.upper() != "RT":
            line = line[4:]
        length = len(line.rstrip())
        if "\t" not in line and length == self._ends[-1]:
            cells = self._by_widths(line)
            if cells:
                return cells
        for cells in (line.split("\t"), line.split(","), line.split()):
            if len(cells) == len(self._fields):
                return cells
        last_field = self._spans[-1]
        ends_in_text = self._fields[-1].is_text and last_field.start < length < last_field.stop
        cut_short = is_last and len(line) <= last_field.start
        if (length in self._ends or ends_in_text) and not cut_short:
            return self._by_widths(line)
        return None

    def fits_exactly(self, line: str) -> bool:
        """Whether the line has every field, by width or by separator."""
        if "\t" not in line and len(line.rstrip()) == self._ends[-1] and self._by_widths(line):
            return True
        return any(len(line.split(separator)) == len(self._fields) for separator in ("\t", ",", None))

    def _by_widths(self, line: str) -> list[str] | None:
        cells = [line[span].strip() for span in self._spans]
        numbers = "\0".join([cells[place] for place in self._numeric])
        return cells if _NUMBERS.fullmatch(numbers) else None


def _written_fields(fields: list[Field], sample: list[str]) -> list[Field]:
    """Without RT, the record's type, if it is declared but the records omit it, as the ASEG's own examples do."""
    if len(fields) < 2 or fields[0].name.upper() != "RT" or all(line.startswith("DATA") for line in sample):
        return fields
    fit_with = sum(map(_Layout(fields).fits_exactly, sample))
    fit_without = sum(map(_Layout(fields[1:]).fits_exactly, sample))
    return fields[1:] if fit_without > fit_with else fields


def parse_records(
    lines: list[str], fields: list[Field], options: TableOptions, warn: Warn, progress: Progress
) -> Table:
    records = [
        (n, line) for n, line in enumerate(lines, 1) if line.strip() and not line.startswith(_OTHER_RECORDS)
    ]
    lines.clear()
    fields = _written_fields(fields, [line for _, line in records[:SAMPLE_RECORDS]])
    layout = _Layout(fields)
    text = TextColumns(len(fields))
    for part in chunks(len(records), BATCH_ROWS):
        progress(0.6 * part.start / len(records))
        batch = []
        for number, line in records[part]:
            last = number == records[-1][0]
            if cells := layout.split(line, last):
                batch.append(cells)
            elif last and len(records) > 1:
                warn(f"Line {number}, the last, is cut short and was left out.")
            else:
                raise InputError(
                    f"Line {number} neither keeps the widths in the .dfn file nor splits into its {len(fields)} "
                    "fields. Check that the two files belong together."
                )
        text.extend(batch)
    names = unique_names(field.name for field in fields)
    nulls = {name: field.null for name, field in zip(names, fields) if field.null is not None}
    texts = [name for name, field in zip(names, fields) if field.is_text]
    table = type_columns(names, text, options, warn, ".", nulls, texts)
    table.units |= {name: field.unit for name, field in zip(names, fields) if field.unit}
    return table


def _crs(lines: list[str]) -> str:
    """From a PROJ record, whose fields seldom keep their widths."""
    record = next((line[4:500] for line in lines if line.startswith("PROJ")), "")
    name = re.split(r"\s{2,}|\t", record.strip())[0]
    figure = re.search(r"\s(6\d{6}(?:\.\d*)?)\s+(0?\.\d+)\s+0(?:\.0*)?\s*(.*)", record)
    if figure is None:
        return Statement(name).crs()
    method = next((each for each in (*METHODS, "Geographic") if figure[3].startswith(each)), "")
    parameters = [parse_number(cell) or 0.0 for cell in figure[3][len(method) :].split()]
    count = len(METHODS[method][1]) if method in METHODS else 0
    datum = name.split(" / ")[0]
    return Statement(name, datum, float(figure[1]), float(figure[2]), method, parameters[:count]).crs()
