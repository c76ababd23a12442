import numpy as np
import pytest
from gravmag.processing.geophysics.basics.errors import InputError
from gravmag.processing.geophysics.forward.measurement import Measurement, Properties
from gravmag.processing.geophysics.forward.polygons import Body
from gravmag.processing.geophysics.forward.solids import upright_solid
from gravmag.processing.geophysics.modelling.solid_fit import model_solids
from support import fields
from support.reduction import Messages

POINTS = np.random.default_rng(0).uniform(-2000, 2000, (40, 3)) * [1, 1, 0]


def block(west, density, **options):
    body = Body("block", (west + np.array([0, 500, 500 + 800j, 800j]),), Properties(density), **options)
    return upright_solid([body], -100, -600, Measurement())


def gravity(west, density):
    return fields.prism_gravity(*POINTS.T, (west, west + 500, 0, 800, 100, 600), density)


def modelled(solids, observed, fit=True):
    return model_solids(solids, POINTS, observed, Measurement(), fit, Messages())


def test_fields_add_and_without_observations_there_is_no_misfit():
    model = modelled([block(0, 300), block(-900, -200)], None, fit=False)
    assert model.calculated == pytest.approx(gravity(0, 300) + gravity(-900, -200), abs=1e-6)
    assert model.rms is None and np.isnan(model.residual).all()


def test_a_density_and_the_level_are_found_beside_a_fixed_body():
    observed = gravity(0, 300) + gravity(-900, -200) + 12
    observed[3] = np.nan
    model = modelled([block(0, 50), block(-900, -200, fixed=True)], observed)
    assert [solid.body.properties.density for solid in model.solids] == pytest.approx([300, -200], abs=0.01)
    assert (model.level, model.rms) == pytest.approx((12, 0), abs=1e-4)


def test_a_fit_keeps_to_the_limits_and_needs_observations():
    model = modelled([block(0, 50, limits={"density": (0, 200)})], gravity(0, 300))
    assert model.solids[0].body.properties.density == pytest.approx(200)
    with pytest.raises(InputError, match="observed"):
        modelled([block(0, 50)], None)
