"""What can be checked of the whole source without QGIS. scripts/test-oldest runs it on the oldest libraries."""

import ast
import importlib
import inspect
import subprocess
import sys

import pytest
from support import ROOT

SOURCES = sorted([*ROOT.glob("*.py"), *ROOT.glob("processing/**/*.py"), *ROOT.glob("ui/**/*.py")])

# QGIS is not there to be imported, so each of its names is a class that takes anything. That lets every
# module's own top level run: its imports, annotations, aliases and tables.
IMPORT_ALL = """
import importlib, importlib.abc, importlib.machinery, sys, types

class Anything(type):
    def __getattr__(cls, name):
        if name.startswith("__"):
            raise AttributeError(name)
        return Anything(name, (Thing,), {})
    def __or__(cls, other):
        return cls

class Thing(metaclass=Anything):
    def __init__(self, *arguments, **options): pass
    def __call__(self, *arguments): return arguments[0] if arguments else self
    def __getattr__(self, name): return Thing()

class Absent(importlib.abc.MetaPathFinder, importlib.abc.Loader):
    def find_spec(self, name, *_):
        if name.split(".")[0] in ("qgis", "processing"):
            return importlib.machinery.ModuleSpec(name, self, is_package=True)
    def exec_module(self, module):
        module.__getattr__ = lambda name: getattr(Thing, name)

sys.meta_path.insert(0, Absent())
sys.path.append(sys.argv[1])
import support
for name in sys.argv[2:]:
    importlib.import_module(name)
"""


def test_every_module_imports(tmp_path):
    names = [".".join(["gravmag", *path.relative_to(ROOT).with_suffix("").parts]) for path in SOURCES]
    command = [
        sys.executable,
        "-c",
        IMPORT_ALL,
        ROOT / "tests",
        *(name.removesuffix(".__init__") for name in names),
    ]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def libraries():
    from gravmag.processing.geophysics.basics import lazy

    packages = {name: value._name for name, value in vars(lazy).items() if isinstance(value, lazy._LazyPackage)}
    return {name: importlib.import_module(package) for name, package in {"np": "numpy", **packages}.items()}


def unknown_uses(tree, known):
    """Names of numpy and SciPy that are missing, and keywords that their functions do not take."""
    for node in ast.walk(tree):
        used = node.func if isinstance(node, ast.Call) else node
        first, *rest = ast.unparse(used).split(".") if isinstance(used, ast.Attribute) else [""]
        if first not in known or not all(map(str.isidentifier, rest)):
            continue
        found = known[first]
        for name in rest:
            found = getattr(found, name, Ellipsis)
        if found is Ellipsis:
            yield ast.unparse(used)
        elif isinstance(node, ast.Call) and inspect.isfunction(inspect.unwrap(found)):
            try:
                inspect.signature(found).bind_partial(**{each.arg: 0 for each in node.keywords if each.arg})
            except TypeError:
                yield ast.unparse(node)


def test_numpy_and_scipy_have_all_that_the_source_names():
    known = libraries()
    assert not [
        (path.name, use) for path in SOURCES for use in unknown_uses(ast.parse(path.read_text("utf-8")), known)
    ]


@pytest.mark.parametrize("code", ["np.linalg.absent(a)", "ndimage.label(a, absent=1)"])
def test_that_check_can_fail(code):
    assert list(unknown_uses(ast.parse(code), libraries()))
