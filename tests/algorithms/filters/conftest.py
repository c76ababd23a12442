import pytest
from support import gis


@pytest.fixture
def apply(tmp_path):
    """Runs a filter on an array and gives its values. ``apply.result`` is that of the last run."""

    def apply(name, values, raster=None, **parameters):
        path = gis.write_raster(tmp_path / "in.tif", values, **raster or {})
        apply.result = gis.run(name, INPUT=path, **parameters)
        return apply.result.grid().values

    return apply
