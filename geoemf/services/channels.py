"""The television channel or DAB block that a frequency stands for."""

from collections.abc import Mapping
from dataclasses import dataclass

from geoemf.services.values import Channels
from geoemf.site.services import VISION_ABOVE_EDGE_MHZ, NamedChannel

UHF_FROM_MHZ = 300.0
_TV_BAND_TOPS_MHZ = {1: 70, 2: 110, 3: UHF_FROM_MHZ, 4: 582, 5: float("inf")}


@dataclass(frozen=True)
class Channel:
    """Off every raster, `name` and `raster` (the table of planning values) are empty."""

    name: str
    raster: str
    low_mhz: float
    high_mhz: float

    @property
    def centre_mhz(self) -> float:
        return (self.low_mhz + self.high_mhz) / 2

    @property
    def width_mhz(self) -> float:
        return self.high_mhz - self.low_mhz

    @property
    def vision_mhz(self) -> float:
        return self.low_mhz + VISION_ABOVE_EDGE_MHZ


def find_channel(frequency_mhz: float, rasters: Mapping[str, Channels]) -> Channel | None:
    """The first channel whose centre or vision carrier this is: lists give one or the other."""
    for raster, table in rasters.items():
        for name, centre_mhz in zip(table.names, table.centres_mhz, strict=True):
            named = NamedChannel(name, raster, centre_mhz, table.width_mhz, bool(table.tv_systems))
            if named.has_carrier(frequency_mhz):
                low_mhz = centre_mhz - table.width_mhz / 2
                return Channel(name, raster, low_mhz, low_mhz + table.width_mhz)
    return None


def tv_band(frequency_mhz: float) -> int:
    """The broadcasting band, 1 to 5."""
    return next(band for band, top_mhz in _TV_BAND_TOPS_MHZ.items() if frequency_mhz < top_mhz)


def tv_directivity(frequency_mhz: float) -> str:
    """The table of ITU-R BT.419's receiving antenna for this band."""
    band = tv_band(frequency_mhz)
    return "uhf_directivity" if band > 3 else "band_3_directivity" if band == 3 else "band_1_directivity"
