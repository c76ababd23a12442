import numpy as np
import pytest
from support import gis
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
