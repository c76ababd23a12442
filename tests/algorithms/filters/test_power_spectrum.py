import numpy as np
import pytest
from support import gis
from support.ensembles import ensembles
from support.filtering import noisy, random_layer


@pytest.mark.parametrize(("depth", "noise", "seed"), [(300, 0, 0), (600, 0.01, 1), (1000, 0.002, 2), (1500, 0, 3)])
def test_spectral_depth_of_a_random_layer(tmp_path, depth, noise, seed):
    field = random_layer(depth, seed)
    path = gis.write_raster(tmp_path / "layer.tif", noisy(field, noise, 9).astype(np.float32))
    result = gis.run("powerspectrum", INPUT=path, SEGMENTS="TEMPORARY_OUTPUT", REPORT="TEMPORARY_OUTPUT")
    assert result["DEPTH"] == pytest.approx(depth, rel=0.1)
    assert result.columns("SEGMENTS")["depth"][0] == result["DEPTH"]
    assert gis.run("powerspectrum", INPUT=path, RANGES=f"{5 * depth}-{1.5 * depth}")["DEPTH"] == pytest.approx(
        depth, rel=0.1
    )


def test_the_exponent_is_fitted_unless_that_is_switched_off(tmp_path):
    path = gis.write_raster(tmp_path / "fractal.tif", ensembles([(300, 3, 1)], 0, 1e-4, (128, 128)).values)
    result = gis.run("powerspectrum", INPUT=path, SEGMENTS="TEMPORARY_OUTPUT")
    assert result["DEPTH"] == pytest.approx(300, rel=0.15)
    assert result.columns("SEGMENTS")["exponent"][0] == pytest.approx(3, abs=0.7)
    assert gis.run("powerspectrum", INPUT=path, FIT_EXPONENT=False)["DEPTH"] > 350


def test_noise_gets_a_warning_and_no_depth(tmp_path):
    path = gis.write_raster(tmp_path / "noise.tif", ensembles([], 0, 1, (64, 64)).values)
    result = gis.run("powerspectrum", INPUT=path, REPORT="TEMPORARY_OUTPUT")
    assert result["DEPTH"] is None
    assert "no sources above its noise" in result.log
