"""Reading a file's bytes and text, however it was compressed or encoded."""

from __future__ import annotations

import bz2
import codecs
import gzip
import lzma
import re
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ...geophysics.basics.errors import InputError
from ...geophysics.basics.machine import usable_memory
from ...geophysics.basics.messages import Warn

MAX_FILE_BYTES = 2_000_000_000
BYTES_IN_MEMORY = 8  # for each byte of a text file, while it is parsed
PIECE_BYTES = 1 << 24  # unpacked at a time, so that the limit is met before memory runs out
COMPARED_LINES = 20  # above the last, for their number of decimals

_OPENERS: dict[bytes, Callable[..., Any]] = {
    b"\xfd7zXZ\x00": lzma.open,
    b"\x1f\x8b\x08": gzip.open,
    b"BZh91AY": bz2.open,
}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def size_limit() -> int:
    return int(min(MAX_FILE_BYTES, usable_memory() / BYTES_IN_MEMORY))


def read_bytes(path: Path, count: int | None = None) -> bytes:
    """The file's content, or its first ``count`` bytes, unpacked if it is xz, gzip or bzip2."""
    limit = size_limit()
    too_large = InputError(f"{path.name} holds more than {limit / 1e9:.1f} GB. Split it into smaller files.")
    try:
        with path.open("rb") as file:
            start = file.read(8)
        if count is None and path.stat().st_size > limit:
            raise too_large
        opener = next((opener for magic, opener in _OPENERS.items() if start.startswith(magic)), open)
        with opener(path, "rb") as file:
            if count is not None:
                return bytes(file.read(count))
            pieces = []
            size = 0
            while piece := file.read(PIECE_BYTES):
                pieces.append(piece)
                size += len(piece)
                if size > limit:
                    raise too_large
    except (OSError, EOFError, lzma.LZMAError, zlib.error) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path.name} cannot be read: {reason}.") from error
    return b"".join(pieces)


def decode(content: bytes, name: str, warn: Warn, encoding: str = "") -> str:
    """Text with ``\\n`` line ends. ``encoding`` is for files that are not Unicode."""
    unicode_form = _unicode_form(content[:2000])
    try:
        text = content.decode(unicode_form or encoding or "utf-8")
    except LookupError:
        raise InputError(f"'{encoding}' is not a known text encoding. Try one such as cp1251.") from None
    except UnicodeError as error:
        if unicode_form or encoding:
            raise InputError(
                f"{name} is not valid {unicode_form or encoding} text: it is damaged, or not a text file."
            ) from error
        text = _decode_legacy(content)
        if "\0" not in text:
            warn(
                f"{name} is not wholly Unicode and was read as Windows-1252. If letters look wrong, give its "
                "text encoding or save it as UTF-8."
            )
    text = text.rstrip("\x1a\0").replace("\ufeff", "")
    if "\0" in text:
        raise InputError(f"{name} is not a text file, or is damaged: it holds binary data.")
    return re.sub(r"\r+\n?", "\n", text.replace("\r\n", "\n")) if "\r" in text else text


def _unicode_form(start: bytes) -> str | None:
    """From a byte-order mark, or from the zeros that UTF-16 puts beside every plain letter."""
    for mark, form in _MARKS:
        if start.startswith(mark):
            return form
    if start.count(0) > len(start) / 4:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    return None


def _decode_legacy(content: bytes) -> str:
    """Windows-1252 throughout or, in a file that is mostly UTF-8, only for the stray bytes."""
    text = content.decode("utf-8", "surrogateescape")
    stray = re.compile("[\udc80-\udcff]")
    sample = text[:1_000_000]
    beyond_ascii = re.findall(r"[^\0-\x7f]", sample)
    if 2 * len(stray.findall(sample)) >= len(beyond_ascii):
        return content.decode("cp1252", "replace")
    return stray.sub(lambda byte: bytes([ord(byte[0]) & 0xFF]).decode("cp1252", "replace"), text)


def read_lines(path: Path, warn: Warn, encoding: str = "") -> list[str]:
    text = decode(read_bytes(path), path.name, warn, encoding)
    if not text or text.isspace():
        raise InputError(f"{path.name} is empty.")
    return text.split("\n")


def read_data_lines(path: Path, warn: Warn, encoding: str = "") -> list[str]:
    """The lines of a table, with a warning if the file seems to stop within its last number."""
    lines = read_lines(path, warn, encoding)
    if _stops_within_number(lines):
        warn(f"The last value of {path.name} has fewer decimals than those above it. Is the file cut short?")
    return lines


def _stops_within_number(lines: list[str]) -> bool:
    last = lines[-1]
    if not last or last[-1] not in "0123456789.":
        return False
    rows = [line for line in lines[-COMPARED_LINES - 1 :] if 2 * len(line) > len(last)]
    endings = [re.search(r"\d(\.\d*)?$", row[-40:]) for row in rows]
    decimals = [len(ending[1] or "") for ending in endings if ending]
    return len(set(decimals[:-1])) == 1 and decimals[-1] < decimals[0]


def split_quoted(line: str) -> list[str]:
    """Cells that are parted by commas or spaces, and may be quoted."""
    return [quoted or bare for quoted, bare in re.findall(r'"([^"]*)"|([^\s,]+)', line)]


def sidecar(path: Path, suffix: str) -> Path | None:
    """The file of the same stem with this suffix, in any letter case."""
    for spelling in (suffix, suffix.lower(), suffix.upper(), suffix[:-3] + suffix[-3:].upper()):
        file = path.with_name(path.stem + spelling)
        if file.is_file():
            return file
    return None
