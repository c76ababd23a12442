import shutil
import subprocess

import numpy as np
import pytest
from gravmag.processing.geophysics.basics.grid import Lattice, Stations
from gravmag.processing.geophysics.gridding.minimum_curvature import minimum_curvature
from hypothesis import given
from hypothesis import strategies as st
from support import fields
from support.gridding import stations_over_a_mass

LATTICE = Lattice(0, 0, 100, 81, 101)


@given(st.integers(0, 999), st.floats(0, 1), st.integers(4, 70), st.integers(4, 70))
def test_a_plane_sampled_between_nodes_is_reproduced(seed, tension, rows, columns):
    lattice = Lattice(5e5, 9e6, 10, rows, columns)
    east, north = np.random.default_rng(seed).uniform(0, 10, (2, 30)) * [[columns - 1], [rows - 1]] + [
        [5e5],
        [9e6],
    ]
    values, _ = minimum_curvature(Stations(east, north, 0.02 * east - 0.01 * north), lattice, tension)
    np.testing.assert_allclose(values, 0.02 * lattice.east - 0.01 * lattice.north[:, None], atol=1e-6)


def test_without_tension_it_is_the_thin_plate_spline():
    stations = stations_over_a_mass(150)
    values, convergence = minimum_curvature(stations, LATTICE)
    nodes = np.stack(np.meshgrid(LATTICE.east, LATTICE.north), -1).reshape(-1, 2)
    spline = fields.thin_plate_spline(stations.positions, stations.values, nodes)
    assert convergence.converged
    assert (
        np.abs(values - spline.reshape(values.shape))[fields.inner_half(values.shape)].max() < 0.005 * spline.max()
    )


@pytest.mark.skipif(not shutil.which("gmt"), reason="needs GMT")
@pytest.mark.parametrize("tension", [0.0, 0.25])
def test_it_agrees_with_gmt_surface(tension, tmp_path):
    stations = stations_over_a_mass(600)
    np.savetxt(tmp_path / "points", np.column_stack([stations.east, stations.north, stations.values]))
    region = "-R0/10000/0/8000 -I100"
    command = f"gmt blockmean points {region} | gmt surface {region} -T{tension} -C1e-7 -N3000 -Gs.nc"
    command += " && gmt grd2xyz s.nc -ZBLa"
    peer = subprocess.run(command, shell=True, cwd=tmp_path, check=True, capture_output=True, text=True).stdout
    values, _ = minimum_curvature(stations, LATTICE, tension)
    assert fields.rms(values.ravel() - np.array(peer.split(), float)) < 0.002 * values.max()


@pytest.mark.parametrize("count", [5, 300, 60_000])
def test_the_stated_tolerance_holds_and_cycles_stay_few(count):
    stations, lattice = stations_over_a_mass(count), Lattice(0, 0, 50, 161, 201)
    values, convergence = minimum_curvature(stations, lattice)
    exact, _ = minimum_curvature(stations, lattice, tolerance=1e-7)
    assert np.abs(values - exact).max() < 1e-3 * stations.values.std()
    assert convergence.iterations < 30
