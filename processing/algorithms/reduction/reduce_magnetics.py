"""Total-field readings to the residual anomaly."""

from __future__ import annotations

from functools import partial

import numpy as np

from ...geophysics.reduction.magnetic_anomalies import MagneticOptions, Places, Record, reduce_magnetics
from ...layers.crs import longitude_latitude
from ...layers.provenance import Quantity
from ...layers.quantities import ELEVATIONS, TOTAL_FIELD
from ...layers.vector import Rows, read_rows
from ..common.clock import add_clock_options, add_date, read_date, read_times
from ..common.stations import (
    HEIGHT_FIELD,
    HEIGHT_NAMES,
    TOTAL_FIELD_NAMES,
    field_values,
    heights,
    number_labels,
    row_journal,
)
from ..framework import groups
from ..framework.algorithm import TABLE, Algorithm, Context, Feedback, Parameters, Results
from ..framework.outputs import write_extended
from ..framework.run import Run

TIME_NAMES = ("time", "datetime")
BASE_FIELD_NAMES = ("basemag", "base", "field", "total", "mag", "tmi", "nt", "f")
# Without z and h, which in a magnetometer's table are components of the field.
SENSOR_HEIGHT_NAMES = tuple(name for name in HEIGHT_NAMES if name not in ("z", "h"))
QUANTITIES = {
    "diurnal": Quantity("Diurnal variation", "nT"),
    "total": Quantity("Total field", "nT"),
    "igrf14": Quantity("IGRF-14", "nT"),
    "igrf_inc": Quantity("Inclination", "°"),
    "igrf_dec": Quantity("Declination", "°"),
    "residual": Quantity("Total-field anomaly", "nT"),
}


class ReduceMagnetics(Algorithm):
    FIELD = "FIELD"
    TIME_FIELD = "TIME_FIELD"
    DATE_FIELD = "DATE_FIELD"
    DATE = "DATE"
    LINE_FIELD = "LINE_FIELD"
    DESPIKE = "DESPIKE"
    SPIKE_THRESHOLD = "SPIKE_THRESHOLD"
    BASE = "BASE"
    BASE_FIELD = "BASE_FIELD"
    BASE_TIME_FIELD = "BASE_TIME_FIELD"
    BASE_DATE_FIELD = "BASE_DATE_FIELD"
    BASE_LEVEL = "BASE_LEVEL"
    BASE_SHIFT = "BASE_SHIFT"
    BASE_GAP = "BASE_GAP"

    ID = "reducemagnetics"
    TITLE = "Reduce magnetics to the anomaly"
    GROUP = groups.REDUCTION
    TAGS = "magnetic, igrf, diurnal, base station, despike, residual, tmi, inclination, declination"
    HELP = """Takes total-field readings to the residual anomaly, in nT:

        <b>total</b> = reading, with spikes interpolated over, − diurnal<br>
        <b>residual</b> = total − igrf14

        <b>diurnal</b> is the base station's record at the reading's time, less the base level. Readings that
        the record does not cover get NULL. IGRF-14 is computed for each position, height and date from 1900
        to 2030, with its inclination and declination in <b>igrf_inc</b> and <b>igrf_dec</b>.

        Blanks such as 99999 and impossible values are left out of the survey and the base record, with a
        warning. Another says if the whole survey misses the IGRF, as when latitude and longitude are swapped."""

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        self.addSource(self.INPUT, "Readings", "Points in the order of recording.")
        self.addField(
            self.FIELD,
            "Total field (nT)",
            "As measured, about 25,000 to 65,000 nT.",
            likely=TOTAL_FIELD_NAMES,
            holds=TOTAL_FIELD,
        )
        self.addField(
            HEIGHT_FIELD,
            "Height field (m)",
            "Of the sensor above sea level. If empty, Z, or else 0.",
            optional=True,
            likely=SENSOR_HEIGHT_NAMES,
            holds=ELEVATIONS,
        )
        self.addField(
            self.DATE_FIELD,
            "Date field",
            "If empty, found by name.",
            optional=True,
            likely=["date"],
            preselect=False,
        )
        self.addField(
            self.TIME_FIELD,
            "Time field",
            "May include the date. If empty, found by name.",
            optional=True,
            likely=TIME_NAMES,
            preselect=False,
        )
        add_date(self, self.DATE, "Survey date", "For readings that have no date of their own.")
        self.addSource(self.BASE, "Base station", "A table of times and total field.", TABLE, optional=True)
        add_base_field = partial(self.addField, help_="If empty, found by name.", parent=self.BASE, optional=True)
        add_base_field(
            self.BASE_FIELD, "Base station: total field (nT)", likely=BASE_FIELD_NAMES, holds=TOTAL_FIELD
        )
        add_base_field(self.BASE_TIME_FIELD, "Base station: time field", advanced=True, likely=TIME_NAMES)
        add_base_field(self.BASE_DATE_FIELD, "Base station: date field", advanced=True, likely=["date"])
        self.addNumber(
            self.BASE_LEVEL, "Base level (nT)", "The base's undisturbed field. If empty, its mean.", advanced=True
        )
        self.addNumber(
            self.BASE_SHIFT,
            "Base clock ahead of the survey's (hours)",
            "If their time zones differ.",
            MagneticOptions.base_shift,
            advanced=True,
        )
        self.addNumber(
            self.BASE_GAP,
            "Longest gap in the base record (minutes)",
            "If empty, 10 minutes or three intervals.",
            least=0,
            advanced=True,
        )
        self.addSwitch(
            self.DESPIKE,
            "Remove spikes",
            "Of one or two readings, in the survey and the base. For closely sampled lines.",
        )
        self.addNumber(
            self.SPIKE_THRESHOLD,
            "Spike threshold (nT)",
            "If empty, from the noise nearby.",
            least=0,
            advanced=True,
        )
        self.addField(
            self.LINE_FIELD, "Line field", "Spikes are sought within each line.", optional=True, advanced=True
        )
        add_clock_options(self)
        self.addLayerOutput(
            self.OUTPUT, "Magnetic anomalies", "The readings with each correction and the residual."
        )

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            source = run.source()
            field = run.field(self.FIELD, source)
            line_field = run.field(self.LINE_FIELD, source)
            height_field = run.field(HEIGHT_FIELD, source, search=False)
            has_base = run.has(self.BASE)
            date_field = run.field(self.DATE_FIELD, source, search=not run.has(self.DATE))
            needs_time = has_base or not (date_field or run.has(self.DATE))
            time_field = run.field(
                self.TIME_FIELD, source, search=needs_time, required=has_base and not date_field
            )
            fields = [field, height_field, line_field, date_field, time_field]
            rows = read_rows(source, fields, run.progress.part(0, 0.2))
            times = read_times(run, rows, time_field, date_field)
            options = MagneticOptions(
                date=None if times.dated else read_date(run, self.DATE),
                despike=run.switch(self.DESPIKE),
                spike_threshold=run.optional(self.SPIKE_THRESHOLD),
                base_level=run.optional(self.BASE_LEVEL),
                base_shift=run.number(self.BASE_SHIFT),
                base_gap=run.optional(self.BASE_GAP),
            )
            line = number_labels(rows.texts(line_field))[1] if line_field and options.despike else None
            survey = Record(field, field_values(run, rows, field), times, line)
            base = self._read_base(run) if has_base else None
            result = reduce_magnetics(
                survey,
                _read_places(run, rows, height_field),
                base,
                options,
                row_journal(run, rows),
                run.chose,
                run.progress.part(0.3, 0.85),
            )
            write_extended(run, self.OUTPUT, rows, result.columns(), QUANTITIES, "residual")
        return run.results

    def _read_base(self, run: Run) -> Record:
        source = run.source(self.BASE)
        field = run.field(self.BASE_FIELD, source, required=True)
        date_field = run.field(self.BASE_DATE_FIELD, source)
        time_field = run.field(self.BASE_TIME_FIELD, source, required=not date_field)
        rows = read_rows(source, [field, time_field, date_field])
        times = read_times(run, rows, time_field, date_field)
        return Record(field, field_values(run, rows, field), times)


def _read_places(run: Run, rows: Rows, height_field: str) -> Places:
    has_heights = bool(height_field) or np.isfinite(rows.z).any()
    height = heights(run, rows, height_field) if has_heights else None
    longitude, latitude = longitude_latitude(rows.x, rows.y, rows.source.crs, "the IGRF")
    return Places(longitude, latitude, height)
