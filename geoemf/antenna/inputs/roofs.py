"""Antennas whose height is given above the roof of the building under them."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from geoemf._core.geo.geodesy import WGS84, LocalFrame
from geoemf._core.geo.shapes import bounds_around, reproject
from geoemf._core.run.provenance import notify, recording_silently
from geoemf.antenna.model import Antenna, Roof
from geoemf.errors import InputError
from geoemf.readers.buildings.heights import LOWEST_LEVEL_M
from geoemf.readers.buildings.layer import read_buildings
from geoemf.site.model import Site

_OVER_THE_EDGE_M = 2.0  # a pole on the parapet, or an outline that is a little off
_WINDOW_M = 300.0  # so that a building comes with its parts


def on_roofs(site: Site, antennas: Sequence[Antenna], frame: LocalFrame) -> tuple[Antenna, ...]:
    """The site's antennas, with the roof's height added where that is what they count from."""
    if not site.data.buildings:
        raise InputError(
            f"{site.source}, [[antenna]] height_above_roof_m needs the building under the antenna. Name its layer "
            "in [data] buildings, or give height_agl_m."
        )
    radius_m = _WINDOW_M + max(math.hypot(antenna.east_m, antenna.north_m) for antenna in antennas)
    with recording_silently():  # what the layer warns of is for the job that checks its buildings to say
        window_deg = bounds_around(frame.lat, frame.lon, radius_m)
        buildings = read_buildings(site.data.buildings, window_deg, stated=site.buildings)
    roofs = [
        _roof(site, building, *body)
        for building in buildings[buildings["footprint"].isin(["mapped", "repaired"])].itertuples()
        for body in building.bodies or [(building.geometry, building.height_m, building.tallest_m)]
    ]
    footprints = reproject(np.array([roof.footprint for roof in roofs], object), WGS84, frame.crs)
    placed = []
    for antenna, section in zip(antennas, site.antennas, strict=True):
        if section.height_above_roof_m is None:
            placed.append(antenna)
            continue
        gaps_m = shapely.distance(footprints, shapely.Point(antenna.east_m, antenna.north_m))
        if not gaps_m.min(initial=math.inf) <= _OVER_THE_EDGE_M:
            raise InputError(
                f"{site.source}, [[antenna]] {antenna.name}: height_above_roof_m is given, but no building of "
                f"{site.data.buildings.path.name} stands under {antenna.lat:.6f}, {antenna.lon:.6f}. Correct the "
                "position, or give height_agl_m."
            )
        # Where outlines overlap, the antenna is most likely on the highest, but may be on any.
        under = [roofs[row] for row in np.flatnonzero(gaps_m == gaps_m.min())]
        roof = replace(
            max(under, key=lambda each: each.height_m), least_m=min(each.least_m for each in under)
        )
        roof = replace(roof, tallest_m=max(each.tallest_m for each in under))
        placed.append(replace(antenna, height_agl_m=roof.height_m + section.height_above_roof_m, roof=roof))
    for roof in {
        a.roof.building_id: a.roof for a in placed if a.roof and a.roof.least_m < a.roof.tallest_m
    }.values():
        values = {"height_m": roof.height_m, "least_m": roof.least_m, "tallest_m": roof.tallest_m}
        notify("roof-height-in-doubt", building=roof.building_id, **values)
    return tuple(placed)


def _roof(site: Site, building: Any, footprint: Any, height_m: float, tallest_m: float) -> Roof:
    options = site.exposure
    if math.isnan(height_m):
        return Roof(
            building.id,
            footprint,
            options.default_height_m,
            LOWEST_LEVEL_M,
            options.height_ceiling_m,
            is_assumed=True,
        )
    if math.isinf(tallest_m) or building.has_open_part:
        tallest_m = max(height_m, options.height_ceiling_m)
    # A building that takes its height from a part may be lower under the antenna.
    is_uneven = bool(building.part_ids) and not building.bodies and building.height_source != "stated"
    least_m = LOWEST_LEVEL_M * building.levels if building.height_source == "levels" else height_m
    return Roof(
        building.id, footprint, height_m, min(LOWEST_LEVEL_M if is_uneven else least_m, height_m), tallest_m
    )
