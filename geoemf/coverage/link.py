"""What a propagation model is told besides the terrain profile."""

from dataclasses import dataclass

from geoemf.propagation.p1546.curves import Curves


@dataclass(frozen=True, kw_only=True)
class Link:
    """The transmitter, the receiver and the climate, which all paths of one raster share."""

    frequency_mhz: float
    polarization: str = "H"  # H, V or M (mixed)
    tx_lat: float
    tx_lon: float
    tx_height_m: float  # above the ground
    tx_clutter_m: float = 0.0  # the height of the trees or buildings around the mast
    rx_height_m: float = 10.0
    time_percent: float = 50.0
    location_percent: float = 50.0
    location_spread_db: float = 5.5
    delta_n: float = 45.0
    n0: float = 325.0
    warm_sea: bool = False
    curves: Curves | None = None  # the user's copy of the tables of ITU-R P.1546
