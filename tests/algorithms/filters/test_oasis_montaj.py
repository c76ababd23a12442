import numpy as np
from support import (
    fields,
    gis,  # noqa: F401 - starts QGIS
)
from support.data import netcdf_arrays


def test_agreement_with_oasis_montaj(apply):
    data, unit_cells = netcdf_arrays("reference/filter.nc"), {"dx": 1, "dy": 1, "crs": ""}
    for name, parameters, published in (
        ("wavelengthfilter", {"SHORTEST": 10, "ROLL_OFF": 1}, "filter_lp10"),
        ("wavelengthfilter", {"LONGEST": 10, "ROLL_OFF": 1}, "filter_hp10"),
        ("reducetopole", {"INCLINATION": 60, "DECLINATION": 45}, "filter_rtp"),
    ):
        np.testing.assert_allclose(
            apply(name, data["filter_data"], unit_cells, PADDING=0, **parameters), data[published], atol=1e-5
        )
    # Oasis montaj leaves out the physical factor, and keeps the mean.
    found = (
        apply("pseudogravity", data["filter_data"], unit_cells, PADDING=0, INCLINATION=60, DECLINATION=45)
        / fields.G
    )
    np.testing.assert_allclose(found, data["filter_pg"] - data["filter_pg"].mean(), atol=1e-3)
