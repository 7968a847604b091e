"""A contour joins the edges of the 36 radials."""

from dataclasses import dataclass

import numpy as np
import shapely

from geoemf._core.units import FloatArray
from geoemf.population.headcount import Headcount
from geoemf.services.station import AZIMUTHS_DEG


def outline(edges_km: FloatArray) -> shapely.Polygon:
    """In metres east and north of the station."""
    azimuths = np.radians(AZIMUTHS_DEG)
    edges_m = np.maximum(edges_km * 1000, 0.01)  # a radial with no service must not pinch the ring
    return shapely.Polygon(np.column_stack([edges_m * np.sin(azimuths), edges_m * np.cos(azimuths)]))


@dataclass(frozen=True)
class Contour:
    """The threshold of a service contour is Emin, the least that its usable field can be."""

    threshold_dbuvm: float
    edges_km: FloatArray
    headcount: Headcount | None

    @property
    def polygon(self) -> shapely.Polygon:
        """In the plan's `frame`."""
        return outline(self.edges_km)

    @property
    def area_km2(self) -> float:
        return self.polygon.area / 1e6

    @property
    def population(self) -> int | None:
        return self.headcount.people if self.headcount else None
