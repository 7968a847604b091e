"""A table of measured field strengths."""

from pathlib import Path

from geoemf.coverage.comparison import Measurement
from geoemf.errors import InputError
from geoemf.readers.tables.table import read_table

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
_COLUMNS = {"lat": (), "lon": (), "field_dbuvm": _FIELD_NAMES, "name": (), "height_agl_m": ("rx_height_m",)}
_FIELD_RANGE_DBUVM = (-30, 180)  # a level in dBm falls outside


def read_measurements(path: Path, encoding: str | None = None) -> tuple[Measurement, ...]:
    """Each row has a position and `field_dbuvm`, and may have a `name` and its own `height_agl_m`."""
    table = read_table(path, _COLUMNS, encoding)
    table.require("lat", "lon", "field_dbuvm")
    if not table.rows:
        raise InputError(f"{path} has a header but no measurement. Add a row for each.")
    return tuple(
        Measurement(
            row.text("name") or str(number),
            *row.position(),
            field_dbuvm=row.number("field_dbuvm", *_FIELD_RANGE_DBUVM),
            height_agl_m=row.optional_number("height_agl_m", 1, 3000),
        )
        for number, row in enumerate(table.rows, 1)
    )
