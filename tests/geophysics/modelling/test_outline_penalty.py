import numpy as np
import pytest
from gravmag.processing.geophysics.forward.measurement import Properties
from gravmag.processing.geophysics.forward.polygons import Body
from gravmag.processing.geophysics.modelling.outline_penalty import OutlinePenalty, grew_sliver


@pytest.mark.parametrize("seed", range(4))
def test_the_derivatives_agree_with_differences(seed):
    ring = 500 * np.exp(2j * np.pi * np.arange(7) / 7) - 1000j
    penalty = OutlinePenalty([Body("lens", (ring,))], ring[1:], 1000)
    shifts = np.random.default_rng(seed).normal(0, 0.4, 12)
    differences = [
        (penalty.residuals(shifts + nudge, 0 * shifts) - penalty.residuals(shifts - nudge, 0 * shifts)) / 2e-6
        for nudge in 1e-6 * np.eye(12)
    ]
    assert penalty.jacobian(shifts) == pytest.approx(np.transpose(differences), abs=1e-5)


def test_a_sliver_is_a_body_made_both_longer_and_thinner():
    def slab(length, thickness):
        return Body("slab", (np.array([0, length, length - 1j * thickness, -1j * thickness]),), Properties(300))

    assert grew_sliver(slab(1000, 600), slab(4000, 300))
    assert not grew_sliver(slab(1000, 600), slab(4000, 2000))
    assert not grew_sliver(slab(4000, 2000), slab(4000, 200))
    assert not grew_sliver(slab(2000, 100), slab(4000, 200))
