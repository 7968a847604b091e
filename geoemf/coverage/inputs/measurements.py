"""A table of measured field strengths or levels."""

from pathlib import Path

from geoemf._core.geo.geodesy import LocalFrame, bearing_and_distance
from geoemf._core.notation import parse_latitude, parse_longitude
from geoemf._core.run.provenance import notify
from geoemf.coverage.comparison import Measurement
from geoemf.errors import InputError
from geoemf.readers.tables.table import InputTable, Row, read_table

_FIELD_NAMES = (
    *(
        "measured_dbuvm",
        "field_dbuv_m",
        "field_db_uv_m",
        "field_dbµv_m",
        "field_db_µv_m",
        "field_strength_dbuvm",
    ),
    *("e_dbuvm", "e_dbuv_m", "e_dbµv_m", "dbuvm", "dbuv_m", "dbµv_m"),
    *("tererosseg_dbuvm", "tererosseg_dbuv_m", "tererosseg_dbµv_m", "tererosseg_db_µv_m"),
)
_LEVEL_NAMES = (
    "rssi_dbm",
    "rssi",
    "power_dbm",
    "rx_power_dbm",
    "rx_level_dbm",
    "dbm",
    "jelszint_dbm",
    "szint_dbm",
)
_COLUMNS = {
    **dict.fromkeys(("lat", "lon", "name"), ()),
    "field_dbuvm": _FIELD_NAMES,
    "level_dbm": _LEVEL_NAMES,
    "height_agl_m": ("rx_height_m",),
    "site_lat": ("fixed_lat",),
    "site_lon": ("fixed_lon",),
}
_RANGES = {"field_dbuvm": (-30, 180), "level_dbm": (-180, -1)}  # loggers write 0 dBm for no signal
_AT_THE_SITE_M = 100.0


def read_measurements(
    path: Path,
    encoding: str | None = None,
    site: LocalFrame | None = None,
    field_over_level_db: float | None = None,
) -> tuple[Measurement, ...]:
    """Each row has a position and `field_dbuvm` or `level_dbm`, and may have a `name` and a `height_agl_m`.

    `field_over_level_db` is None where the receiver is not known.
    """
    table = read_table(path, _COLUMNS, encoding)
    column = "level_dbm" if table.has("level_dbm") and not table.has("field_dbuvm") else "field_dbuvm"
    table.require("lat", "lon", column)
    if column == "level_dbm" and field_over_level_db is None:
        raise InputError(
            f"{table.place} has levels in dBm, which depend on the receiving antenna. Give its gain as [coverage] "
            "rx_gain_dbi, and any cable's loss as rx_loss_db."
        )
    to_field_db = (field_over_level_db or 0.0) if column == "level_dbm" else 0.0
    numbers = {row.line: number for number, row in enumerate(table.rows, 1)}
    rows = _with_a_reading(table, _of_this_site(table, site) if site else table.rows, column)
    if not rows:
        raise InputError(f"{path} has a header but no measurement. Add a row with a reading for each.")
    return tuple(
        Measurement(
            row.text("name") or str(numbers[row.line]),
            *row.position(),
            field_dbuvm=round(row.number(column, *_RANGES[column]) + to_field_db, 6),
            height_agl_m=row.optional_number("height_agl_m", 1, 3000),
        )
        for row in rows
    )


def _of_this_site(table: InputTable, site: LocalFrame) -> list[Row]:
    """One log may hold several sites, whose levels would pass for this one's."""
    if not (table.rows and (table.has("site_lat") or table.has("site_lon"))):
        return table.rows
    table.require("site_lat", "site_lon")
    lat, lon = zip(*map(_site_position, table.rows), strict=True)
    apart_m = bearing_and_distance(site.lat, site.lon, lat, lon)[1]
    rows = [row for row, metres in zip(table.rows, apart_m, strict=True) if metres <= _AT_THE_SITE_M]
    if not rows:
        raise table.rows[int(apart_m.argmin())].error(
            "site_lat",
            f"no row is of this site, and this one's is {apart_m.min():,.0f} m away. Check both positions.",
        )
    if len(rows) < len(table.rows):
        notify("measurements-of-other-sites", table=table.label, count=len(table.rows) - len(rows))
    return rows


def _site_position(row: Row) -> tuple[float, float]:
    angles = []
    for column, parse in (("site_lat", parse_latitude), ("site_lon", parse_longitude)):
        text = row.text(column)
        try:
            angles.append(parse(text))
        except InputError as error:
            raise row.error(column, str(error)) from None
    return angles[0], angles[1]


def _with_a_reading(table: InputTable, rows: list[Row], column: str) -> list[Row]:
    """A logger leaves the cell empty where it heard nothing."""
    if silent := [row.line for row in rows if not row.text(column)]:
        notify("measurements-without-reading", table=table.label, count=len(silent), rows=silent)
    return [row for row in rows if row.text(column)]
