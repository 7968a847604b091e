"""The countries near a site. They tell land from sea, and name the files that come one to a country."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from geoemf._core.geo.shapes import Bounds, bounds_around, halves_of
from geoemf._core.run.provenance import DataSource
from geoemf.download.net.faults import TransferError

_FARTHEST_OFFSHORE_DEG = 0.2  # about the 12 miles of a territorial sea


@dataclass(frozen=True)
class Country:
    """`territory` is the land with its territorial sea, if the source draws that. Codes are ISO 3166's."""

    name: str
    alpha2: str
    alpha3: str
    land: Any
    territory: Any


@dataclass(frozen=True)
class Outlines:
    """Whole countries that may meet a window, from one source."""

    source: DataSource
    countries: Sequence[Country]

    def home(self, lat: float, lon: float) -> Country:
        """The smallest country around a point, or else the nearest, since outlines miss piers and islets."""
        point = shapely.Point(lon, lat)
        ranked = sorted(self.countries, key=lambda c: (c.territory.distance(point), c.territory.area))
        if not ranked or ranked[0].territory.distance(point) > _FARTHEST_OFFSHORE_DEG:
            raise TransferError(f"it has no country at {lat:.4f}, {lon:.4f}")
        return ranked[0]

    def meeting(self, bounds_deg: Bounds) -> list[Country]:
        return [country for country in self.countries if not clipped([country.land], bounds_deg).is_empty]

    def land_in(self, bounds_deg: Bounds) -> Any:
        return clipped([country.land for country in self.countries], bounds_deg)


def window_shape(bounds_deg: Bounds) -> Any:
    """A window as a geometry, in two parts across 180°."""
    return shapely.union_all([shapely.box(*half) for half in halves_of(bounds_deg)])


def clipped(areas: Sequence[Any], bounds_deg: Bounds) -> Any:
    """The union of areas, within a window."""
    return shapely.union_all(shapely.intersection(np.array(areas, dtype=object), window_shape(bounds_deg)))


Reader = Callable[[Bounds], Outlines]


class Countries:
    """Asks the sources only when an answer is needed, and a source that has failed not again."""

    def __init__(self, lat: float, lon: float, readers: Sequence[Reader]) -> None:
        self._lat, self._lon, self._readers = lat, lon, readers
        self._answers: dict[Reader, tuple[float, Outlines]] = {}
        self._faults: dict[Reader, TransferError] = {}

    def read(self, reader: Reader, radius_km: float) -> Outlines:
        """One source's outlines within a distance of the site."""
        if reader in self._faults:
            raise self._faults[reader]
        if reader not in self._answers or self._answers[reader][0] < radius_km:
            try:
                self._answers[reader] = (
                    radius_km,
                    reader(bounds_around(self._lat, self._lon, radius_km * 1000)),
                )
            except TransferError as error:
                self._faults[reader] = error
                raise
        return self._answers[reader][1]

    def best(self, radius_km: float) -> Outlines | None:
        """The outlines of the first source that knows the site's own country."""
        for reader in self._readers:
            with suppress(TransferError):
                outlines = self.read(reader, radius_km)
                outlines.home(self._lat, self._lon)
                return outlines
        return None

    def land_share(self, tile_deg: Bounds, radius_km: float) -> float | None:
        """How much of a tile is land, in the part of it that lies within a distance. None if unknown."""
        outlines = self.best(radius_km)
        near = clipped([window_shape(tile_deg)], bounds_around(self._lat, self._lon, radius_km * 1000))
        if outlines is None:
            return None
        return outlines.land_in(tile_deg).intersection(near).area / near.area if near.area else 0.0

    def is_ocean(self, tile_deg: Bounds, radius_km: float) -> bool:
        """Whether outlines bear out that a tile which a server lacks is open sea."""
        share = self.land_share(tile_deg, radius_km)
        return share is not None and share < 0.002
