"""Self-contained HTML reports. Everything given to them is escaped, so users' text stays text."""

from __future__ import annotations

import base64
import io
import math
from collections.abc import Callable, Iterable, Sequence
from html import escape
from pathlib import Path
from typing import Any

from ..geophysics.basics.lazy import load
from ..layers.provenance import Provenance

Draw = Callable[[Any], None]  # given a matplotlib Figure

MAX_ROWS = 500
STYLE = """
body { font: 15px/1.45 sans-serif; color: #1d2530; max-width: 60em; margin: 2em auto; padding: 0 1em }
h1 { font-size: 1.6em } h2 { font-size: 1.2em; margin-top: 1.6em }
table { border-collapse: collapse; margin: .8em 0 } img { max-width: 100% }
th, td { padding: .15em .8em; border-bottom: 1px solid #d5dae0; text-align: left }
td.number { text-align: right; font-variant-numeric: tabular-nums }
.warning { background: #fdf1dc; border-left: 4px solid #e08a00; padding: .4em .8em }
footer { color: #5b6673; font-size: .85em; margin-top: 3em }
"""


def plain(text: str) -> str:
    """Text for a figure, which would otherwise take what stands between dollar signs as a formula."""
    return text.replace("$", r"\$")


def render(draw: Draw, size: tuple[float, float], kind: str = "png", dpi: int = 110) -> bytes | None:
    """The figure as a file's content; None without matplotlib. No pyplot: it is not safe on a worker thread."""
    try:
        Figure = load("matplotlib.figure").Figure
    except ImportError:
        return None
    figure = Figure(size, constrained_layout=True)
    draw(figure)
    content = io.BytesIO()
    figure.savefig(content, format=kind, dpi=dpi)
    return content.getvalue()


class Report:
    def __init__(self, title: str) -> None:
        self._title = title
        self._parts: list[str] = []

    def heading(self, text: str) -> None:
        self._parts.append(f"<h2>{escape(text)}</h2>")

    def text(self, text: str) -> None:
        self._parts.append(f"<p>{escape(text)}</p>")

    def table(self, columns: dict[str, str], rows: Iterable[Sequence[Any]]) -> None:
        """``columns`` maps each title to the format of its numbers, or to "" for text."""
        rows = list(rows)
        head = "".join(f"<th>{escape(title)}</th>" for title in columns)
        body = "\n".join(f"<tr>{''.join(map(_cell, row, columns.values()))}</tr>" for row in rows[:MAX_ROWS])
        self._parts.append(f"<table><tr>{head}</tr>\n{body}</table>")
        if len(rows) > MAX_ROWS:
            self.text(f"The first {MAX_ROWS} of {len(rows):,} rows are shown.")

    def figure(self, description: str, draw: Draw, size: tuple[float, float] = (8, 4.2)) -> None:
        image = render(draw, size)
        if image is None:
            self.text(f"{description} (not drawn: install the Python package matplotlib).")
        else:
            source = "data:image/png;base64," + base64.b64encode(image).decode()
            self._parts.append(f'<p><img alt="{escape(description)}" src="{source}"></p>')

    def save(self, path: Path, warnings: Sequence[str], provenance: Provenance) -> None:
        alerts = [f'<p class="warning">{escape(warning)}</p>' for warning in warnings]
        steps = "<br>".join(map(escape, provenance.steps))
        page = [
            f'<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8"><title>{escape(self._title)}</title>',
            f"<style>{STYLE}</style></head><body><h1>{escape(self._title)}</h1>",
            *alerts,
            *self._parts,
            f"<footer>GravMag {escape(provenance.version)}<br>{steps}</footer></body></html>",
        ]
        path.write_text("\n".join(page), encoding="utf-8")


def _cell(value: Any, number_format: str) -> str:
    if not number_format:
        return f"<td>{escape(str(value))}</td>"
    return f'<td class="number">{format(value, number_format) if math.isfinite(value) else "–"}</td>'
