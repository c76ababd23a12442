import numpy as np
import pytest
from gravmag.processing.geophysics.reduction.spikes_and_diurnal import base_field_at, despike
from support import fields


def test_spikes_go_and_a_sharp_anomaly_stays():
    x = np.arange(-200.0, 200)
    clean = fields.dipole(x, 0 * x, 4, moment=1e2) + 3 * x + np.random.default_rng(0).normal(0, 0.2, 400)
    spiky = clean.copy()
    spiky[[30, 90, 91, 300]] += [40, -25, -30, 8]
    values, spike = despike(spiky, np.zeros(400))
    assert np.flatnonzero(spike).tolist() == [30, 90, 91, 300]
    assert np.abs(values - clean).max() < 1


def test_a_jump_between_lines_is_no_spike_and_a_threshold_is_obeyed():
    values = np.r_[np.zeros(20), 500, 500, np.zeros(20)]
    values[5] = 4
    line = np.repeat([0, 1, 2], [20, 2, 20])
    assert np.flatnonzero(despike(values, line)[1]).tolist() == [5]
    assert not despike(values, line, threshold=5)[1].any()


def test_the_base_record_is_bridged_only_across_short_gaps():
    base = np.array([0, 300, 600, 7200.0]), np.array([0, 10, 30, 0.0])
    seconds = np.array([-1, 150, 600, 3900, 7201.0])
    assert base_field_at(seconds, *base, None) == pytest.approx([np.nan, 5, 30, np.nan, np.nan], nan_ok=True)
    assert base_field_at(seconds, *base, 7000)[3] == pytest.approx(15)
