"""Running a function on QGIS's main thread, which alone may change the project's layers."""

from __future__ import annotations

import time
from collections.abc import Callable
from concurrent.futures import Future, wait

from qgis.PyQt.QtCore import QCoreApplication, QEventLoop, QObject, Qt, QThread, pyqtSignal, pyqtSlot

# A script may block the main thread while it waits for the very task that calls here.
PATIENCE = 10.0  # seconds


class _Courier(QObject):
    posted = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__()
        self.posted.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @pyqtSlot(object)
    def _deliver(self, function: Callable[[], None]) -> None:
        function()


_courier = _Courier()  # plugins are imported on the main thread, so it lives there


def is_main_thread() -> bool:
    return bool(QThread.currentThread() == QCoreApplication.instance().thread())


def post(function: Callable[[], None]) -> None:
    """Have the function called when the main thread is next free."""
    _courier.posted.emit(function)


def call(function: Callable[[], None]) -> bool:
    """Call the function there and raise what it raises. False if that thread stayed busy and it was not called."""
    if is_main_thread():
        function()
        return True
    outcome: Future[None] = Future()

    def attempt() -> None:
        if outcome.set_running_or_notify_cancel():
            try:
                function()
            except BaseException as error:
                outcome.set_exception(error)
            else:
                outcome.set_result(None)

    post(attempt)
    wait([outcome], PATIENCE)
    if outcome.cancel():
        return False
    outcome.result()
    return True


def pause(seconds: float) -> None:
    """Wait, and on the main thread let a map that was being drawn finish and close its files."""
    time.sleep(seconds)
    if is_main_thread():
        QCoreApplication.processEvents(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
