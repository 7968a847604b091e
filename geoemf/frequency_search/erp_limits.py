"""The most ERP in each direction, as an authority would assign it."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geoemf._core.units import FloatArray
from geoemf.frequency_search.headroom import Headroom
from geoemf.plan.assignment.envelope import Envelope
from geoemf.services.station import AZIMUTHS_DEG
from geoemf.site.tables.plan import RADIALS
from geoemf.site.tables.restrictions import Sector

_ROUNDING_DB = 1e-9


@dataclass(frozen=True)
class ErpLimits:
    """The ERP on the 36 radials that harms nobody, rounded down to whole dB."""

    radial_erp_dbw: FloatArray

    @classmethod
    def within(cls, headrooms: Sequence[Headroom], ceiling_dbw: float) -> "ErpLimits":
        azimuth_deg = np.concatenate([AZIMUTHS_DEG, *(one.azimuth_deg for one in headrooms)])
        limit_dbw = np.concatenate([np.full(RADIALS, ceiling_dbw), *(one.limit_dbw for one in headrooms)])
        counts = limit_dbw <= ceiling_dbw
        greatest_dbw = Envelope(azimuth_deg[counts], limit_dbw[counts], (), ()).greatest_erp()[0]
        return cls(np.floor(greatest_dbw + _ROUNDING_DB))

    @property
    def max_erp_dbw(self) -> float:
        return float(self.radial_erp_dbw.max())

    @property
    def restrictions(self) -> str:
        """Below the maximum, as ``[plan.assigned] restrictions`` takes them: 100°-120°/3 dB; 300°-330°/4 dB."""
        attenuation_db = self.max_erp_dbw - self.radial_erp_dbw
        free = int(attenuation_db.argmin())  # from here, a sector across north stays in one piece
        radials, sectors = np.roll(np.arange(RADIALS), -free).tolist(), []
        for level_db, run in itertools.groupby(radials, attenuation_db.__getitem__):
            if level_db:
                first_deg, last_deg = AZIMUTHS_DEG[list(run)][[0, -1]]
                sectors.append(Sector(first_deg, last_deg, level_db, level_db))
        return "; ".join(map(str, sorted(sectors)))
