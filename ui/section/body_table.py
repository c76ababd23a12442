"""The table of the bodies' properties."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QAbstractItemView, QTableWidget, QTableWidgetItem

from ...processing.formats.text.numbers import parse_number
from ...processing.geophysics.basics.units import in_kilograms
from ...processing.geophysics.forward.polygons import Body

COLUMNS = {
    "name": "Name",
    "density": "Density\n(kg/m³)",
    "susceptibility": "Suscept.\n(SI)",
    "strike": "Strike\nlength (m)",
    "fixed": "Fixed",
    "remanence": "Remanence\n(A/m)",
    "remanent_inclination": "Rem.\ninc. (°)",
    "remanent_declination": "Rem.\ndec. (°)",
}


class BodyTable(QTableWidget):
    edited = pyqtSignal(list)
    failed = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__(0, len(COLUMNS))
        self._bodies: list[Body] = []
        self.setHorizontalHeaderLabels(list(COLUMNS.values()))
        self.verticalHeader().hide()
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.itemChanged.connect(self._take_edit)

    def show_bodies(self, bodies: Sequence[Body]) -> None:
        self._bodies = list(bodies)
        self.blockSignals(True)
        self.setRowCount(len(bodies))
        for row, body in enumerate(bodies):
            values = {**vars(body), **vars(body.properties)}
            for column, key in enumerate(COLUMNS):
                if self.item(row, column) is None:
                    self.setItem(row, column, QTableWidgetItem())
                item = self.item(row, column)
                if key == "fixed":
                    item.setCheckState(Qt.CheckState.Checked if body.fixed else Qt.CheckState.Unchecked)
                elif key == "name":
                    item.setText(body.name)
                else:
                    item.setText(f"{values[key]:.6g}" if np.isfinite(values[key]) else "")
        self.blockSignals(False)
        self.resizeColumnsToContents()

    def _take_edit(self, item: QTableWidgetItem) -> None:
        key = list(COLUMNS)[item.column()]
        body = self._bodies[item.row()]
        text = item.text().strip()
        number = parse_number(text.replace(",", ".") or "0")
        if key == "name":
            body = replace(body, name=text or body.name)
        elif key == "fixed":
            body = replace(body, fixed=item.checkState() == Qt.CheckState.Checked)
        elif number is None or not np.isfinite(number) or (key == "strike" and number < 0):
            self.failed.emit(f"'{text}' is not a usable number.")
            self.show_bodies(self._bodies)
            return
        elif key == "strike":
            body = replace(body, strike=number or np.inf)
        else:
            number = in_kilograms(number, self.failed.emit) if key == "density" else number
            body = body.with_property(key, number)
        self.edited.emit([body if row == item.row() else other for row, other in enumerate(self._bodies)])
