"""A table of antennas: a row for each antenna and band, with the keys of [[antenna]] as its columns."""

import functools
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from geoemf._core.geo.geodesy import LocalFrame
from geoemf._core.run.provenance import notify
from geoemf._core.units import FloatArray
from geoemf.antenna.inputs.antennas import PatternLibrary, build_antenna
from geoemf.errors import InputError
from geoemf.exposure.classes import LimitClasses
from geoemf.network.exposure.masts import Mounted
from geoemf.network.parts.outcomes import Fault
from geoemf.readers.tables.table import Row, read_table
from geoemf.site.tables.antenna import AntennaSection

_POWERS = ("erp_w", "erp_kw", "erp_dbw", "eirp_w", "power_w", "power_dbm")
_TILTS = ("downtilt_deg", "electrical_tilt_deg")
_NUMBERS = (
    *("frequency_mhz", "height_agl_m", "ground_asl_m", "azimuth_deg", *_POWERS, "gain_dbi", "gain_dbd"),
    *(
        "transmitters",
        "feeder_loss_db",
        "duty_cycle",
        "tdd_downlink_share",
        "power_reduction_factor",
        "length_m",
    ),
    *(
        "horizontal_beamwidth_deg",
        "vertical_beamwidth_deg",
        "front_to_back_db",
        "diameter_m",
        "aperture_efficiency",
    ),
)
_WORDS = ("model", "vertical_convention", "horizontal_convention", "polarization")
_COLUMNS: dict[str, tuple[str, ...]] = {
    **dict.fromkeys((*_NUMBERS, *_TILTS, *_WORDS, "operator", "pattern", "lat", "lon"), ()),
    "name": ("antenna", "sector", "cell", "szektor"),
    "site": ("site_id", "site_name", "station", "telephely", "telephely neve", "állomás"),
    "frequency_mhz": ("band", "band_mhz", "sáv", "sáv_mhz"),
    "height_agl_m": ("height", "height_m", "magasság", "magasság_m"),
    "downtilt_deg": ("mechanical_tilt", "mechanical_tilt_deg", "mechanikus dőlés", "mechanikai dőlés"),
    "transmitters": ("trx", "adók száma"),
    "feeder_loss_db": ("cable_loss_db", "kábelveszteség_db", "tápvonalveszteség_db"),
    "electrical_tilt_deg": ("electrical_tilt", "elektromos dőlés"),
}


@dataclass(frozen=True)
class AntennaList:
    """`doubts` are the latitudes and longitudes of the bad rows, as far as they or their sites give one."""

    mounted: tuple[Mounted, ...]
    faults: tuple[Fault, ...]
    doubts: FloatArray


def read_antenna_table(path: Path, limits: LimitClasses, encoding: str | None = None) -> AntennaList:
    """A fault of the whole table is raised. A row whose frequency has no limit is bad too."""
    table = read_table(path, _COLUMNS, encoding)
    table.require("lat", "lon", "frequency_mhz", "height_agl_m")
    if not any(map(table.has, _POWERS)):
        raise InputError(f"{table.place} has no power. Add one of the columns {', '.join(_POWERS)}.")
    if unused := table.unused_headers:  # one may hold a tilt or a count of transmitters
        notify("antenna-columns-unknown", file=table.place, columns=unused)
    reader, mounted, faults, bad_rows = _Reader(limits, PatternLibrary(encoding)), [], [], []
    for row in table.rows:
        try:
            mounted.append(reader.mounted(row))
        except InputError as error:
            faults.append(Fault("left-out", str(error)))
            bad_rows.append(row)
    if isotropic := dict.fromkeys(each.site for each in mounted if not each.antenna.pattern.has_vertical):
        notify("sites-without-vertical-pattern", sites=list(isotropic))
    return AntennaList(tuple(mounted), tuple(faults), _positions(bad_rows, mounted))


def _positions(rows: list[Row], mounted: list[Mounted]) -> FloatArray:
    of_site = {each.site: (each.antenna.lat, each.antenna.lon) for each in mounted}
    positions = set()
    for row in rows:
        with suppress(InputError):
            positions.add(row.position())
        with suppress(InputError, KeyError):
            positions.add(of_site[row.text("site")])
    return np.array(sorted(positions), float).reshape(-1, 2)


class _Reader:
    """Looks at each pattern file and each frequency once."""

    def __init__(self, limits: LimitClasses, library: PatternLibrary) -> None:
        self._library, self._paths = library, dict[str, Path | None]()
        self._require_limit = functools.cache(
            lambda frequency_mhz: [each.density_limits([frequency_mhz]) for each in limits.classes.values()]
        )

    def mounted(self, row: Row) -> Mounted:
        lat, lon = row.position()
        site, keys = row.text("site") or f"{lat:.5f}, {lon:.5f}", self._keys(row)
        try:
            section = AntennaSection.model_validate(keys)
        except ValidationError as error:
            problem = error.errors()[0]
            advice = str(problem.get("ctx", {}).get("error") or f"{problem['msg']}.")
            if not problem["loc"]:
                raise InputError(f"{row.place}: {advice}") from None
            column = str(problem["loc"][0])
            raise row.error(column, f"'{row.text(column)}': {advice}") from None
        name = f"{site}, {section.azimuth_deg:g}°, {section.frequency_mhz:g} MHz"
        try:
            self._require_limit(section.frequency_mhz)
            antenna = build_antenna(section, LocalFrame(lat, lon), self._library, default_name=name)
        except InputError as error:
            raise InputError(f"{row.place}: {error}") from None
        if "azimuth_deg" not in keys and antenna.pattern.horizontal_beamwidth_deg is not None:
            raise row.error("azimuth_deg", "the antenna is directional. Give its azimuth.")
        return Mounted(site, antenna, row.place)

    def _keys(self, row: Row) -> dict[str, Any]:
        has = row.table.has
        keys: dict[str, Any] = {column: row.optional_number(column) for column in _NUMBERS if has(column)}
        keys |= {
            column: row.number(column) for column in ("frequency_mhz", "height_agl_m") if keys[column] is None
        }
        keys |= {column: _tilt(row, column) for column in _TILTS if has(column)}
        keys |= {column: row.text(column).lower() for column in _WORDS if has(column)}
        if (typed := row.text("pattern")) not in self._paths:
            self._paths[typed] = row.path("pattern")
        keys |= {"name": row.text("name"), "operator": row.text("operator"), "pattern": self._paths[typed]}
        return {key: value for key, value in keys.items() if value not in (None, "")}


def _tilt(row: Row, column: str) -> object:
    """One angle, or a range such as 0..6."""
    return row.text(column).split("..") if ".." in row.text(column) else row.optional_number(column)
