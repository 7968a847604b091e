"""The coordinate system of a city model, under the names that publishers give it, and the order of its axes."""

import re

from pyproj import CRS

from geoemf._core.geo.geodesy import WGS84, transformer

# Names that PROJ lacks or misreads: those of the German state surveys (AdV), and the Swiss grids.
_NAMED = {
    "ETRS89_UTM31": 25831,
    "ETRS89_UTM32": 25832,
    "ETRS89_UTM33": 25833,
    "DE_DHDN_3GK2": 31466,
    "DE_DHDN_3GK3": 31467,
    "DE_DHDN_3GK4": 31468,
    "DE_DHDN_3GK5": 31469,
    "LV95": 2056,
    "CH1903+": 2056,
    "LV03": 21781,
    "CH1903": 21781,
}
_WITH_ZONE_NUMBER = {25832: 4647, 25833: 5650}  # the same grids, with eastings that begin 32 or 33
_EPSG_CODE = re.compile(r"EPSG(?::[\d.]*:|/[\d.]+/|\.xml#|:)(\d+)", re.IGNORECASE)
_MARGIN_DEG = 2.0


def definition_of(name: str, largest_coordinate: float) -> str:
    """What PROJ calls the system that a `srsName` or a `referenceSystem` names."""
    codes = [int(code) for code in _EPSG_CODE.findall(name)]
    codes = codes or [code for known, code in _NAMED.items() if known in name.upper()][:1]
    if not codes:
        return f"EPSG:{name}" if name.isdecimal() else name
    if largest_coordinate > 30e6:
        codes[0] = _WITH_ZONE_NUMBER.get(codes[0], codes[0])
    return "EPSG:" + "+".join(map(str, codes[:2]))


def is_north_first(crs: CRS, first: float, second: float, *, is_official_order: bool) -> bool:
    """Whether a position has its latitude or northing first.

    Publishers do not agree on the order in a system that is officially north first, so the system's area
    decides. Where it cannot, the order is the one that the format prescribes.
    """
    flat = crs.to_2d()
    if flat.axis_info[0].direction != "north":
        return False

    def fits(x: float, y: float) -> bool:
        lon, lat = transformer(flat, WGS84).transform(x, y)
        west, south, east, north = flat.area_of_use.bounds if flat.area_of_use else (-180, -90, 180, 90)
        is_within = (lon - west + _MARGIN_DEG) % 360 <= ((east - west) % 360 or 360) + 2 * _MARGIN_DEG
        return bool(is_within and max(south - _MARGIN_DEG, -90) <= lat <= min(north + _MARGIN_DEG, 90))

    as_written, swapped = fits(first, second), fits(second, first)
    return is_official_order if as_written == swapped else swapped
