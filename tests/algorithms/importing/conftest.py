import numpy as np
import pytest
from support import fields


@pytest.fixture
def anomaly():
    x, y = fields.mesh(21, 34)
    return np.where((x > 900) & (y > 500), np.nan, 30 * np.sin(x / 700) + y / 50)
