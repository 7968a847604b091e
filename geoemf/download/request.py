"""What a source is asked for, and what it gives."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from geoemf._core.geo.shapes import Bounds, bounds_around
from geoemf._core.run.notices import Notice
from geoemf._core.run.provenance import DataSource

if TYPE_CHECKING:
    from geoemf.download.countries import Countries
    from geoemf.terrain.mosaic import Terrain


@dataclass(frozen=True)
class Request:
    """The square around a circle. A source writes what it cuts out for it into `folder`."""

    lat: float
    lon: float
    radius_km: float
    folder: Path
    countries: "Countries"
    terrain: Callable[[], "Terrain | None"]

    @property
    def bounds_deg(self) -> Bounds:
        return bounds_around(self.lat, self.lon, self.radius_km * 1000)


@dataclass(frozen=True)
class Delivery:
    """Each file with its source. There is none where there is nothing to give, such as sea far inland.

    `remarks` are for every result that uses it. `gap` says what is still lacking, and why.
    """

    files: dict[Path, DataSource]
    sea_tiles: tuple[str, ...] = ()
    remarks: tuple[Notice, ...] = ()
    gap: str = ""
