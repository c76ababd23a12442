import lzma

import numpy as np
from support import fields, gis
from support.data import shared
from support.reduction import flown_lines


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
    east, north, line, truth = flown_lines()
    errors = np.random.default_rng(2).normal(0, 5, (2, 30))[:, line] * (line < 24)
    values = truth + errors[0] + errors[1] * (north / 2500 - 1) + 300 * ((line == 3) & (abs(north - 2050) < 80))
    layer = gis.points(east + 5e5, north + 98e5, v=values, line=line)
    result = gis.run("levellines", INPUT=layer, FIELD="v", MODEL=1, HOLD_TIES=True, CROSSOVERS="TEMPORARY_OUTPUT")
    assert result.layer("CROSSOVERS").featureCount() == 24 * 6
    assert np.percentile(np.abs(result.columns()["levelled"] - truth), 99.5) < 0.5
