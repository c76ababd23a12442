import numpy as np
import pytest
from qgis.core import QgsProcessingException
from scipy import ndimage
from support import gis  # noqa: F401 - starts QGIS
from support.filtering import INNER, X


def test_smoothers_match_scipy_away_from_the_edges(apply):
    values, plain = np.random.default_rng(0).normal(size=X.shape), {"crs": "", "dy": 50}
    kernel = np.outer([1, 2, 1], [1, 2, 1]) / 16
    for parameters, expected in (
        ({"PASSES": 2}, ndimage.convolve(ndimage.convolve(values, kernel), kernel)),
        ({"METHOD": 1, "SIGMA": 200}, ndimage.gaussian_filter(values, (4, 2))),
        ({"METHOD": 2, "SIZE": 5}, ndimage.median_filter(values, 5)),
        ({"METHOD": 3, "KERNEL": "0 1 0; 0 0 0; 0 -1 0"}, 2 * np.gradient(values, axis=0)),
    ):
        np.testing.assert_allclose(apply("smooth", values, plain, **parameters)[INNER], expected[INNER], atol=1e-4)
    with pytest.raises(QgsProcessingException, match="odd number"):
        apply("smooth", values, METHOD=3, KERNEL="1 1; 1 1")
