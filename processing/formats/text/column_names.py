"""What a column's name says of its content."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence

LONGITUDE, LATITUDE, EASTING, NORTHING = "longitude", "latitude", "easting", "northing"

_FULL_NAMES = {
    LONGITUDE: {
        "longitude",
        "long",
        "lon",
        "lng",
        "longitud",
        "longitudine",
        "lange",
        "laenge",
        "ddlong",
        "ddlon",
    },
    LATITUDE: {"latitude", "lat", "latitud", "latitudine", "breite", "ddlat"},
    EASTING: {"easting", "eastings", "east", "este", "rechtswert", "utme", "utmx", "xutm", "xcoord", "coordx"},
    NORTHING: {"northing", "northings", "north", "norte", "hochwert", "utmn", "utmy", "yutm", "ycoord", "coordy"},
}
_LETTERS = {"x": EASTING, "e": EASTING, "y": NORTHING, "n": NORTHING}
# Ranks of names such as easting, easting_utm, x and e, and what each unknown word adds.
_BARE, _QUALIFIED, _X_OR_Y, _E_OR_N = range(4)
_RANK_PER_WORD = 10
# Words that may stand beside a coordinate's name. Any other makes it something else, as in tilt_x or lat_corr.
_QUALIFIER = re.compile(
    r"\d+|[nsewxym]|km|ft|us|feet|metres?|meters?|dd|dms|deg|degs|degrees?|dec|decimal|north|south|east|west"
    r"|utm|mga|amg|wgs|nad|gda|agd|etrs|itrf|sirgas|arc|ed|epsg|osgb|bng|nztm|zone|z|grid|map|proj|geo|gps|user"
    r"|coord|coords|coordinate|pos|position|point|station|stn|site|local"
)
_NOT_POSITION = {"cor", "corr", "correction", "diff", "err", "error", "sd", "sigma", "v", "vel", "min", "sec"}
# Whose position a column holds: that of what measures, or that of what carries or tows it.
_SENSORS = {"sensor", "mag", "magnetometer", "fish", "towfish", "tow", "towed", "bird", "layback"}
_PLATFORMS = {"boat", "ship", "vessel", "aircraft", "heli", "helicopter", "drone", "uav", "antenna", "gnss", "nav"}
_IDENTIFIER = re.compile(r"station|stations|stn|sta|site|id|name|code|label|point|line|sample|estacion|stationid")


def words(name: str) -> list[str]:
    """In lower case and without accents, parted also at digits and at capitals within a word."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"([a-z])([A-Z])", r"\1 \2", plain).lower())


def coordinate_rank(name: str) -> tuple[str, int] | None:
    """The axis that a name stands for, and a rank that is lower the plainer the name."""
    parts = words(name)
    if _NOT_POSITION.intersection(parts):
        return None
    unknown = [part for part in parts if not _QUALIFIER.fullmatch(part)]
    for kind, spellings in _FULL_NAMES.items():
        if spellings.intersection(parts):
            others = len(set(unknown) - spellings)
            owners = (_SENSORS | _PLATFORMS) - {"mag"}  # mag_lat may be the magnetic latitude
            is_owned = kind in (LONGITUDE, LATITUDE) and set(unknown) - spellings <= owners
            if not others or is_owned or kind in parts or (len(parts) == 2 and parts[0] in spellings):
                return kind, _RANK_PER_WORD * others + (_BARE if len(parts) == 1 else _QUALIFIED)
            return None
    letters = sorted((part for part in parts if part in _LETTERS), key=lambda part: part not in "xy")
    if letters and not unknown:
        return _LETTERS[letters[0]], _X_OR_Y if letters[0] in "xy" else _E_OR_N
    if letters and letters[0] in "xy" and set(unknown) <= {"boat", "ship", "vessel"}:
        return _LETTERS[letters[0]], _RANK_PER_WORD + _X_OR_Y
    return None


def axis_and_owner(name: str) -> tuple[str, tuple[str, ...]] | None:
    """The axis that a name may stand for, and its other words, which its partner on the other axis shares."""
    parts = words(name)
    kind = coordinate_kind(name) or coordinate_kind(" ".join(p for p in parts if p not in _SENSORS | _PLATFORMS))
    if kind is None:
        return None
    axis_words = set(_LETTERS).union(*_FULL_NAMES.values(), ["w", "s", "west", "south"])
    return kind, tuple(part for part in parts if part not in axis_words)


def is_sensors(name: str) -> bool:
    """Whether a coordinate's name says that it is the sensor's, and not that of what carries or tows it."""
    parts = set(words(name))
    return bool(parts & _SENSORS) and not parts & {*_PLATFORMS, "point", "base"}


def coordinate_kind(name: str) -> str | None:
    rank = coordinate_rank(name)
    return rank[0] if rank else None


def names_position(cells: Iterable[str]) -> bool:
    """Whether a row names two coordinates, as a header would."""
    return sum(bool(coordinate_kind(cell)) for cell in cells) >= 2


def is_identifier(name: str) -> bool:
    parts = [part for part in words(name) if part not in ("no", "nr", "number", "num")]
    return bool(parts) and bool(_IDENTIFIER.fullmatch(parts[-1]))


def likely_column(names: Iterable[str], wanted: Sequence[str], exact: bool = False) -> str | None:
    """The name that is, or else begins with, the earliest of the ``wanted`` words."""
    split = {name: words(name) for name in names}
    matches = [name for word in wanted for name, parts in split.items() if "".join(parts) == word]
    if not exact:
        matches += [name for word in wanted for name, parts in split.items() if parts[:1] == [word]]
    return matches[0] if matches else None
