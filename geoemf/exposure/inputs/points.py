"""The table of points at which the field is wanted."""

from pathlib import Path

from geoemf._core.geo.geodesy import LocalFrame
from geoemf._core.run.provenance import notify
from geoemf._core.text_files import require_file
from geoemf.errors import InputError
from geoemf.exposure.verdicts.points import Point
from geoemf.readers.tables.table import Row, read_table

_COLUMNS = {
    "name": ("id", "azonosító"),
    "east_m": (),
    "north_m": (),
    "height_m": (),
    "height_agl_m": (),
    "loss_db": ("csillapítás", "csillapítás_db"),
    "use": ("funkció", "rendeltetés"),
}
_FARTHEST_M = 100_000.0
_HIGHEST_M = 10_000.0


def read_points(path: Path, frame: LocalFrame, encoding: str | None = None) -> list[Point]:
    """Points in the site's frame, in the table's order."""
    require_file(path, "table of points")
    table = read_table(path, _COLUMNS, encoding)
    if not table.has_position:
        table.require("east_m", "north_m")
    if not table.has("height_agl_m"):
        table.require("height_m")
    if not table.rows:
        raise InputError(f"{path} has no points. Add a row for each, or remove points from [data].")
    return [_point(row, frame) for row in table.rows]


def _point(row: Row, frame: LocalFrame) -> Point:
    is_local = bool(row.text("east_m") or row.text("north_m")) or not row.table.has_position
    if is_local:
        east_m, north_m = (row.number(column, -_FARTHEST_M, _FARTHEST_M) for column in ("east_m", "north_m"))
    else:
        east_m, north_m = _from_site_m(row, frame)
    # With both heights filled in, the one that belongs with the kind of position is taken.
    columns = ("height_m", "height_agl_m") if is_local else ("height_agl_m", "height_m")
    column = next((c for c in columns if row.text(c)), None) or next(c for c in columns if row.table.has(c))
    if column == "height_m" and not is_local:
        notify("point-height-from-own-ground", file=row.table.place)
    is_above_own_ground = column == "height_agl_m" or not is_local
    return Point(
        name=row.text("name") or f"row {row.line}",
        east_m=east_m,
        north_m=north_m,
        height_m=row.number(column, 0 if is_above_own_ground else -_HIGHEST_M, _HIGHEST_M),
        is_above_own_ground=is_above_own_ground,
        loss_db=row.optional_number("loss_db", 0, 100) or 0.0,
        use=row.text("use"),
    )


def _from_site_m(row: Row, frame: LocalFrame) -> tuple[float, float]:
    """A misplaced point would be far away and so clear, which must not pass for a result."""
    lat, lon = row.position()
    east_m, north_m = map(float, frame.to_local(lat, lon))
    if (distance_m := (east_m**2 + north_m**2) ** 0.5) > _FARTHEST_M:
        raise InputError(
            f"{row.place}: lat = {lat:.6g}, lon = {lon:.6g} is {distance_m / 1000:,.0f} km from the site, above the "
            f"limit of {_FARTHEST_M / 1000:g} km. Check for swapped latitude and longitude, or a wrong sign."
        )
    return east_m, north_m
