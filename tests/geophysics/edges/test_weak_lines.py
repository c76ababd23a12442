import numpy as np
import pytest
from gravmag.processing.geophysics.basics.grid import Grid
from gravmag.processing.geophysics.edges.edge_maps import horizontal_gradient
from gravmag.processing.geophysics.edges.lineaments import Tracing, trace_lineaments
from support import fields
from support.journal import Record
from support.scenes import scaled, turned

X, Y = fields.mesh(120, 150, 100, 110)
STRONG = scaled(fields.block_at_pole(X, Y, (-6000, -3000, -2000, 2000, 300, 3000)))


def trace(values, **settings):
    journal = Record()
    return trace_lineaments(Grid(values, 100, 110), Tracing(**settings), journal, journal.chose)


def noise(seed, size):
    return np.random.default_rng(seed).normal(0, size, X.shape)


@pytest.mark.parametrize(("strike", "size", "as_edge_map"), [(0, 0, False), (15, 0.05, False), (160, 0.01, True)])
def test_a_dike_is_kept_beside_a_body_a_hundred_times_stronger(strike, size, as_edge_map):
    across, _ = turned(X - 3000, Y, strike)
    values = STRONG + 200**2 / (across**2 + 200**2) + noise(1, size)
    if as_edge_map:
        values = horizontal_gradient(Grid(values, 100, 110)).values
    found = trace(values, is_edge_map=as_edge_map)
    weak = [n for n, line in enumerate(found.vertices) if line.real.mean() + X[0, 0] > -2500]
    assert found.length[weak].sum() > 11_000
    points = np.concatenate([found.vertices[n] for n in weak]) + X[0, 0] + 1j * Y[0, 0]
    assert np.abs(turned(points.real - 3000, points.imag, strike)[0]).max() < 450


@pytest.mark.parametrize("seed", range(4))
def test_noise_has_no_lines(seed):
    journal = Record()
    assert not trace_lineaments(Grid(noise(seed, 1), 100, 100), Tracing(), journal, journal.chose).vertices


@pytest.mark.parametrize(
    "values",
    [
        STRONG,
        np.round(3 * STRONG),
        np.where(fields.ragged_border(X.shape), np.nan, STRONG + X / 100 + noise(0, 0.02)),
        STRONG + noise(0, 0.01) + 0.5 * (X[0, 110] == X),
    ],
    ids=["side lobes", "terraces", "a slope with gaps", "a tie line"],
)
def test_what_is_no_edge_adds_no_lines(values):
    assert len(trace(values).length) == len(trace(values, with_weak=False).length)


def test_the_threshold_of_each_height_is_told():
    journal = Record()
    trace_lineaments(Grid(STRONG, 100, 110), Tracing(heights=[0, 300]), journal, journal.chose)
    lower, upper = (part.split(" at ") for part in journal.chosen["threshold"].split("; "))
    assert (lower[1], upper[1]) == ("0 m", "300 m")
    assert float(lower[0]) > float(upper[0])
