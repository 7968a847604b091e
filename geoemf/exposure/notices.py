"""The notes that follow from the ground, the checked places and the zone."""

import math
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from geoemf.antenna.model import Antenna
from geoemf.exposure.bounds import DECIDE
from geoemf.exposure.case import CheckedSolids, ExposureCase
from geoemf.exposure.classes import LimitClasses
from geoemf.exposure.field.near_field import size_m
from geoemf.exposure.kernels.records import POINT_SOURCE
from geoemf.exposure.notes import Note, listed, note
from geoemf.exposure.zones.zone import HEAD_HEIGHT_M, Zone
from geoemf.site.tables.antenna import AntennaSection

FAR_FROM_BUILDINGS_M = 500.0  # a mast this lonely may lie outside the layer
UNCHECKED_BEYOND_M = 20_000.0  # a mast with no building this near was checked against nothing

_DOUBTFUL_LEVEL_M = 1.0


def ground_notes(case: ExposureCase) -> Iterator[Note]:
    ground = case.ground
    if ground.terrain is None:
        yield note("flat-ground")
        levels_m = {a.name: a.ground_asl_m for a in case.sources.antennas if a.ground_asl_m is not None}
        if names := [name for name, m in levels_m.items() if abs(m - ground.site_m) > _DOUBTFUL_LEVEL_M]:
            yield note("ground-unused", antennas=listed(names))
        return
    if ground.terrain.is_surface_model:
        yield note("surface-model")
    yield from lift_notes(case)


def lift_notes(case: ExposureCase) -> Iterator[Note]:
    """Of antennas whose height counts from a level above the ground under them."""
    ground, antennas = case.ground, case.sources.antennas
    feet_m = case.sources.positions_m[:, 2] - [antenna.height_agl_m for antenna in antennas]
    lifts_m = feet_m - ground.at_m(*case.sources.positions_m[:, :2].T)
    if (excess_m := np.nanmax([0, *lifts_m])) > _DOUBTFUL_LEVEL_M:
        yield note("ground-above-dtm", excess_m=float(excess_m))


def tilt_notes(antennas: Iterable[Antenna]) -> Iterator[Note]:
    """Many data sheets write a downtilt as negative, which would lift the beam off every building."""
    if names := [antenna.name for antenna in antennas if _is_tilted_up(antenna)]:
        yield note("tilted-upward", antennas=listed(names))


def _is_tilted_up(antenna: Antenna) -> bool:
    mechanical_deg = antenna.downtilt_deg + antenna.downtilt_swing_deg
    if antenna.diameter_m or (mechanical_deg >= 0 and not antenna.electrical_tilt_deg):
        return False  # a dish points at its far end, and a pattern's own peak is checked as it is read
    electrical_deg = max(antenna.electrical_tilt_deg or (antenna.pattern.peak_downtilt_deg,))
    return antenna.pattern.has_vertical and mechanical_deg + electrical_deg < 0


def azimuth_notes(sections: Iterable[AntennaSection], antennas: Iterable[Antenna]) -> Iterator[Note]:
    """Arrays and listed attenuations carry their own bearings."""
    if names := [
        antenna.name
        for section, antenna in zip(sections, antennas, strict=False)
        if section.given("pattern", "model")
        and "azimuth_deg" not in section.model_fields_set
        and antenna.pattern.horizontal_beamwidth_deg is not None
    ]:
        yield note("azimuth-missing", antennas=listed(names))


def building_notes(case: ExposureCase, buildings: GeoDataFrame, loneliest_m: float) -> Iterator[Note]:
    options = case.options
    if count := int((buildings["height_source"] == "assumed").sum()):
        yield note(
            "heights-assumed",
            count=count,
            default_m=options.default_height_m,
            ceiling_m=options.height_ceiling_m,
        )
    if count := int((buildings["category"] == "unknown").sum()):
        yield note("uses-assumed", count=count)
    if options.wall_loss_db or options.roof_loss_db:
        yield note("building-loss", wall_db=options.wall_loss_db, roof_db=options.roof_loss_db)
    if FAR_FROM_BUILDINGS_M < loneliest_m < math.inf:
        yield note("no-buildings-near", distance_m=loneliest_m)
    is_loose = (buildings["quotient_bound"] > 1.01 * buildings["quotient"]) & (buildings["quotient"] > 0.1)
    if count := int(is_loose.sum()):
        yield note("loose-bound", count=count)
    for building, indices in antennas_indoors(case, buildings):
        names = [case.sources.antennas[index].name for index in indices]
        yield note("antenna-inside-building", antennas=listed(names), building=building)


def loneliest_mast_m(case: ExposureCase, buildings: GeoDataFrame) -> float:
    """The greatest distance from a mast to its nearest building; infinite if there is none."""
    masts = shapely.points(np.unique(case.sources.positions_m[:, :2], axis=0))
    shapes = buildings.geometry.dropna().to_numpy()
    return max(float(shapely.distance(shapes, mast).min(initial=math.inf)) for mast in masts)


def point_notes(case: ExposureCase, points: pd.DataFrame) -> Iterator[Note]:
    names = points["name"][points["height_agl_m"] < -_DOUBTFUL_LEVEL_M].tolist()
    if names and case.ground.terrain is not None:
        yield note("points-underground", points=listed(names))


def use_notes(limits: LimitClasses, applied: Collection[str]) -> Iterator[Note]:
    """Of the keys of limits_by_use whose class is none of those `applied`."""
    if uses := [name.removeprefix("use-") for name in limits.by_use.values() if name not in applied]:
        yield note("use-not-found", uses=listed(list(dict.fromkeys(uses))))


def antennas_indoors(case: ExposureCase, buildings: GeoDataFrame) -> Iterator[tuple[str, list[int]]]:
    """The id of each building of known height that has antennas below its roof, and their indices."""
    east_m, north_m, up_m = case.sources.positions_m.T
    is_host = buildings["hosts_mast"].fillna(False) & (buildings["height_source"] != "assumed")
    for host in buildings[is_host].itertuples():
        is_inside = shapely.contains_xy(host.geometry, east_m, north_m) & (up_m < host.roof_m)
        if is_inside.any():
            yield host.id, np.flatnonzero(is_inside).tolist()


def place_notes(tables: list[pd.DataFrame]) -> Iterator[Note]:
    """Of points and buildings together."""
    if not any(map(len, tables)):
        yield note("nothing-checked")
    counts = {
        "outside-dtm": [t["ground_source"] == "assumed" if "id" in t else t["up_m"].isna() for t in tables],
        "reactive-near-field": [t["reactive"] for t in tables],
    }
    for code, marks in counts.items():
        if count := sum(int(mark.sum()) for mark in marks):
            yield note(code, count=count)


def point_source_notes(case: ExposureCase, checked: list[list[CheckedSolids]]) -> Iterator[Note]:
    """Of what is clear only because panels of unknown length are taken as points.

    `checked` holds, for points and for buildings, the layers that make up their solids.
    """
    antennas = case.sources.antennas
    guessed = [replace(a, length_m=size_m(a) or None) if a.size_m is None else a for a in antennas]
    if all(guess.size_m == antenna.size_m for guess, antenna in zip(guessed, antennas, strict=True)):
        return
    as_panels, count = case.with_antennas(guessed, case.sources.positions_m), 0
    for layers in checked:
        fails = np.any([as_panels.prove(layer, DECIDE).quotient > 1 for layer in layers], axis=0)
        count += int(np.all([case.prove(layer[fails], DECIDE).is_clear for layer in layers], axis=0).sum())
    if count:
        yield note("point-source-too-close", count=count)


def zone_notes(case: ExposureCase, zone: Zone, stated_distance_m: float) -> Iterator[Note]:
    if zone.underside and zone.underside.lacks_terrain:
        yield note("zone-off-terrain")
    if zone.underside and (zone.underside.clearance.values <= HEAD_HEIGHT_M).any():
        yield note("zone-reaches-people", lowest_m=float(np.nanmin(zone.underside.clearance.values)))
    radiators = case.sources.radiators
    if zone.parts and (radiators["model"] > POINT_SOURCE).any():
        gaps_m = np.full(len(zone.mesh.vertices_m), np.inf)
        for radiator in radiators:
            offsets_m = zone.mesh.vertices_m - radiator["position_m"]
            aside_m = np.maximum(np.hypot(*offsets_m[:, :2].T) - radiator["body_radius_m"], 0)
            over_m = np.maximum(abs(offsets_m[:, 2]) - radiator["body_half_height_m"], 0)
            gaps_m = np.minimum(gaps_m, np.hypot(aside_m, over_m))
        reach_m = float(gaps_m.max(initial=0))
        if reach_m > stated_distance_m + zone.mesh.voxel_m:
            yield note("zone-beyond-distance", reach_m=reach_m)
