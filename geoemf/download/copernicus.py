"""What the public copy of the Copernicus GLO-30 surface model holds, and under which names."""

import re
from dataclasses import dataclass

from geoemf.terrain.tiles import tile_corner

BASE_URL = "https://copernicus-dem-30m.s3.amazonaws.com"
TILE_LIST = "tileList.txt"
ATTRIBUTION = (
    "Produced using Copernicus WorldDEM-30 © DLR e.V. 2010-2014 and © Airbus Defence and Space GmbH 2014-2018 "
    "provided under COPERNICUS by the European Union and ESA; all rights reserved"
)

_LISTED_NAME = re.compile(r"Copernicus_DSM_COG_10_([NS]\d\d)_00_([EW]\d\d\d)_00_DEM")
_WHOLE_LIST_TILES = 26_000  # the 2021 release has 26,450
# Tiles over Armenia and Azerbaijan are withheld, and the Caspian beside them lies 28 m below sea level.
_NEVER_SEA_LATS, _NEVER_SEA_LONS = range(36, 48), range(43, 55)


def file_name(tile: str) -> str:
    return f"Copernicus_DSM_COG_10_{tile[:3]}_00_{tile[3:]}_00_DEM.tif"


def tile_url(base_url: str, tile: str) -> str:
    return f"{base_url}/{file_name(tile).removesuffix('.tif')}/{file_name(tile)}"


def is_far_from_ocean(tile: str) -> bool:
    south_deg, west_deg = tile_corner(tile)
    return south_deg in _NEVER_SEA_LATS and west_deg in _NEVER_SEA_LONS


@dataclass(frozen=True)
class TileList:
    """The tiles that a server says it has. A mirror may hold a part, or no list at all."""

    names: frozenset[str]

    @classmethod
    def parse(cls, text: str) -> "TileList":
        return cls(frozenset(lat + lon for lat, lon in _LISTED_NAME.findall(text)))

    def is_absent(self, tile: str) -> bool:
        """Only the list of the whole data set shows that a tile does not exist."""
        return len(self.names) >= _WHOLE_LIST_TILES and tile not in self.names
