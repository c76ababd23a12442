"""Numbers and angles as people write them."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

import numpy as np

from ...geophysics.basics.grid import Array

HUGE = 1e29  # no survey reaches this, so such values are dummies, declared or not
SAMPLE_CELLS = 2000  # of a column, which settle its decimal mark

BLANK_WORDS = frozenset(
    {"", "*", "**", "-", "--", "---", "–", "—", ".", "?", "na", "n/a", "n.a.", "nan", "-nan", "null", "none", "nd"}
    | {"n.d.", "nil", "nodata", "no data", "missing", "\\n", "#n/a", "#value!", "#div/0!", "#ref!", "#num!"}
    | {"inf", "-inf"}
)

_TIDY = str.maketrans({"−": "-", "–": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "’": "'"})
_TIDY.update({0xFEE0 + code: chr(code) for code in range(0x21, 0x7F)})  # full-width forms
_UNIT_SUFFIX = re.compile(r"(.*\d)\s?(m|km|ft|mGal|µGal|nT|°|deg)")


def _number_pattern(mark: str, grouping: str) -> re.Pattern[str]:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{grouping} ']\d{{3}})+|[1-9]\d?(?:[{grouping}]\d\d)+[{grouping}]\d{{3}})"
    return re.compile(
        rf"[+-]?(?:{whole}(?:[{mark}]\d+|\.(?<=[{mark}]))?|[{mark}]\d+)(?:[eE][+-]?\d+|[dD][+-]\d+)?", re.ASCII
    )


_PATTERNS = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
_TO_PYTHON = {
    ".": str.maketrans({",": None, " ": None, "'": None, "d": "e", "D": "e"}),
    ",": str.maketrans({".": None, " ": None, "'": None, "d": "e", "D": "e", ",": "."}),
}
_PART = r"(\d+(?:[.,]\d*)?)"
_ANGLE = re.compile(
    rf"([NSEWnsew])?\s*([+-])?\s*{_PART}(?:\s*[°º˚d:]\s*|\s+|(?=[NSEWnsew]?$))"
    rf"(?:{_PART}(?:\s*['′m:]\s*|\s+|(?=[NSEWnsew]?$))(?:{_PART}\s*(?:\"|″|”|''|′′)?)?)?\s*([NSEWnsew])?",
    re.ASCII,
)


def is_blank(cell: str) -> bool:
    return cell.strip().strip("*").lower() in BLANK_WORDS


def parse_number(cell: str, mark: str = ".") -> float | None:
    """The value of a number with ``mark`` before its decimals and any thousands separator, else None."""
    text = cell.translate(_TIDY).strip()
    if text[:1] == "(" and text[-1:] == ")":  # a spreadsheet's accounting format
        text = "-" + text[1:-1]
    elif text[-1:] == "-":
        text = "-" + text[:-1]
    return float(text.translate(_TO_PYTHON[mark])) if _PATTERNS[mark].fullmatch(text) else None


def parse_angle(cell: str) -> tuple[float, str] | None:
    """Degrees, minutes and seconds as signed degrees, with the hemisphere letter if there is one."""
    text = re.sub(r"(m\s*[\d.,]+)s", r'\1"', cell.translate(_TIDY).strip())
    match = _ANGLE.fullmatch(text) if len(text) < 40 else None
    if match is None:
        return None
    before, sign, *parts, after = match.groups()
    given = [part.replace(",", ".") for part in parts if part]
    values = [float(part) for part in given]
    letter = (before or after or "").upper()
    if (before and after) or any(v > 60 for v in values[1:]) or any("." in part for part in given[:-1]):
        return None
    if sign == "-" and letter in ("N", "E"):
        return None
    size = sum(value / 60**place for place, value in enumerate(values))
    return (-size if sign == "-" or letter in ("S", "W") else size), letter


def split_unit(cells: Sequence[str]) -> tuple[Sequence[str], str]:
    """The cells without a unit that all of them end in, and that unit."""
    first = _UNIT_SUFFIX.fullmatch(next((cell[:40] for cell in cells if not is_blank(cell)), ""))
    if first and all(cell.endswith(first[2]) or is_blank(cell) for cell in cells):
        return [cell.removesuffix(first[2]).strip() for cell in cells], first[2]
    return cells, ""


def looks_numeric(cell: str) -> bool:
    if any(parse_number(cell, mark) is not None for mark in ".,"):
        return True
    # Without a symbol, two numbers could be an angle; so could a name such as S12.
    marked = re.search(r"[^\d\s.,+-]", cell) and not cell.strip()[1:].isdigit()
    return bool(marked) and parse_angle(cell) is not None


def marks_that_fit(cells: Sequence[str]) -> set[str]:
    """The decimal marks under which every cell is a number or a blank."""
    return {mark for mark in ".," if all(parse_number(c, mark) is not None or is_blank(c) for c in cells)}


def parse_numbers(cells: Sequence[str], mark: str = ".") -> Array | None:
    """A column of numbers with NaN for blanks, or None if any cell is something else."""
    joined = "\0".join(cells)
    if joined.isascii() and "_" not in joined and (mark == "." or "." not in joined):
        plain = cells if mark == "." else joined.replace(",", ".").split("\0")
        try:
            values = np.array([float(cell or "nan") for cell in plain])
            return np.where(np.isfinite(values), values, np.nan)
        except ValueError:
            pass
    values = np.empty(len(cells))
    for row, cell in enumerate(cells):
        number = parse_number(cell, mark)
        if number is None and not is_blank(cell):
            return None
        values[row] = number if number is not None and math.isfinite(number) else np.nan
    return values


def likely_mark(cells: Sequence[str]) -> str | None:
    """The decimal mark that more of the cells need; None if they could be read with either, differently."""
    sample = [cell for cell in cells if "," in cell][:SAMPLE_CELLS]
    if not sample:
        return "."
    sample += [cell for cell in cells if "." in cell][:SAMPLE_CELLS]
    with_point = sum(parse_number(cell, ".") is not None for cell in sample)
    with_comma = sum(parse_number(cell, ",") is not None for cell in sample)
    if with_point > with_comma or not with_comma:
        return "."
    return "," if with_comma > with_point else None


def parse_leniently(cells: Sequence[str], mark: str) -> Array:
    """Like ``parse_numbers``, with NaN for whatever is not a number."""
    values = parse_numbers(cells, mark)
    if values is None:
        values = np.array([parse_number(cell, mark) for cell in cells], float)
    return np.where(np.isfinite(values), values, np.nan)


LEAST_SURE_DUMMY = 999  # in size; −99 is also an ordinary anomaly or longitude
FEW = 5  # a smaller dummy counts only among positive data, and if it or they are more than this many
# How far outside the data a dummy must lie, as a share of their range. The narrow gap serves from −9999 down.
WIDE_GAP = 0.5
NARROW_GAP = 0.05
_NINES = [float("9" * digits + tail) for digits in range(2, 11) for tail in ("", ".9", ".99", ".999", ".9999")]
_CUSTOMARY_DUMMIES = np.array([*(-n for n in _NINES), *(n for n in _NINES if n >= 9999), -999.25, -32767, -32768])


def find_dummies(values: Array, coordinate: bool = False) -> list[float]:
    """The customary stand-ins for a blank, such as −9999 or 1e30, that lie apart from the column's data."""
    huge = np.abs(values) >= HUGE
    suspect = np.isin(values, _CUSTOMARY_DUMMIES)
    dummies = np.unique(values[huge])[:20].tolist()
    if not suspect.any():
        return dummies
    others = values[np.isfinite(values) & ~suspect & ~huge]
    for value in np.unique(values[suspect]).tolist():
        if abs(value) < LEAST_SURE_DUMMY:
            enough = others.size > FEW or np.sum(values == value) > FEW
            apart = not coordinate and (others > 0).all() and enough
        elif not others.size:
            apart = not coordinate
        else:
            gap = max(others.min() - value, value - others.max())
            least_share = NARROW_GAP if value <= -9999 and not coordinate else WIDE_GAP
            apart = gap > np.ptp(others) * least_share
        if apart:
            dummies.append(value)
    return dummies
