import lzma

import numpy as np
import pytest
from gravmag.processing.geophysics.reduction.spikes_and_diurnal import despike
from qgis.core import QgsProcessingException
from support import fields, gis
from support.data import shared


def test_wisconsin_matches_its_published_diurnal_and_field_direction():
    data = gis.run("importtable", INPUT=shared("magnetics/WI_Magnetics.csv"), CRS="EPSG:4326")
    given = data.columns()
    levels = given["Base_Mag"] - given["Diurnal"]  # the survey used more than one base
    level = levels[np.isfinite(levels)][0]
    recorded = np.abs(levels - level) < 0.01
    assert recorded.sum() > 200
    result = gis.run(
        "reducemagnetics",
        INPUT=data.layer(),
        FIELD="Mag_Filt",
        HEIGHT_FIELD="Alt",
        BASE=data.layer(),
        BASE_FIELD="Base_Mag",
        BASE_LEVEL=float(level),
    )
    found = result.columns()
    assert found["total_2"][recorded] == pytest.approx(given["TMI"][recorded], abs=0.05)
    # The survey removed an earlier generation of the IGRF, extrapolated to its date.
    assert np.abs(found["igrf14_2"] - given["igrf"]).max() < 100
    assert np.abs(found["igrf_inc_2"] - given["inc"]).max() < 0.1
    assert np.abs(found["igrf_dec_2"] - given["dec"]).max() < 0.2


def readings(values, times):
    return gis.points([36] * len(times), [-2] * len(times), "EPSG:4326", f=values, time=times)


def test_the_base_record_is_interpolated_but_never_extended():
    base = gis.table(time=["10:00", "10:05", "10:10", "12:00"], field=[33_000, 33_010, 33_030, 33_000])
    survey = readings([33_500] * 4, ["10:02:30", "10:10:00", "11:00:00", "13:00:00"])
    result = gis.run("reducemagnetics", INPUT=survey, FIELD="f", DATE="2020-01-01", BASE=base, BASE_LEVEL=33_000)
    found = result.columns()
    assert found["diurnal"] == pytest.approx([5, 30, np.nan, np.nan], nan_ok=True)
    assert found["residual"][0] == pytest.approx(33_495 - found["igrf14"][0])
    assert -26 < found["igrf_inc"][0] < -22
    assert "2 of 4 rows" in result.log


@pytest.mark.parametrize(
    ("value", "parameters", "cause"),
    [
        (120, {"DATE": "2020-01-01"}, "not an anomaly"),
        (33_000, {}, "needs a date"),
        (33_000, {"DATE": "1850-01-01"}, "1900 to 2030"),
    ],
)
def test_bad_magnetic_input_is_refused(value, parameters, cause):
    with pytest.raises(QgsProcessingException, match=cause):
        gis.run("reducemagnetics", INPUT=readings([value], ["10:00"]), FIELD="f", **parameters)


def test_spikes_go_and_a_sharp_anomaly_stays():
    x = np.arange(-200.0, 200)
    clean = fields.dipole(x, 0 * x, 4, moment=1e2) + 3 * x + np.random.default_rng(0).normal(0, 0.2, 400)
    spiky = clean.copy()
    spiky[[30, 90, 91, 300]] += [40, -25, -30, 8]
    values, spike = despike(spiky, np.zeros(400))
    assert np.flatnonzero(spike).tolist() == [30, 90, 91, 300]
    assert np.abs(values - clean).max() < 1


def test_known_offsets_in_the_rio_survey_are_recovered(tmp_path):
    with lzma.open(shared("magnetics/rio-magnetic.csv.xz"), "rt") as file:
        header, *rows = (line.strip().split(",") for line in file)
    lines, line = np.unique([row[5] for row in rows], return_inverse=True)
    added = np.random.default_rng(0).normal(0, 30, len(lines))[line]
    text = "".join(f"{','.join(row)},{float(row[2]) + offset:.3f}\n" for row, offset in zip(rows, added))
    (tmp_path / "rio.csv").write_text(",".join(header) + ",shifted\n" + text)
    survey = gis.run("importtable", INPUT=tmp_path / "rio.csv", CRS="EPSG:4326")
    plain, shifted = (
        gis.run(
            "levellines",
            INPUT=survey.layer(),
            FIELD=field,
            CROSSOVERS="TEMPORARY_OUTPUT",
            REPORT="TEMPORARY_OUTPUT",
        )
        for field in (header[2], "shifted")
    )
    corrections = [np.array([f["level_corr"] for f in each.layer().getFeatures()]) for each in (plain, shifted)]
    crossovers = shifted.columns("CROSSOVERS")
    crossed = np.isin(lines, [*crossovers["line"], *crossovers["tie"]])[line]
    error = (corrections[1] - corrections[0] - added)[crossed]
    assert crossed.mean() > 0.9
    assert np.percentile(np.abs(error - np.median(error)), 95) < 1
    assert fields.rms(crossovers["after"]) < fields.rms(crossovers["before"])


def test_offsets_and_slopes_are_removed_despite_a_bad_crossover():
    along = np.arange(0, 5001, 50.0)
    tracks = [(0 * along + 200 * n + 110, along[:: (-1) ** n]) for n in range(24)] + [
        (along, 0 * along + 900 * n + 250) for n in range(6)
    ]
    east, north = np.concatenate(tracks, axis=1)
    line = np.repeat(np.arange(30), len(along))
    truth = 50 * np.sin(east / 900) + north / 100
    errors = np.random.default_rng(2).normal(0, 5, (2, 30))[:, line] * (line < 24)
    values = truth + errors[0] + errors[1] * (north / 2500 - 1) + 300 * ((line == 3) & (abs(north - 2050) < 80))
    layer = gis.points(east + 5e5, north + 98e5, v=values, line=line)
    result = gis.run("levellines", INPUT=layer, FIELD="v", MODEL=1, HOLD_TIES=True, CROSSOVERS="TEMPORARY_OUTPUT")
    assert result.layer("CROSSOVERS").featureCount() == 24 * 6
    assert np.percentile(np.abs(result.columns()["levelled"] - truth), 99.5) < 0.5
