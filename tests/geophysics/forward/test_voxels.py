import numpy as np
import pytest
from gravmag.processing.geophysics.forward.voxels import Mesh, Voxels
from hypothesis import given
from hypothesis import strategies as st
from support.inversions import boxes

MESH = Mesh(5, 6, 100, 80, np.array([100.0, 50, -20, -150, -400]))
LINEAR = Voxels(MESH, 2 * MESH.east - MESH.north[:, None] + 3 * MESH.centres[:, None, None])


@given(st.floats(-275, 75), st.floats(0, 4), st.floats(0, 5))
def test_a_linear_model_is_sampled_exactly(elevation, row, column):
    found = LINEAR.sample([elevation], np.array([row]), np.array([column]))
    assert found.item() == pytest.approx(200 * column - 80 * row + 3 * elevation, abs=1e-6)


def test_there_is_nothing_in_the_air_or_below_the_mesh():
    values, elevations = boxes()
    voxels = Voxels(Mesh(10, 12, 100, 100, elevations), values)
    assert voxels.ground[0].tolist() == [100] * 6 + [200] * 6
    assert np.isnan(voxels.at_elevation(150)[0]).tolist() == [True] * 6 + [False] * 6
    assert np.isfinite(voxels.at_elevation(90)).all()
    assert np.isnan(voxels.at_elevation(-401)).all()


@given(st.integers(0, 99))
def test_the_solids_share_out_the_cells_in_range(seed):
    values = np.random.default_rng(seed).normal(size=MESH.shape)
    volumes = (values >= 0.5) * MESH.thickness[:, None, None] * 8000
    solids = Voxels(MESH, values).solids(0.5, np.inf)
    found = [solid.volume for solid in solids]
    assert found == sorted(found, reverse=True)
    assert sum(found) == pytest.approx(volumes.sum())
    assert sum(solid.integral for solid in solids) == pytest.approx(np.sum(volumes * values))
