import numpy as np
import pytest
from gravmag.processing.geophysics.reduction.field_over_area import (
    centre_and_corners,
    field_over_area,
    warn_if_varying,
    warn_if_wide,
)
from gravmag.processing.geophysics.reduction.igrf import igrf
from support import fields
from support.journal import Record

YEAR = np.array(2020.0)


def test_the_field_is_the_centres_and_its_spread_the_widest_angle():
    longitude, latitude = centre_and_corners((30, -6, 40, 4))
    assert set(zip(longitude[1:], latitude[1:])) == {(30, -6), (40, -6), (30, 4), (40, 4)}
    found = field_over_area(longitude, latitude, YEAR)
    centre = igrf(35, -1, 0, YEAR)
    expected = [float(centre.inclination), float(centre.declination), float(centre.intensity)]
    assert [found.inclination, found.declination, found.intensity] == pytest.approx(expected, abs=0.005)
    main = igrf(longitude, latitude, 0, YEAR)
    vectors = fields.direction(main.inclination, main.declination).T
    chord = max(np.linalg.norm(one - other) for one in vectors for other in vectors)
    assert found.spread == pytest.approx(np.degrees(2 * np.arcsin(chord / 2)))


@pytest.mark.parametrize(("degrees", "warnings"), [(0, 0), (0.5, 0), (4, 1)])
def test_only_a_large_area_is_warned_of(degrees, warnings):
    computed, typed = Record(), Record()
    warn_if_varying(field_over_area(*centre_and_corners((36, 0, 36 + degrees, degrees)), YEAR), computed.warn)
    warn_if_wide(1000, degrees * 111_000, typed.warn)
    assert len(computed.warnings) == len(typed.warnings) == warnings
