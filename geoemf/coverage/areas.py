"""What a raster says as a whole: the area above each threshold, and where it has no result."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import shapely

from geoemf._core.geo.grid import Raster
from geoemf.coverage import outlines

if TYPE_CHECKING:
    from geoemf.population.cells import CellCensus
    from geoemf.population.headcount import Headcount


@dataclass(frozen=True)
class ServedArea:
    """The cells at or above a threshold, or with no threshold those in sight. Shapes are in the raster's CRS."""

    threshold_dbuvm: float | None
    area_km2: float
    outline: shapely.MultiPolygon
    headcount: Headcount | None  # None without population data
    rim_share: float  # of the rim, that the area reaches
    rim_arcs: shapely.MultiLineString
    meets_gap: bool

    @property
    def is_cut_off(self) -> bool:
        """The area goes on beyond the radius or into cells without data, so its figures are lower bounds."""
        return self.rim_share > 0 or self.meets_gap


@dataclass(frozen=True)
class Gap:
    """The cells within the radius that have no result."""

    mask: outlines.Mask
    share: float
    outline: shapely.MultiPolygon


def find_gap(raster: Raster, radius_m: float) -> Gap | None:
    """For a raster on a `Grid.around` its transmitter."""
    grid = raster.grid
    half_chords_m = np.sqrt(np.maximum(radius_m**2 - grid.y_m**2, 0)) - (np.abs(grid.y_m) > radius_m)
    is_within = np.abs(grid.x_m) <= half_chords_m[:, None]
    mask = is_within & np.isnan(raster.values)
    if not mask.any():
        return None
    return Gap(
        mask, float(np.count_nonzero(mask) / np.count_nonzero(is_within)), outlines.outline(mask, grid)
    )


def served_area(
    raster: Raster, threshold_dbuvm: float | None, radius_m: float, gap: Gap | None, census: CellCensus | None
) -> ServedArea:
    grid = raster.grid
    mask = raster.values >= (1 if threshold_dbuvm is None else threshold_dbuvm)
    on_rim = outlines.on_rim(mask, grid, radius_m)
    return ServedArea(
        threshold_dbuvm=threshold_dbuvm,
        area_km2=float(np.count_nonzero(mask) * grid.resolution_m**2 / 1e6),
        outline=outlines.outline(mask, grid),
        headcount=census.count(mask) if census else None,
        rim_share=float(on_rim.mean()),
        rim_arcs=outlines.arcs(on_rim, radius_m),
        meets_gap=gap is not None and outlines.touches(mask, gap.mask),
    )
