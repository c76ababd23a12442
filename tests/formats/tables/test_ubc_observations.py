from support.file_samples import (
    UBC,
    table_of,
)


def test_magnetic_observations_with_their_unit_and_inducing_field():
    table = table_of(UBC)
    assert [table.columns[name].tolist() for name in ("easting", "anomaly")] == [[1, 5], [4.5, 8.5]]
    assert table.units["anomaly"] == "nT"
    assert "65, 25, 50000" in table.remark
