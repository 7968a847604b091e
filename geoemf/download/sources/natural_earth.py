"""Natural Earth's countries at 1:10 million: enough to find a country, too coarse for points on its border."""

import re
import zipfile
from pathlib import Path

import geopandas as gpd

from geoemf._core.geo.shapes import Bounds, may_touch, mended
from geoemf._core.run.provenance import DataSource
from geoemf.download.countries import Country, Outlines
from geoemf.download.net.faults import UnsoundError, decoding
from geoemf.download.net.transfer import cached_file

_URL = "https://naciscdn.org/naturalearth/10m/cultural/ne_10m_admin_0_countries.zip"
_WHAT = "a zipped shapefile of countries"
NAME = "Natural Earth"


def outlines(bounds_deg: Bounds) -> Outlines:
    path = cached_file(_URL, _read)
    version, table = _read(path)
    table = table[may_touch(table.geometry.to_numpy(), bounds_deg)]
    countries = [
        Country(
            str(row.get("NAME") or row.get("ADMIN") or ""),
            _code(row, ("ISO_A2_EH", "ISO_A2", "WB_A2")),
            _code(row, ("ISO_A3_EH", "ISO_A3", "ADM0_A3")),
            shape,
            shape,
        )
        for row, shape in zip(table.to_dict("records"), mended(table.geometry.to_numpy()), strict=True)
    ]
    return Outlines(DataSource(NAME, version, "Made with Natural Earth", "public domain"), countries)


def _code(row: dict[str, object], columns: tuple[str, ...]) -> str:
    """France and Norway have -99 in the plain ISO columns."""
    codes = (str(row.get(name, row.get(name.lower()))) for name in columns)
    return next((code for code in codes if re.fullmatch("[A-Z]{2,3}", code)), "")


def _read(path: Path) -> tuple[str, gpd.GeoDataFrame]:
    with decoding(_WHAT), zipfile.ZipFile(path) as archive:
        names = archive.namelist()
        [shapefile] = [name for name in names if name.endswith(".shp")]
        if archive.testzip():
            raise UnsoundError("its checksum is wrong")
        versions = [
            archive.read(name).decode().strip()[:20] for name in names if name.endswith("VERSION.txt")
        ]
        table = gpd.read_file(f"/vsizip/{{{path.as_posix()}}}/{shapefile}")
        if table.empty or not table.geom_type.str.endswith("Polygon").all():
            raise UnsoundError(f"it is not {_WHAT}")
        return versions[0] if versions else "1:10 million", table
