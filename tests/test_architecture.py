"""Imports run one way, among the parts and among the packages within each."""

import ast

import pytest
from support import ROOT

# What each part may import besides itself, the standard library and numpy.
PARTS = {
    "geophysics": {"scipy"},
    "formats": {"geophysics", "osgeo", "pyproj"},
    "api": {"geophysics", "formats", "pyproj"},
    "layers": {"geophysics", "formats", "osgeo", "qgis"},
    "presentation": {"geophysics", "formats", "layers", "osgeo", "qgis", "matplotlib"},
    "algorithms": {"geophysics", "formats", "layers", "presentation", "osgeo", "qgis"},
}
WATCHED = {*PARTS, "ui", "provider", "osgeo", "qgis", "scipy", "matplotlib", "pyproj", "xarray", "gravmag"}
WATCHED |= {"PyQt5", "PyQt6", "multiprocessing"}
# A package may import those of earlier rows only.
ORDER = {
    "geophysics": ["basics", "forward", "reduction gridding filters", "edges", "depth modelling maps"],
    "formats": ["text", "tables", "grids instruments"],
    "algorithms": ["framework", "common", "importing reduction gridding filters", "edges", "depth modelling maps"],
}
GROUPS = ("reduction", "gridding", "filters", "edges", "depth", "modelling", "maps")


def imported(path):
    """Each import as its names from the part down."""
    package = path.relative_to(ROOT).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            start = package[: len(package) - node.level + 1] if node.level else []
            for alias in node.names:
                names = [*start, *filter(None, (node.module or "").split(".")), alias.name]
                yield names[1:] if node.level and names[0] == "processing" else names


def sources(*folders):
    found = list(ROOT.joinpath("processing", *folders).rglob("*.py"))
    assert found
    return found


@pytest.mark.parametrize("part", PARTS)
def test_parts_import_one_way(part):
    for path in sources(part):
        assert {names[0] for names in imported(path)} & WATCHED <= PARTS[part] | {part}, path


@pytest.mark.parametrize("part", ORDER)
def test_packages_import_one_way(part):
    rank = {package: row for row, packages in enumerate(ORDER[part]) for package in packages.split()}
    assert {path.parent.name for path in (ROOT / "processing" / part).glob("*/__init__.py")} == set(rank)
    for package in rank:
        for path in sources(part, package):
            others = {names[1] for names in imported(path) if names[0] == part} - {package}
            assert all(rank.get(other, rank[package]) < rank[package] for other in others), path


def test_the_framework_knows_no_geophysics():
    for path in sources("algorithms", "framework"):
        assert {names[1] for names in imported(path) if names[0] == "geophysics"} <= {"basics"}, path


@pytest.mark.parametrize("group", GROUPS)
def test_one_name_leads_to_a_groups_wrappers_science_tests_and_page(group):
    assert sources("algorithms", group) and sources("geophysics", group)
    assert all(list((ROOT / "tests" / part / group).glob("test_*.py")) for part in ("algorithms", "geophysics"))
    assert (ROOT / "docs" / f"{group}.md").exists()
