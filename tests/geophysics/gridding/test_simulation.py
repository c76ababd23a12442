import numpy as np
import pytest
from gravmag.processing.geophysics.basics.grid import Lattice, Stations
from gravmag.processing.geophysics.gridding import simulation
from support import fields
from support import station_surveys as surveys

LATTICE = Lattice(0, 0, 400, 51, 51)
NOISE = 0.05


@pytest.fixture(scope="module")
def drawn():
    random = np.random.default_rng(4)
    blocks = surveys.bodies("crowded", random)
    row, column = np.divmod(random.choice(LATTICE.size, 350, replace=False), 51)
    x, y = 400.0 * column, 400.0 * row
    stations = Stations(x, y, surveys.gravity(x, y, blocks) + random.normal(1000, NOISE, 350))
    model = simulation.Simulation(stations, np.full(350, NOISE**2), 1000, 400)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(simulation, "BATCH_VALUES", 25 * simulation.PARTS * LATTICE.size)
        draws = model.draws(model.sample_textures(40, random), LATTICE, np.zeros(LATTICE.shape, bool), random)
        grids = np.array(list(draws))
    return grids, grids[:, 0, row, column] - stations.values, blocks


def test_the_draws_honour_the_stations(drawn):
    grids, misses, _ = drawn
    assert len(grids) == 40
    assert 0.5 * NOISE < np.median([fields.rms(each) for each in misses]) < 1.6 * NOISE
    assert max(fields.rms(each) for each in misses) < 0.02 * grids[0, 0].std() + 3 * NOISE


def test_their_scatter_covers_the_true_field_and_its_derivatives(drawn):
    grids, _, blocks = drawn
    x, y = np.meshgrid(LATTICE.east, LATTICE.north)
    field = surveys.gravity(x, y, blocks)
    east, north = surveys.gravity(x + 1, y, blocks) - field, surveys.gravity(x, y + 1, blocks) - field
    truth = np.array([field + 1000, east, north, field - surveys.gravity(x, y, blocks, 1)])
    scores = np.abs(grids.mean(axis=0) - truth) / grids.std(axis=0)
    assert (np.mean(scores < 2, axis=(1, 2)) > 0.9).all()
    assert (np.median(scores, axis=(1, 2)) > 0.2).all()  # nor is it needlessly wide
