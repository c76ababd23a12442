"""Checks each Qt name in the source against PyQt6: imports, the attributes reached from them, and methods.

Usage: qt6_names.py QT5_PYTHON. That Python lists PyQt5's methods, so that those which Qt 6 dropped are known.
"""

from __future__ import annotations

import ast
import importlib
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
MODULES = ("QtCore", "QtGui", "QtWidgets", "QtXml")
# Used only where a branch on QGIS's version rules out Qt 6.
QT5_ONLY = {"QtCore.QVariant.Type"}
# Qt 6 dropped these from some class, but the source calls them on other objects.
NAMESAKES = {"bind", "log", "setLayers"}


def methods(package: str) -> set[str]:
    modules = [importlib.import_module(f"{package}.{name}") for name in MODULES]
    classes = [getattr(module, name) for module in modules for name in dir(module) if name.startswith("Q")]
    return {name for kind in classes if isinstance(kind, type) for name in dir(kind) if name[0].islower()}


def problems(tree: ast.AST, dropped: set[str]) -> Iterator[tuple[int, str]]:
    imported: dict[str, Any] = {}
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("qgis.PyQt"):
            module = importlib.import_module(str(node.module).replace("qgis.PyQt", "PyQt6"))
            for alias in node.names:
                imported[alias.name] = getattr(module, alias.name, None)
                if imported[alias.name] is None:
                    yield node.lineno, alias.name
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute):
            first, *rest = (chain := ast.unparse(node)).split(".")
            if first in imported and all(map(str.isidentifier, rest)):
                found = imported[first]
                for name in rest:
                    found = getattr(found, name, None)
                if found is None and chain not in QT5_ONLY:
                    yield node.lineno, chain
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute) and node.func.attr in dropped:
            yield node.lineno, f".{node.func.attr}()"


def main() -> None:
    if sys.argv[1] == "--list":
        print(*methods("PyQt5"))
        return
    older = subprocess.run([sys.argv[1], __file__, "--list"], capture_output=True, text=True, check=False)
    dropped = set(older.stdout.split()) - methods("PyQt6") - NAMESAKES
    files = [*ROOT.glob("*.py"), *ROOT.glob("processing/**/*.py"), *ROOT.glob("ui/**/*.py")]
    found = [
        f"{path.relative_to(ROOT)}:{line}: {name} is not in PyQt6"
        for path in files
        for line, name in problems(ast.parse(path.read_text("utf-8")), dropped)
    ]
    if found:
        sys.exit("\n".join(found))
    print(f"Every Qt name in {len(files)} files is in PyQt6.")


if __name__ == "__main__":
    main()
