"""The television channel or DAB block that a frequency stands for."""

from dataclasses import dataclass

from geoemf.services.values import Channels, PlanningValues
from geoemf.site.tables.plan import ServiceName, TvSystem

VISION_ABOVE_EDGE_MHZ = 1.25
UHF_FROM_MHZ = 300.0
_NEAR_MHZ = 0.2  # takes in a carrier's offset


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
    def vision_mhz(self) -> float:
        return self.low_mhz + VISION_ABOVE_EDGE_MHZ


def find_channel(
    frequency_mhz: float, service: ServiceName, system: TvSystem, values: PlanningValues
) -> Channel:
    """The channel whose centre or vision carrier this is: lists give one or the other."""
    if service == "dab":
        rasters = ["dab_blocks"]
    else:
        rasters = ["uhf_channels", "vhf_b_channels", "vhf_d_channels"]
        if system != "B/G":
            rasters = [rasters[0], rasters[2], rasters[1]]
    for raster in rasters:
        table: Channels = getattr(values, raster)
        for name, centre_mhz in zip(table.names, table.centres_mhz, strict=True):
            low_mhz = centre_mhz - table.width_mhz / 2
            is_vision = service != "dab" and abs(frequency_mhz - low_mhz - VISION_ABOVE_EDGE_MHZ) < _NEAR_MHZ
            if is_vision or abs(frequency_mhz - centre_mhz) < _NEAR_MHZ:
                return Channel(name, raster, low_mhz, low_mhz + table.width_mhz)
    width_mhz = getattr(values, rasters[0]).width_mhz
    low_mhz = frequency_mhz - (VISION_ABOVE_EDGE_MHZ if service == "tv-analogue" else width_mhz / 2)
    return Channel("", "", low_mhz, low_mhz + width_mhz)
