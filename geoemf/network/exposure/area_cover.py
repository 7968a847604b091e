"""Whether the check of an area covers the zones of its own masts, by the same tests as at a single site."""

import geopandas as gpd
import numpy as np
from numpy.typing import NDArray

from geoemf._core.geo.geodesy import WGS84
from geoemf._core.geo.shapes import reproject
from geoemf.exposure.case import ExposureCase
from geoemf.exposure.verdicts.cover import SURROUNDED_WITHIN_M, Masts, OpenGround, beyond_layer
from geoemf.network.exposure.screening import Circles

REACHES_GROUND, BEYOND_LAYER = GAPS_IN_COVER = ("reaches_ground", "beyond_layer")


def gaps_in_cover(
    case: ExposureCase, own: NDArray[np.intp], buildings: gpd.GeoDataFrame, circles: Circles, extra: float
) -> dict[str, NDArray[np.intp]]:
    """For each gap, those of the `own` antennas that have it. `extra` is what all other sources can add."""
    masts = Masts.of(case, own, extra)
    ground = OpenGround.around(case, masts, extra, is_for_heads=True)
    on_ground = np.isin(np.arange(len(masts.places_m)), ground.masts[ground.reached()])
    is_beyond = np.zeros(len(on_ground), bool)
    if not case.options.buildings_complete:
        rows = circles.outermost(masts.places_m, SURROUNDED_WITHIN_M)
        footprints = reproject(buildings.geometry.to_numpy()[rows], WGS84, case.ground.frame.crs)
        is_beyond = beyond_layer(case, masts, footprints, extra)
    return {REACHES_GROUND: own[on_ground[masts.of_antenna]], BEYOND_LAYER: own[is_beyond[masts.of_antenna]]}
