"""The feed line, and the transmitter that an ERP needs."""

from dataclasses import dataclass

from geoemf._core.units import DIPOLE_GAIN_DBI, EIRP_PER_ERP, from_db
from geoemf.site.tables.antenna import AntennaSection

# Usual steps of FM and TV transmitters' catalogues, not any one maker's.
USUAL_RATINGS_W = (
    *(10.0, 20.0, 30.0, 50.0, 100.0, 150.0, 250.0, 300.0, 500.0),
    *(1e3, 1.5e3, 2e3, 2.5e3, 3e3, 3.5e3, 5e3, 10e3, 15e3, 20e3, 30e3, 40e3),
)


@dataclass(frozen=True)
class FeedLine:
    """A bare `feeder_loss_db` is a cable loss with no type or length."""

    cable_type: str | None = None
    length_m: float | None = None
    loss_db_per_100m: float | None = None
    cable_loss_db: float = 0.0
    combiner_loss_db: float = 0.0
    other_loss_db: float = 0.0
    transmitter_ratings_w: tuple[float, ...] = USUAL_RATINGS_W

    @property
    def total_loss_db(self) -> float:
        return self.cable_loss_db + self.combiner_loss_db + self.other_loss_db

    def smallest_rating_w(self, power_w: float) -> float | None:
        """The smallest transmitter that gives this power; None if none does."""
        return min(
            (rating for rating in self.transmitter_ratings_w if rating >= power_w * (1 - 1e-9)), default=None
        )


def feed_line(section: AntennaSection) -> FeedLine:
    """The feed line that a section describes."""
    feeder = section.feeder
    if feeder is None:
        return FeedLine(cable_loss_db=section.feeder_loss_db or 0.0)
    return FeedLine(
        cable_type=feeder.cable_type,
        length_m=feeder.length_m,
        loss_db_per_100m=feeder.loss_db_per_100m,
        cable_loss_db=(feeder.length_m or 0.0) * (feeder.loss_db_per_100m or 0.0) / 100,
        combiner_loss_db=feeder.combiner_loss_db,
        other_loss_db=feeder.other_loss_db,
        transmitter_ratings_w=feeder.transmitter_ratings_w or USUAL_RATINGS_W,
    )


def erp_per_watt(gain_dbi: float, is_gain_in_dbd: bool) -> float:
    """1.64 and 2.15 dB differ by 0.002 dB, enough for 100 W into 10 dBd to break a licence for 1 kW.

    So a gain in dBd gives the ERP exactly, and one in dBi gives the EIRP exactly.
    """
    return from_db(gain_dbi - DIPOLE_GAIN_DBI) if is_gain_in_dbd else from_db(gain_dbi) / EIRP_PER_ERP
