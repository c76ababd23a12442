"""Total-field readings to the residual anomaly."""

from __future__ import annotations

from functools import partial

import numpy as np

from ...formats.text.times import DAY, iso_text
from ...geophysics.basics.errors import InputError
from ...geophysics.basics.grid import Array
from ...geophysics.reduction.igrf import decimal_years, igrf
from ...geophysics.reduction.spikes_and_diurnal import base_field_at, despike
from ...layers.crs import longitude_latitude
from ...layers.provenance import Quantity
from ...layers.quantities import ELEVATIONS, TOTAL_FIELD
from ...layers.vector import Rows, read_rows
from ..common.clock import Times, add_clock_options, add_date, read_date, read_times
from ..common.stations import (
    HEIGHT_FIELD,
    HEIGHT_NAMES,
    TOTAL_FIELD_NAMES,
    field_values,
    heights,
    number_labels,
    warn_incomplete,
)
from ..framework import groups
from ..framework.algorithm import TABLE, Algorithm, Context, Feedback, Parameters, Results
from ..framework.outputs import write_extended
from ..framework.run import Run

EARTH_FIELD = (15_000, 90_000)  # nT, generously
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
        to 2030, with its inclination and declination in <b>igrf_inc</b> and <b>igrf_dec</b>."""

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
            0,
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
            field, line = run.field(self.FIELD, source), run.field(self.LINE_FIELD, source)
            height_field = run.field(HEIGHT_FIELD, source, search=False)
            date = run.field(self.DATE_FIELD, source, search=not run.has(self.DATE))
            needs_time = run.has(self.BASE) or not (date or run.has(self.DATE))
            time = run.field(
                self.TIME_FIELD,
                source,
                search=needs_time,
                required=run.has(self.BASE) and not date,
            )
            rows = read_rows(source, [field, height_field, line, date, time], run.progress.part(0, 0.2))
            times = read_times(run, rows, time, date)
            day = times.seconds if times.dated else read_date(run, self.DATE)
            if day is None:
                raise InputError("The IGRF needs a date. Choose the date field, or give the survey date.")
            values, spike = self._total_field(run, rows, field, line)
            diurnal = self._diurnal(run, times, day) if run.has(self.BASE) else np.zeros(len(rows))
            if not height_field and np.isnan(rows.z).all():
                run.warn("No height is given, so the IGRF is that at sea level: about 25 nT too high for each km.")
            height = (
                heights(run, rows, height_field)
                if height_field or np.isfinite(rows.z).any()
                else np.zeros(len(rows))
            )
            longitude, latitude = longitude_latitude(rows.x, rows.y, source.crs, "the IGRF")
            main = igrf(longitude, latitude, height, decimal_years(np.asarray(day)), run.progress.part(0.3, 0.85))
            columns = {
                "spike": spike,
                "diurnal": diurnal,
                "total": values - diurnal,
                "igrf14": main.intensity,
                "igrf_inc": main.inclination,
                "igrf_dec": main.declination,
                "residual": values - diurnal - main.intensity,
            }
            lacking = "a position, height, date or possible reading, or a base record at their time"
            warn_incomplete(run, rows, np.isnan(columns["residual"]), lacking)
            run.log(
                f"Mean inclination {np.nanmean(main.inclination):.2f}°, declination "
                f"{np.nanmedian(main.declination):.2f}°."
            )
            write_extended(run, self.OUTPUT, rows, columns, QUANTITIES, "residual")
        return run.results

    def _total_field(self, run: Run, rows: Rows, field: str, line: str = "") -> tuple[Array, Array]:
        values, spike = field_values(run, rows, field), np.zeros(len(rows), bool)
        if (
            not EARTH_FIELD[0]
            < np.nanmedian(values[values > 0] if (values > 0).any() else values)
            < EARTH_FIELD[1]
        ):
            raise InputError(
                f"'{field}' holds values near {np.nanmedian(values):.6g}, but the Earth's field is 22,000 to "
                "67,000 nT. Choose the measured total field in nT, not an anomaly."
            )
        values[values <= 0] = np.nan  # dropouts and dummies
        if run.switch(self.DESPIKE):
            lines = number_labels(rows.texts(line))[1] if line else np.zeros(len(rows))
            values, spike = despike(values, lines, run.optional(self.SPIKE_THRESHOLD))
            run.log(f"Interpolated over {spike.sum():,} spikes in '{field}'.")
        return values, spike

    def _diurnal(self, run: Run, times: Times, day: Array | float) -> Array:
        source = run.source(self.BASE)
        field = run.field(self.BASE_FIELD, source, required=True)
        date = run.field(self.BASE_DATE_FIELD, source)
        time = run.field(self.BASE_TIME_FIELD, source, required=not date)
        rows = read_rows(source, [field, time, date])
        base = read_times(run, rows, time, date)
        seconds, base_seconds = times.seconds, base.seconds
        if times.dated and not base.dated:
            if np.nanmax(seconds // DAY) > np.nanmin(seconds // DAY):
                raise InputError("The survey spans several days, so the base station needs dates too.")
            base_seconds = base_seconds + np.nanmin(seconds // DAY) * DAY
        elif base.dated and not times.dated:
            seconds = seconds + day // DAY * DAY
        base_seconds = base_seconds - 3600 * run.number(self.BASE_SHIFT)
        values = self._total_field(run, rows, field)[0]
        gap = 60 * (run.optional(self.BASE_GAP) or 0)
        record = base_field_at(seconds, base_seconds, values, gap)
        if np.isnan(record).all():
            spans = [
                " to ".join(iso_text(pick(each), "") or "" for pick in (np.nanmin, np.nanmax))
                for each in (base_seconds, seconds)
            ]
            raise InputError(
                f"The base record ({spans[0]}) covers none of the survey ({spans[1]}). Check dates and time zones."
            )
        level = run.optional(self.BASE_LEVEL)
        if level is None:
            level = round(float(np.nanmean(values)), 2)
            run.chose(self.BASE_LEVEL, level, "the mean of the base record")
        return record - level
