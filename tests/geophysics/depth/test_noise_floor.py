import numpy as np
import pytest
from gravmag.processing.geophysics.basics.grid import Grid
from gravmag.processing.geophysics.basics.progress import SILENT
from gravmag.processing.geophysics.depth.contact_depths import gradient
from gravmag.processing.geophysics.depth.noise_floor import noise_floor
from gravmag.processing.geophysics.filters.wavenumber import Spectrum
from scipy.ndimage import gaussian_filter
from support import fields
from support.scenes import contact_at_pole


@pytest.mark.parametrize("smoothing", [0, 1.5])
def test_the_noise_of_a_gradient_is_found_beside_a_contact(smoothing):
    x, _ = fields.mesh(100, 120, 100, 130)
    noise = gaussian_filter(np.random.default_rng(0).normal(size=x.shape), smoothing)
    floor = noise_floor(Spectrum(Grid(noise + contact_at_pole(x, 400), 100, 130)))
    per_cell = np.linalg.norm(list(gradient(Spectrum(Grid(noise, 100, 130)), 1, 200, SILENT)), axis=0)
    truth = fields.rms(per_cell[fields.inner_half(x.shape)]) / 100**2
    assert floor.of_gradient(1, 200, np.array([300.0]))[0] == pytest.approx(truth, rel=0.3)
