"""Stations from the rows of a table."""

import functools
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from geoemf._core.geo.geodesy import LocalFrame
from geoemf._core.run.progress import check_cancel
from geoemf._core.run.provenance import notify
from geoemf._core.units import FloatArray
from geoemf.errors import InputError, did_you_mean
from geoemf.readers.tables.column_names import plain_name
from geoemf.readers.tables.table import InputTable, Row, read_table
from geoemf.services.registry import services
from geoemf.services.station import AZIMUTHS_DEG, Station
from geoemf.site.services import DEFAULT_SERVICE, named_channel
from geoemf.site.tables.plan import ERP_RANGE_DBW, HEFF_RANGE_M, RADIALS

FREQUENCY_RANGE_MHZ = (0.1, 100_000.0)
_MOST_DELAY_US = 1e6  # a network's time stamps repeat every second


def _by_radial(name: str, *others: str) -> dict[str, tuple[str, ...]]:
    return {
        f"{name}_{azimuth:03}": tuple(
            f"{stem}{spelling}"
            for stem in (name, *others)
            for spelling in (f"_{azimuth}", f"_{azimuth:03}", f"{azimuth:03}")
        )
        for azimuth in range(0, 360, 10)
    }


_HEIGHTS = _by_radial("heff", "heff15")
_ATTENUATIONS = _by_radial("attenuation", "attn", "csillapitas")
_ERP_UNITS_W = {"erp_w": 1.0, "erp_kw": 1000.0}
_ERP_COLUMNS = ("erp_dbw", *_ERP_UNITS_W)
_COLUMNS = {
    **dict.fromkeys(("name", "lat", "lon", "frequency_mhz", *_ERP_COLUMNS, "height_agl_m", "heff_m"), ()),
    **dict.fromkeys(("polarization", "service", "pattern", "azimuth_deg", "downtilt_deg"), ()),
    "ground_asl_m": ("ground_m", "site_alt_m", "terepmagassag_m"),
    "offset_twelfths": ("offset_12", "ofszet"),
    "precision_offset": (),
    "sfn": ("sfn_id",),
    "delay_us": ("delay_µs", "static_delay_us", "static_delay_µs", "kesleltetes_us", "kesleltetes_µs"),
    "channel": ("csatorna",),
    **_HEIGHTS,
    **_ATTENUATIONS,
}
_POLARIZATIONS = {
    **dict.fromkeys(("h", "horizontal", "vizszintes"), "H"),
    **dict.fromkeys(("v", "vertical", "fuggoleges"), "V"),
    **dict.fromkeys(("m", "mixed", "vegyes", "c", "circular", "x", "slant"), "M"),
}
_TRUTHS = {
    **dict.fromkeys(("true", "yes", "1", "igen", "igaz"), True),
    **dict.fromkeys(("false", "no", "0", "nem", "hamis"), False),
}


@functools.cache
def _service_names() -> dict[str, str]:
    """By each word that a list may use. No alias takes the place of a service's own name."""
    aliases = {plain_name(alias): name for name, service in services().items() for alias in service.aliases}
    return aliases | {plain_name(name): name for name in services()}


def table_stations(path: Path, encoding: str | None) -> Iterator[Station | InputError]:
    """For each row its station, or what is wrong with it. A fault of the whole table is raised."""
    table = read_table(path, _COLUMNS, encoding)
    _require_columns(table)
    _warn_of_lost_directions(table)
    patterns = _Patterns(encoding)
    for row in table.rows:
        check_cancel()
        try:
            yield _station(row, patterns)
        except InputError as error:
            yield error


def _require_columns(table: InputTable) -> None:
    table.require("lat", "lon", "channel" if table.has("channel") else "frequency_mhz")
    if not any(map(table.has, _ERP_COLUMNS)):
        raise InputError(f"{table.place} has no ERP. Add a column named erp_dbw, erp_w or erp_kw.")
    if not any(map(table.has, ("height_agl_m", "heff_m", *_HEIGHTS))):
        raise InputError(f"{table.place} has no heights. Add height_agl_m, heff_m, or heff_000 … heff_350.")
    for columns in (_HEIGHTS, _ATTENUATIONS):
        if any(map(table.has, columns)):
            table.require(*columns)


def _warn_of_lost_directions(table: InputTable) -> None:
    """Lists carry many columns of no concern here. Only those that may turn or shape a beam are named."""
    unused = table.unused_headers
    if not table.has("delay_us"):
        for header in (header for header in unused if "delay" in plain_name(header)):
            notify("column-not-used", table=table.label, column=header, nearest="delay_us")
    if len(unused) >= RADIALS or (unused and table.has("pattern") and not table.has("azimuth_deg")):
        notify("unused-station-columns", place=table.place, columns=unused)


def _station(row: Row, patterns: "_Patterns") -> Station:
    lat, lon = row.position()
    frequency_mhz, service = _frequency_and_service(row)
    height_agl_m = row.optional_number("height_agl_m", 0, 3000)
    heff_m = _radial_values(row, _HEIGHTS, *HEFF_RANGE_M)
    if heff_m is None and (on_all_m := row.optional_number("heff_m", *HEFF_RANGE_M)) is not None:
        heff_m = np.full(RADIALS, on_all_m)
    if heff_m is None and height_agl_m is None:
        raise InputError(f"{row.place} has no height. Give height_agl_m, heff_m, or heff_000 … heff_350.")
    attenuation_db, pattern = _radial_values(row, _ATTENUATIONS, 0, 100), row.path("pattern")
    azimuth_deg = row.optional_number("azimuth_deg", -360, 360) or 0.0
    downtilt_deg = row.optional_number("downtilt_deg", -90, 90) or 0.0
    if pattern and attenuation_db is not None:
        raise row.error("pattern", "the row has attenuations as well. Keep the pattern or the attenuations.")
    if pattern:
        try:
            attenuation_db = patterns.attenuation_db(pattern, frequency_mhz, azimuth_deg, downtilt_deg)
        except InputError as error:
            raise row.error("pattern", str(error)) from None
    return Station(
        name=row.text("name") or f"Row {row.line}",
        lat=lat,
        lon=lon,
        frequency_mhz=frequency_mhz,
        erp_dbw=_erp_dbw(row),
        height_agl_m=height_agl_m,
        heff_m=heff_m,
        attenuation_db=np.zeros(RADIALS) if attenuation_db is None else attenuation_db,
        ground_asl_m=row.optional_number("ground_asl_m", -500, 9000),
        polarization=_word(row, "polarization", _POLARIZATIONS),
        service=service,
        pattern=pattern,
        azimuth_deg=azimuth_deg,
        downtilt_deg=downtilt_deg,
        offset_twelfths=_offset_twelfths(row),
        precision_offset=bool(_word(row, "precision_offset", _TRUTHS)),
        sfn=row.text("sfn"),
        place=row.place,
        delay_us=row.optional_number("delay_us", -_MOST_DELAY_US, _MOST_DELAY_US) or 0.0,
    )


def _frequency_and_service(row: Row) -> tuple[float, str | None]:
    """Lists number their channels in many ways, so a channel is read only where the frequency is missing."""
    service, text = _word(row, "service", _service_names()), row.text("channel")
    if row.text("frequency_mhz") or (row.table.has("frequency_mhz") and not text):
        return row.number("frequency_mhz", *FREQUENCY_RANGE_MHZ), service
    try:
        channel, other = (
            named_channel(text, service or DEFAULT_SERVICE, system) for system in ("B/G", "D/K")
        )
    except ValueError as error:
        raise row.error("channel", f"'{text[:60]}': {error}") from None
    if channel != other:
        raise row.error(
            "channel", f"'{text}' can be {channel.name} or {other.name}. Give it with its letter."
        )
    users = [name for name, each in services().items() if channel.raster in each.header.channels]
    if service and service not in users:
        raise row.error(
            "channel", f"'{text}' is not a channel of {service}. Correct the channel or the service."
        )
    return channel.carrier_mhz(service or DEFAULT_SERVICE), service or (users[0] if len(users) == 1 else None)


def _erp_dbw(row: Row) -> float:
    """Several columns may state the ERP, if they agree to within their rounding."""
    levels_dbw = {"erp_dbw": row.optional_number("erp_dbw", *ERP_RANGE_DBW)}
    for column, unit_w in _ERP_UNITS_W.items():
        power = row.optional_number(column, 0, 10 ** (ERP_RANGE_DBW[1] / 10) / unit_w)
        if power == 0:
            raise row.error(column, "the ERP is 0. Give the power, or remove the row.")
        levels_dbw[column] = None if power is None else 10 * math.log10(power * unit_w)
    given = {column: level for column, level in levels_dbw.items() if level is not None}
    if not given:
        raise row.error(next(filter(row.table.has, _ERP_COLUMNS)), "the cell is empty. Give the ERP.")
    if max(given.values()) - min(given.values()) > 0.6:
        raise InputError(f"{row.place}: {' and '.join(given)} disagree. Keep the right one.")
    return next(iter(given.values()))


def _radial_values(row: Row, columns: dict[str, Any], low: float, high: float) -> FloatArray | None:
    if not row.table.has(next(iter(columns))):
        return None
    values = [row.optional_number(column, low, high) for column in columns]
    if None not in values:
        return np.array(values, float)
    if values.count(None) < RADIALS:
        raise row.error(list(columns)[values.index(None)], "the cell is empty. Give all 36 radials, or none.")
    return None


def _word(row: Row, column: str, meanings: dict[str, Any]) -> Any:
    if not (text := row.text(column)):
        return None
    if (word := plain_name(text)) not in meanings:
        usual = dict.fromkeys(str(meaning).lower() for meaning in meanings.values())
        raise row.error(column, f"'{text[:60]}' is not known. {did_you_mean(text, usual)}")
    return meanings[word]


def _offset_twelfths(row: Row) -> int | None:
    """Lists also write +8 as 8P and -8 as 8M."""
    text = row.text("offset_twelfths").upper()
    if text[:-1].isascii() and text[:-1].isdigit() and len(text) < 4 and text[-1] in "PM":
        return int(text[:-1]) * (1 if text[-1] == "P" else -1)
    offset = row.optional_number("offset_twelfths", -36, 36)
    if offset is not None and offset % 1:
        raise row.error("offset_twelfths", f"{offset:g} is not whole. Give twelfths of the line frequency.")
    return None if offset is None else int(offset)


class _Patterns:
    """Reads each pattern file once. The antenna code is loaded only if a row names one."""

    def __init__(self, encoding: str | None) -> None:
        self._encoding = encoding

    @functools.cached_property
    def _library(self) -> Any:
        from geoemf.antenna.inputs.antennas import PatternLibrary

        return PatternLibrary(self._encoding)

    def attenuation_db(
        self, path: Path, frequency_mhz: float, azimuth_deg: float, downtilt_deg: float
    ) -> FloatArray:
        from geoemf.antenna.inputs.antennas import build_antenna
        from geoemf.site.tables.antenna import AntennaSection

        keys = {"pattern": path, "frequency_mhz": frequency_mhz, "height_agl_m": 0, "erp_w": 1}
        section = AntennaSection.model_validate(
            keys | {"azimuth_deg": azimuth_deg, "downtilt_deg": downtilt_deg}
        )
        return build_antenna(section, LocalFrame(0, 0), self._library).horizontal_attenuation_db(AZIMUTHS_DEG)
