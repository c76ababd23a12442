import numpy as np
import pytest
from gravmag.processing.geophysics.basics.grid import Grid
from gravmag.processing.geophysics.filters.spectra import noise_power, radial_power, tapered_spectrum
from gravmag.processing.geophysics.filters.wavenumber import Spectrum
from support.filtering import X, Y, on_grid, stripes


def test_white_noise_has_its_variance_times_the_cells_area_with_or_without_a_window():
    grid = Grid(np.random.default_rng(0).normal(0, 3, (200, 240)), 50, 80)
    density = 9 * 50 * 80
    assert noise_power(radial_power(Spectrum(grid, 0))) == pytest.approx(density, rel=0.05)
    tapered = tapered_spectrum(grid)
    assert tapered.kept == pytest.approx((3 / 8) ** 2, rel=0.02)
    assert noise_power(radial_power(tapered.spectrum)) / tapered.kept == pytest.approx(density, rel=0.08)


@pytest.mark.parametrize("padding", [0, None])
def test_a_wave_falls_in_its_ring_and_the_rings_end_at_two_cells(padding):
    packet = stripes(90, 1000) * np.exp(-(X**2 + Y**2) / 3000**2)
    rings = radial_power(Spectrum(on_grid(packet), padding))
    assert rings.wavelength[np.argmax(rings.power)] == pytest.approx(1000, rel=0.01)
    assert rings.wavelength[-1] == pytest.approx(200, rel=0.02)
