import re
import subprocess
import sys

from support import ROOT

# As on a machine that has none of them.
WITHOUT_QGIS = """
import sys
sys.modules.update(dict.fromkeys(["qgis", "osgeo", "PyQt5", "PyQt6", "matplotlib", "xarray", "pandas"]))
sys.path.append("tests")
import support
"""
CHECKS = """
table = np.genfromtxt("examples/magadi_1974.csv", delimiter=",", names=True)
assert np.nanmedian(np.abs(anomalies["complete"] - table["published_complete"])) < 1.5
assert np.nanmin(tilt) < -60 and np.nanmax(tilt) > 60
assert len(depth) > 100 and 500 < np.median(depth) < 5000
assert table["longitude"].min() < np.median(longitude) < table["longitude"].max()
assert table["latitude"].min() < np.median(latitude) < table["latitude"].max()
"""


def python(*arguments):
    done = subprocess.run([sys.executable, "-B", *arguments], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_the_worked_example_runs_without_qgis():
    page = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    example = re.search(r"```python\n(.*?)```", page, re.DOTALL)[1]
    assert "solutions" in python("-c", WITHOUT_QGIS + example + CHECKS)


def test_the_reference_is_that_of_the_docstrings():
    assert python("scripts/build-reference", "--check") == ""
