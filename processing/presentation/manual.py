"""The manual as HTML for a browser, made from docs/ when it is first wanted. Only its own Markdown is read."""

from __future__ import annotations

import re
from html import escape
from pathlib import Path

from qgis.core import QgsProcessingUtils

from ..layers.provenance import PLUGIN_FOLDER
from .report import STYLE

DOCS = PLUGIN_FOLDER / "docs"
_MORE_STYLE = "pre { background: #f3f5f7; padding: .8em; overflow-x: auto } td { vertical-align: top }"
_INLINE = re.compile(r"`([^`]+)`|\*\*(.+?)\*\*|\*(\w.*?)\*|(!?)\[(.*?)\]\((.*?)\)")
_ITEM = re.compile(r"^(?:-|\d+\.) ", re.MULTILINE)


def page_url(name: str, section: str = "") -> str:
    """The address of a page. ``section`` is the algorithm whose id stands in a heading."""
    folder = Path(QgsProcessingUtils.tempFolder()) / "gravmag-manual"
    if not (folder / f"{name}.html").exists():
        folder.mkdir(parents=True, exist_ok=True)
        for source in DOCS.glob("*.md"):
            (folder / f"{source.stem}.html").write_text(as_html(source.read_text("utf-8")), "utf-8")
    return (folder / f"{name}.html").as_uri() + (f"#{section}" if section else "")


def as_html(markdown: str) -> str:
    body: list[str] = []
    for place, part in enumerate(re.split(r"^```.*\n?", markdown, flags=re.MULTILINE)):
        blocks = [block for block in re.split(r"\n{2,}", part.strip()) if block]
        body += [f"<pre>{escape(part)}</pre>"] if place % 2 else map(_block, blocks)
    title = escape(markdown.partition("\n")[0].lstrip("# "))
    head = f'<!DOCTYPE html><meta charset="utf-8"><title>{title}</title><style>{STYLE}{_MORE_STYLE}</style>'
    return "\n".join([head, '<a href="README.html">GravMag manual</a>', *body])


def _block(text: str) -> str:
    if heading := re.fullmatch(r"(#+) (.*)", text):
        level = len(heading[1])
        slug = re.sub(r"[^\w -]", "", heading[2].lower()).replace(" ", "-")  # as Markdown's links name it
        anchors = "".join(f'<a id="{name}"></a>' for name in [*re.findall(r"`(\w+)`", text), slug])
        return f"<h{level}>{anchors}{_inline(heading[2])}</h{level}>"
    if text.startswith("|"):
        head, _, *rows = ([_inline(cell) for cell in line.strip("|").split("|")] for line in text.split("\n"))
        lines = ["<th>" + "<th>".join(head), *("<td>" + "<td>".join(row) for row in rows)]
        return f"<table><tr>{'<tr>'.join(lines)}</table>"
    if _ITEM.match(text):
        tag = "ul" if text.startswith("-") else "ol"
        return f"<{tag}>{'<li>'.join(map(_inline, _ITEM.split(text)))}</{tag}>"
    return f"<p>{_inline(text)}</p>"


def _inline(text: str) -> str:
    def marked(match: re.Match[str]) -> str:
        code, bold, italic, image, label, target = match.groups()
        for tag, content in (("code", code), ("b", bold), ("i", italic)):
            if content:
                return f"<{tag}>{content}</{tag}>"
        if page := re.fullmatch(r"([\w-]+)\.md(#.*)?", target):
            target = f"{page[1]}.html{page[2] or ''}"
        elif not target.startswith("#"):
            target = (DOCS / target).resolve().as_uri()
        return f'<img src="{target}" alt="{label}">' if image else f'<a href="{target}">{label}</a>'

    return _INLINE.sub(marked, escape(" ".join(text.split()))) if text else ""
