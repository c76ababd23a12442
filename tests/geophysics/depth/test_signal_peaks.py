import numpy as np
import pytest
from gravmag.processing.geophysics.depth.signal_peaks import find_peaks
from gravmag.processing.geophysics.filters.wavenumber import Spectrum
from support.scenes import X, Y, centred, on_grid, pipe


@pytest.mark.parametrize(("threshold", "places"), [(0.05, [-5050, 5050]), (0.5, [-5050])])
def test_peaks_lie_over_pipes_and_are_as_wide_as_these_are_deep(threshold, places):
    """A pipe's signal is 1 / r², which halves at a distance equal to its depth."""
    values = pipe(X + 5050, Y - 50, 800) + 0.3 * pipe(X - 5050, Y - 50, 800)
    peaks = find_peaks(Spectrum(on_grid(values)), threshold)
    found = np.array([centred(100 * peak.column, 100 * peak.row) for peak in peaks])
    assert found == pytest.approx(np.array([(east, 50) for east in places]), abs=100)
    assert [peak.radius for peak in peaks] == pytest.approx([850] * len(places), rel=0.15)
