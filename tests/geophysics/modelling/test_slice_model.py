import numpy as np
import pytest
from gravmag.processing.geophysics.basics.errors import InputError
from gravmag.processing.geophysics.forward.voxels import Mesh, Voxels
from gravmag.processing.geophysics.modelling.slice_model import (
    cut_section,
    find_bodies,
    measure_bodies,
    slice_model,
)
from support.inversions import boxes
from support.journal import Record

VALUES, ELEVATIONS = boxes()
MESH = Mesh(10, 12, 100, 100, ELEVATIONS)
VOXELS = Voxels(MESH, VALUES)


def test_the_default_slice_is_through_the_strongest_cell():
    cut = slice_model(VOXELS, None, None, Record().chose)
    assert cut.elevation == -50
    np.testing.assert_array_equal(cut.values, VALUES[2])


def test_a_depth_follows_the_ground():
    values = slice_model(VOXELS, None, 150, Record().chose).values
    assert (values[7, 3], values[1, 8]) == (300, -200)


def test_a_cut_that_misses_is_refused():
    with pytest.raises(InputError, match="from 200 down to -400"):
        slice_model(VOXELS, 500, None, Record().chose)
    with pytest.raises(InputError, match="does not cross"):
        cut_section(VOXELS, np.array([20.0]), np.array([3.0]))


@pytest.mark.parametrize("sign", [1, -1])
def test_bodies_are_beyond_half_of_the_strongest_value(sign):
    record = Record()
    solids = find_bodies(Voxels(MESH, sign * VALUES), None, None, record, record.chose)
    found = {name: values.item() for name, values in measure_bodies(solids, is_density=True).items()}
    assert found == {
        "depth_top": 100,
        "top": 0,
        "bottom": -200,
        "volume": 1.2e7,
        "mass": sign * 3.6e9,
        "mean": sign * 300,
    }
    assert record.chosen == {"least" if sign > 0 else "most": sign * 150}


def test_susceptibility_has_no_mass_and_an_empty_range_gets_a_warning():
    record = Record()
    light = measure_bodies(find_bodies(VOXELS, None, -100, record, record.chose), is_density=False)
    assert light["mean"].tolist() == [-200] and np.isnan(light["mass"]).all()
    assert not find_bodies(VOXELS, 1000, None, record, record.chose)
    assert record.warnings == ["0 bodies have values in that range."]
