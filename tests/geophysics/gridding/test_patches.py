import numpy as np
from gravmag.processing.geophysics.gridding.patches import blend_patches
from hypothesis import given, settings
from hypothesis import strategies as st
from support.gridding import scattered


@settings(max_examples=10)
@given(st.integers(0, 999))
def test_the_weights_sum_to_one_and_no_patch_exceeds_the_limit(seed):
    targets = scattered(300, seed + 1, 14_000).T

    def fit(used, served):
        assert len(used) <= 200
        return targets[served].T

    np.testing.assert_allclose(blend_patches(scattered(1500, seed).T, targets, fit, 2, 200), targets.T)
