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
from .delimited import BATCH_ROWS
from .table import MAX_COLUMNS, Table, TableOptions, TextColumns, type_columns, unique_names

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
    data, definitions = sidecar(path, ".dat"), sidecar(path, ".dfn")
    if definitions and not data:
        raise InputError(f"{definitions.name} only defines fields. Put its data, {path.stem}.dat, beside it.")
    return (data, definitions) if data and definitions else None


def read_aseg(data: Path, definitions: Path, options: TableOptions, warn: Warn, progress: Progress) -> Table:
    defining = read_lines(definitions, warn, options.encoding)
    table = parse_records(
        read_data_lines(data, warn, options.encoding), parse_fields(defining), options, warn, progress
    )
    metadata = sidecar(data, ".met")
    table.crs = _crs(
        [*(read_lines(metadata, warn) if metadata and metadata.stat().st_size > 9 else []), *defining]
    )
    return table


def parse_fields(lines: list[str]) -> list[Field]:
    fields: list[Field] = []
    for number, line in enumerate(lines, 1):
        definition = _DEFINITION.match(line.strip())
        if not definition or definition[1].upper() in _OTHER_RECORDS:
            continue
        for part in definition[2].split(";"):
            field = _FIELD.fullmatch(part)
            if field is None:
                if re.match(r"\s*[^\s:=]+\s*:", part):
                    raise InputError(f"Line {number} of the .dfn file has no format such as F10.2: '{part[:60]}'.")
                continue
            name, repeats, kind, width, rest = field.groups("")
            notes = dict(re.findall(r"(UNIT|NULL)S?\s*=\s*([^,:]*)", rest, re.IGNORECASE))
            notes = {key.upper(): value.strip() for key, value in notes.items()}
            if len(fields) + (count := int(repeats or 1)) > MAX_COLUMNS:
                raise InputError(f"The .dfn file defines more than {MAX_COLUMNS:,} fields.")
            names = [f"{name}_{place + 1}" for place in range(count)] if count > 1 else [name]
            described = int(width or 1), kind in "AaLl", notes.get("UNIT", ""), parse_number(notes.get("NULL", ""))
            fields += [Field(each, *described) for each in names]
    if not fields:
        raise InputError("The .dfn file defines no data fields.")
    return fields


def parse_records(
    lines: list[str], fields: list[Field], options: TableOptions, warn: Warn, progress: Progress
) -> Table:
    ends = list(accumulate(field.width for field in fields))
    spans = [slice(end - field.width, end) for end, field in zip(ends, fields)]
    numeric = [place for place, field in enumerate(fields) if not field.is_text]
    records = [
        (n, line) for n, line in enumerate(lines, 1) if line.strip() and not line.startswith(_OTHER_RECORDS)
    ]
    lines.clear()

    def by_widths(line: str) -> list[str] | None:
        cells = [line[span].strip() for span in spans]
        return cells if _NUMBERS.fullmatch("\0".join([cells[place] for place in numeric])) else None

    def split(line: str, last: bool) -> list[str] | None:
        if line.startswith("DATA") and fields[0].name.upper() != "RT":
            line = line[4:]
        length = len(line.rstrip())
        if "\t" not in line and length == ends[-1] and (cells := by_widths(line)):
            return cells
        for cells in (line.split("\t"), line.split(","), line.split()):
            if len(cells) == len(fields):
                return cells
        blank_end = length in ends or (fields[-1].is_text and spans[-1].start < length < ends[-1])
        return by_widths(line) if blank_end and not (last and len(line) <= spans[-1].start) else None

    text = TextColumns(len(fields))
    for part in chunks(len(records), BATCH_ROWS):
        progress(0.6 * part.start / len(records))
        batch = []
        for number, line in records[part]:
            last = number == records[-1][0]
            if cells := split(line, last):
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
    return Statement(
        name, name.split(" / ")[0], float(figure[1]), float(figure[2]), method, parameters[:count]
    ).crs()
