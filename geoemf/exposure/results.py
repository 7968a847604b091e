"""What the exposure jobs return."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from geoemf._core.run.notices import Notice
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
    from geoemf.exposure.survey.survey import Survey
    from geoemf.exposure.zones.section import CrossSection
    from geoemf.exposure.zones.zone import Zone


Declaration = Literal["unconditional", "conditional", "none"]


def whole_metres(distance_m: float) -> int:
    """A distance as it is stated: rounded up to the metre."""
    return max(math.ceil(distance_m - 1e-9), 1)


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
    """The range from the nearest antenna at which the limits are met if all main beams coincide.

    Attributes
    ----------
    approach_distance_m : float
        Under `limits`, the class that keeps the public farthest away.
    classes, by_class_m, antenna_limits : mapping
        The limits, the distance in m and each antenna's limit, by the name of the class: 'public', and where they
        apply 'sensitive', 'occupational' and those chosen by use.
    sources : tuple of SourceLine
        The site's antennas, and then the listed stations that count.
    notes : tuple of Note
        The assumptions, each with a `code` and a `text`.
    """

    site: Site
    approach_distance_m: float
    limits: LimitClass
    classes: Mapping[str, LimitClass]
    by_class_m: Mapping[str, float]
    antenna_limits: Mapping[str, Sequence[DensityLimit]]
    background_quotient: float
    sources: tuple[SourceLine, ...]
    notes: tuple[Note, ...]
    provenance: Provenance

    @property
    def stated_distance_m(self) -> int:
        """Rounded up to the metre."""
        return whole_metres(self.approach_distance_m)


@dataclass(frozen=True)
class ExposureAssessment(JobResult):
    """The whole check. Geometry is in `ground.frame`, and heights such as `up_m` are on the ground's datum.

    Attributes
    ----------
    passed : bool or None
        False if anything exceeds. True if something was checked, all of it is clear, the zone stays off open
        ground and the buildings lie all round it. Otherwise None.
    declaration : str
        "unconditional", "conditional" or "none".
    conditions : tuple of Notice
        What the declaration rests on.
    ground_clearance_m : float or None
        The height above open ground up to which the limits for the public hold, in m.
    points, buildings : DataFrame, GeoDataFrame or None
        A row for each place. docs/exposure-results.md lists the columns.
    cures : Cures or None
        What would remove an excess.
    zones : tuple of Zone
        The governing one first. `buildable_height` is made from it.
    survey : Survey or None
        The `surface` raster, `closed_areas`, and the tables `floors`, `sensitive_places`, `workers`, `power_down` and
        `worksheets`. docs/rooftops.md explains them.
    notes : tuple of Note
        All the assumptions and gaps, with those of `distance`.
    """

    site: Site
    distance: ApproachDistance
    passed: bool | None
    declaration: Declaration
    conditions: tuple[Notice, ...]
    ground_clearance_m: float | None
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
    survey: Survey | None = None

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
