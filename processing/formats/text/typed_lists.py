"""Lists of numbers as people type them, where a comma may part two numbers or mark the decimals of one."""

from __future__ import annotations

import re

from ...geophysics.basics.errors import InputError
from ...geophysics.basics.messages import Warn
from .numbers import parse_number

GROUP_DIGITS = 3  # between thousands separators
# Halves, quarters and the tails of dummies, which after a comma are as likely decimals as a second number.
USUAL_DECIMALS = ("5", "25", "75", "99", "999")
REMEDY = "Part the numbers by spaces, with a point for decimals and no thousands separators."

_ONE_COMMA = re.compile(r"[+−–-]?(?P<whole>\d+),(?P<tail>\d+)(?:[eE][+-]?\d+)?")
_PADDED_AFTER_COMMA = re.compile(r"\d,0\d")  # as in 1,000: nobody starts a number so
_LOOSE_COMMA = re.compile(r",[\s;]|[\s;],")


def parse_list(text: str, label: str, warn: Warn, whole: bool = False) -> list[float]:
    """The numbers in ``text``. A comma with two meanings is warned of, or refused if neither is likelier.

    ``whole`` says that the list takes no fractions, so that no comma is a decimal mark.
    """
    text = text.strip()
    words = [word.strip(",") for word in re.split(r"[\s;]+", text.replace("，", ",")) if word.strip(",")]
    parted = _numbers([part for word in words for part in word.split(",") if part], text, label)
    pairs = [pair for pair in map(_ONE_COMMA.fullmatch, words) if pair and not whole]

    if not pairs and not _PADDED_AFTER_COMMA.search(text):
        if not whole and len(words) == 1 and _may_be_run_of_decimals(words[0], parted):
            warn(_how_read(text, label, parted))
        return parted

    if pairs and len(words) == 1 and _is_two_numbers(pairs[0]):
        values = parted
    elif pairs and _has_decimal_commas(text, words, pairs):
        values = _numbers([word.replace(",", ".") for word in words], text, label)
    elif pairs and all(_has_long_tail(pair) for pair in pairs) and not _PADDED_AFTER_COMMA.search(text):
        values = parted
    else:
        raise InputError(
            f"'{text}' in '{label}' is ambiguous: a comma could part two numbers or belong to one. {REMEDY}"
        )
    warn(_how_read(text, label, values))
    return values


def _numbers(parts: list[str], text: str, label: str) -> list[float]:
    values = [parse_number(part) for part in parts]
    if None in values:
        raise InputError(f"'{label}' must be numbers parted by spaces, with a point for decimals, not '{text}'.")
    return [value for value in values if value is not None]


def _is_two_numbers(pair: re.Match[str]) -> bool:
    """Whether a lone pair is like 1,2 or 100,200, and unlike 0,5, 1,000 or 250,4."""
    tail = pair["tail"]
    shrinks = len(tail) < min(len(pair["whole"]), GROUP_DIGITS)
    return not (tail in USUAL_DECIMALS or shrinks or _PADDED_AFTER_COMMA.search(pair[0]))


def _has_decimal_commas(text: str, words: list[str], pairs: list[re.Match[str]]) -> bool:
    """Whether something else parts the numbers, and nothing shows another use of the comma, as in 0,5 1,5."""
    if len(words) == 1 or "." in text or _LOOSE_COMMA.search(text):
        return False
    if sum("," in word for word in words) > len(pairs):
        return False
    return all(len(pair["tail"]) < GROUP_DIGITS for pair in pairs)


def _has_long_tail(pair: re.Match[str]) -> bool:
    """As in 20000,5000: too long for thousands, and more decimals than so large a number is typed with."""
    return len(pair["tail"]) > GROUP_DIGITS and len(pair["whole"]) > GROUP_DIGITS


def _may_be_run_of_decimals(word: str, parted: list[float]) -> bool:
    """As 0,5,1,5 may be. A list in order, such as 0,1,2,3, is taken at its word."""
    parts = word.split(",")
    in_pairs = len(parts) % 2 == 0 and all(tail.isdigit() for tail in parts[1::2])
    return in_pairs and "." not in word and parted != sorted(set(parted))


def _how_read(text: str, label: str, values: list[float]) -> str:
    listed = "; ".join(f"{value:.12g}" for value in values)
    return f"'{text}' in '{label}' was read as the {len(values)} numbers {listed}. {REMEDY}"
