"""Driving QGIS Desktop in a real window.

``launch`` starts it under Xvfb with a fresh profile and the plugin enabled. The script that it runs there
hands its ``main`` to ``drive``; whatever ``main`` returns comes back from ``launch``.
"""

import json
import os
import shutil
import subprocess
import time
import traceback
from pathlib import Path

from . import ROOT


def launch(script, folder, install=True, timeout=640):
    profile = folder / "profiles" / "default"
    (profile / "python" / "plugins").mkdir(parents=True)
    (profile / "QGIS").mkdir()
    if install:
        (profile / "python" / "plugins" / "gravmag").symlink_to(ROOT)
    (profile / "QGIS" / "QGIS3.ini").write_text(
        f"[PythonPlugins]\nprocessing=true\n{'gravmag=true' * install}\n"
        "[core]\nNewsFeed\\httpsfeedqgisorg\\disabled=true\n"
        "[app]\nnews-feed\\items\\httpsfeedqgisorg\\disabled=true\n"
        "[migration]\nfileVersion=2\nsettings=true\n"
    )
    starter = folder / "start.py"
    starter.write_text(
        f"import runpy, sys\nsys.path.append({str(ROOT / 'tests')!r})\n"
        f"runpy.run_path({str(script)!r}, run_name='desktop')\n"
    )
    environment = {k: v for k, v in os.environ.items() if not k.startswith(("QGIS_", "QT_QPA", "PYTHON"))}
    environment |= {"PATH": "/usr/bin:/bin", "GRAVMAG_DESKTOP": str(folder), "PYTHONDONTWRITEBYTECODE": "1"}
    environment["PYTHONMALLOC"] = "debug"  # so that a use after free crashes at once, not by luck
    program = shutil.which("qgis.bin") or shutil.which("qgis")
    command = ["xvfb-run", "-a", "-s", "-screen 0 1500x950x24", program, "--nologo", "--noversioncheck"]
    command += ["--profiles-path", str(folder), "--code", str(starter)]
    finished = subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, text=True, timeout=timeout
    )
    assert (folder / "outcome.json").exists(), finished.stderr[-9000:]
    outcome = json.loads((folder / "outcome.json").read_text())
    assert not outcome["errors"], "\n".join(outcome["errors"])
    return outcome["result"]


def folder():
    return Path(os.environ["GRAVMAG_DESKTOP"])


def drive(main):
    import faulthandler
    import sys

    import qgis.utils
    from qgis.PyQt.QtCore import QTimer
    from qgis.utils import iface

    errors = []

    def run():
        result = None
        faulthandler.enable(sys.__stderr__)
        faulthandler.dump_traceback_later(600, exit=True, file=sys.__stderr__)
        sys.excepthook = lambda *error: errors.append("".join(traceback.format_exception(*error)))
        qgis.utils.showException = lambda kind, error, trace, *_, **__: sys.excepthook(kind, error, trace)
        try:
            iface.mainWindow().setGeometry(0, 0, 1500, 950)
            result = main(iface)
        except Exception:
            errors.append(traceback.format_exc())
        (folder() / "outcome.json").write_text(json.dumps({"result": result, "errors": errors}))
        os._exit(0)

    QTimer.singleShot(0, run)


def wait(until=None, seconds=60):
    """Let QGIS work until a condition holds, or for a moment."""
    from qgis.PyQt.QtTest import QTest

    deadline = time.time() + seconds
    QTest.qWait(300)
    while until and not until():
        assert time.time() < deadline, "timed out"
        QTest.qWait(50)


def screenshot(widget, name):
    from qgis.utils import iface

    wait(lambda: not iface.mapCanvas().isDrawing())
    widget.grab().save(str(folder() / f"{name}.png"))


def layer_summary():
    from qgis.core import QgsProject

    nodes = QgsProject.instance().layerTreeRoot().findLayers()
    return [[node.name(), node.layer().renderer().type()] for node in nodes if node.layer().isSpatial()]


def mouse(widget, kind, x, y, button="LeftButton"):
    """``kind`` is Press, Release, Move, Click or DClick."""
    from qgis.PyQt.QtCore import QPoint, Qt
    from qgis.PyQt.QtTest import QTest

    window = widget.window()
    point = widget.mapTo(window, QPoint(round(x), round(y)))
    if kind == "Move":
        QTest.mouseMove(window.windowHandle(), point)
    else:
        act = getattr(QTest, f"mouse{kind}")
        act(window.windowHandle(), getattr(Qt.MouseButton, button), Qt.KeyboardModifier.NoModifier, point)
    QTest.qWait(20)


def layer_boxes(widget):
    """The bindings give a box that QGIS made its Qt type only."""
    from qgis.gui import QgsMapLayerComboBox
    from qgis.PyQt import sip
    from qgis.PyQt.QtWidgets import QComboBox

    boxes = [box for box in widget.findChildren(QComboBox) if box.inherits("QgsMapLayerComboBox")]
    return [sip.cast(box, QgsMapLayerComboBox) for box in boxes]
