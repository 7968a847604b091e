"""A correction of a model that was fitted to measurements."""

from dataclasses import dataclass

from geoemf._core.run.provenance import notify
from geoemf.errors import InputError

_LIKE_FREQUENCY_RATIO = 1.25
_LIKE_HEIGHT_RATIO = 1.5


@dataclass(frozen=True, kw_only=True)
class Correction:
    """Adds offset_db + slope_db × log10(d / 1 km) + loss_share × L, where L is the model's loss beyond free space.

    d and L are held within the ranges that were measured, so nothing is extrapolated. The other members say what
    it was fitted for.
    """

    model: str
    offset_db: float
    slope_db: float
    loss_share: float
    distance_km: tuple[float, float]
    loss_db: tuple[float, float]
    site: str = ""
    lat: float = 0.0
    lon: float = 0.0
    frequency_mhz: float = 0.0
    rx_height_m: float = 0.0
    has_clutter: bool = False
    points: int = 0
    held_out_deviation_db: float = 0.0

    @property
    def terms(self) -> tuple[float, ...]:
        """As the kernels take it."""
        return tuple(
            map(float, (self.offset_db, self.slope_db, self.loss_share, *self.distance_km, *self.loss_db))
        )

    def announce(self, frequency_mhz: float, rx_height_m: float, has_clutter: bool, apart_km: float) -> None:
        """Say that a result is corrected, and where its case differs from the one that was measured."""
        notify(
            "corrected",
            site=self.site,
            points=self.points,
            nearest_km=self.distance_km[0],
            farthest_km=self.distance_km[1],
            deviation_db=self.held_out_deviation_db,
        )
        differs = {
            "frequency": not _is_like(frequency_mhz, self.frequency_mhz, _LIKE_FREQUENCY_RATIO),
            "height": not _is_like(rx_height_m, self.rx_height_m, _LIKE_HEIGHT_RATIO),
            "clutter": has_clutter != self.has_clutter,
            "site": apart_km > 0.1,
        }
        if ways := [way for way, is_so in differs.items() if is_so]:
            notify("correction-for-another-case", ways=ways)


def _is_like(value: float, other: float, ratio: float) -> bool:
    return value <= ratio * other and other <= ratio * value


def require_medians(time_percent: float, location_percent: float) -> None:
    """The share of the loss would shrink the allowance for time and locations too."""
    if (time_percent, location_percent) != (50, 50):
        raise InputError(
            f"time_percent = {time_percent:g} and location_percent = {location_percent:g}: a drive test gives "
            "medians, so a correction holds only for 50 % of time and locations. Set both to 50, or use no correction."
        )
