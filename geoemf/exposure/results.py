"""What the exposure jobs return."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from geoemf._core.run.provenance import JobResult, Provenance
from geoemf.antenna.model import Antenna
from geoemf.exposure.limits.far_field import DensityLimit, LimitClass
from geoemf.exposure.notes import Note
from geoemf.site.model import Site

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from pandas import DataFrame

    from geoemf._core.geo.grid import Raster
    from geoemf.exposure.ground import Ground
    from geoemf.exposure.mitigation import Cures
    from geoemf.exposure.zones.section import CrossSection
    from geoemf.exposure.zones.zone import Zone


@dataclass(frozen=True)
class SourceLine:
    """One antenna and band against the governing limits. `distance_m` is its own, with the others off."""

    antenna: Antenna
    mean_eirp_w: float
    limit: DensityLimit
    distance_m: float
    far_field_from_m: float
    near_field_model: str


@dataclass(frozen=True)
class ApproachDistance(JobResult):
    """The range at which the limits are met if all main beams coincide, from the nearest antenna.

    `limits` is the class that keeps the public farthest away. `classes` and `by_class_m` hold every class by
    name: 'public', and where they apply 'sensitive', 'occupational' and those chosen by use.
    """

    site: Site
    approach_distance_m: float
    limits: LimitClass
    classes: Mapping[str, LimitClass]
    by_class_m: Mapping[str, float]
    background_quotient: float
    sources: tuple[SourceLine, ...]
    notes: tuple[Note, ...]
    provenance: Provenance

    @property
    def stated_distance_m(self) -> int:
        """Rounded up to the metre."""
        return max(math.ceil(self.approach_distance_m - 1e-9), 1)


@dataclass(frozen=True)
class ExposureAssessment(JobResult):
    """The whole check. docs/exposure.md lists the columns of `points` and `buildings`.

    `passed` is False if anything exceeds, True if something was checked and all of it is clear, else None.
    Geometry is in `ground.frame`, and heights (`antenna_heights_m`, `up_m`, `base_m` …) on the ground's datum.
    `zones` starts with the governing one, from which `buildable_height` is made. `notes` are all the
    assumptions and gaps, those of `distance` included.
    """

    site: Site
    distance: ApproachDistance
    passed: bool | None
    ground: Ground
    antenna_heights_m: tuple[float, ...]
    points: DataFrame | None
    buildings: GeoDataFrame | None
    cures: Cures | None
    zones: tuple[Zone, ...]
    sections: tuple[CrossSection, ...]
    buildable_height: Raster | None
    notes: tuple[Note, ...]
    provenance: Provenance

    @property
    def counts(self) -> dict[str, dict[str, int]]:
        """For 'points' and 'buildings', how many got each verdict."""
        tables = {"points": self.points, "buildings": self.buildings}
        return {
            name: {
                verdict: 0 if table is None else int((table["verdict"] == verdict).sum())
                for verdict in ("exceeds", "unknown", "clear")
            }
            for name, table in tables.items()
        }
