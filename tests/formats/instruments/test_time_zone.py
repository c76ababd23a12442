import numpy as np
import pytest
from gravmag.processing.formats.instruments.gravity_survey import read_survey
from gravmag.processing.formats.instruments.time_zone import settle_offset
from support.file_samples import burris_dump
from support.journal import Record


@pytest.mark.parametrize("hours", [0, 3, -7, 5.5])
def test_the_tide_column_shows_the_clocks_time_zone(tmp_path, hours):
    journal = Record()
    survey = read_survey([burris_dump(tmp_path / "dump", hours)], None, False, journal)
    assert survey.columns["time_utc"][0] == "2020-01-20T06:00:00Z"
    assert not journal.warnings


@pytest.mark.parametrize(
    ("given", "stated", "fitting", "offset", "warning"),
    [
        (None, 3, [3], 3, ""),
        (2, 3, [3], 2, "computed its tide for UTC+3"),
        (2, 3, [], 2, ""),
        (None, -3, [3.25, 3], 3, "fits UTC+3"),
        (None, 3, [], 3, "does not confirm"),
        (None, np.nan, [1, 2], 0, "taken as UTC"),
    ],
)
def test_the_user_outranks_the_tide_and_the_tide_the_header(given, stated, fitting, offset, warning):
    journal = Record()
    assert settle_offset("dump", given, stated, fitting, journal) == offset
    assert bool(journal.warnings) == bool(warning)
    assert warning in "".join(journal.warnings)
