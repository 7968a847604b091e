"""The notes that follow from the ground, the antennas, the checked places and the zone."""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from geoemf._core.rounding import down, up
from geoemf.antenna.model import Antenna
from geoemf.exposure import doubts
from geoemf.exposure.bounds import UNKNOWN
from geoemf.exposure.case import ExposureCase
from geoemf.exposure.classes import LimitClasses
from geoemf.exposure.field import worst_case
from geoemf.exposure.kernels.records import POINT_SOURCE
from geoemf.exposure.notes import Note, remark, warning
from geoemf.exposure.verdicts.conclusion import Cover
from geoemf.exposure.verdicts.cover import OpenGround
from geoemf.exposure.verdicts.points import UNDERGROUND_M
from geoemf.exposure.zones.zone import Zone
from geoemf.site.tables.exposure import ExposureSection

FAR_FROM_BUILDINGS_M = 500.0  # a mast this lonely may lie outside the layer
UNCHECKED_BEYOND_M = 20_000.0  # a mast with no building this near was checked against nothing

_DOUBTFUL_LEVEL_M = 1.0
_TOLD_ELSEWHERE = (doubts.REACTIVE, doubts.OUTSIDE_DTM)


def ground_notes(case: ExposureCase) -> Iterator[Note]:
    ground = case.ground
    if ground.terrain is None:
        yield warning("flat-ground")
        levels_m = {a.name: a.ground_asl_m for a in case.sources.antennas if a.ground_asl_m is not None}
        if names := [name for name, m in levels_m.items() if abs(m - ground.site_m) > _DOUBTFUL_LEVEL_M]:
            yield warning("ground-unused", antennas=names)
        return
    if ground.terrain.is_surface_model:
        yield warning("surface-model")
    yield from level_notes(case)


def level_notes(case: ExposureCase) -> Iterator[Note]:
    """Of masts whose foot the data put at more than one level."""
    antennas = case.sources.antennas
    rows = [row for row, antenna in enumerate(antennas) if not antenna.roof]
    positions_m = case.sources.positions_m[rows]
    feet_m = positions_m[:, 2] - [antennas[row].height_agl_m for row in rows]
    lift_m = np.nanmax([0, *(feet_m - case.ground.at_m(*positions_m[:, :2].T))])
    offsets_m = case.mast_levels.offsets_m[rows] if case.mast_levels else np.zeros((len(rows), 2))
    lower_m, higher_m = abs(offsets_m).max(axis=0, initial=0)
    if lift_m > _DOUBTFUL_LEVEL_M:
        yield warning("ground-above-dtm", excess_m=up(lift_m, 1))
    if higher_m > _DOUBTFUL_LEVEL_M:
        yield warning("ground-below-dtm", depth_m=up(higher_m, 1))
    if np.isclose(offsets_m[:, 0], -feet_m)[feet_m > 0].any():
        yield warning("height-from-sea-level")
    elif lower_m > lift_m + _DOUBTFUL_LEVEL_M:
        yield warning("ground-may-be-roof", depth_m=up(lower_m, 1))


def antenna_notes(antennas: Collection[Antenna]) -> Iterator[Note]:
    """Of what is not known of them, and of tilts: many data sheets write a downtilt as negative."""
    if names := [antenna.name for antenna in antennas if _is_tilted_up(antenna)]:
        yield warning("tilted-upward", antennas=names)
    codes = {
        doubts.AZIMUTH_ASSUMED: (warning, "azimuth-missing"),
        doubts.STATION_HEIGHT: (warning, "station-height-unknown"),
        doubts.GENERIC_PATTERN: (remark, "generic-pattern"),
        doubts.GAIN_ASSUMED: (remark, "gain-assumed"),
        doubts.SIZE_UNKNOWN: (remark, "size-assumed"),
    }
    found = [(antenna.name, worst_case.doubts_of(antenna)) for antenna in antennas]
    for doubt, (make, code) in codes.items():
        if names := [name for name, own in found if doubt in own]:
            yield make(code, antennas=names)


def _is_tilted_up(antenna: Antenna) -> bool:
    mechanical_deg = antenna.downtilt_deg + antenna.downtilt_swing_deg
    if antenna.diameter_m or (mechanical_deg >= 0 and not antenna.electrical_tilt_deg):
        return False  # a dish points at its far end, and a pattern's own peak is checked as it is read
    electrical_deg = max(antenna.electrical_tilt_deg or (antenna.pattern.peak_downtilt_deg,))
    return antenna.pattern.has_vertical and mechanical_deg + electrical_deg < 0


def assumed_counts(buildings: pd.DataFrame) -> dict[str, int]:
    """Of buildings as they were read, how many lack each fact."""
    marks = {
        "heights_assumed": buildings["height_m"].isna() & (buildings["footprint"] != "none"),
        "heights_from_levels": buildings["height_source"] == "levels",
        "parts_assumed": buildings["has_open_part"] & buildings["height_m"].notna(),
        "uses_assumed": buildings["category"] == "unknown",
    }
    return {name: int(mark.sum()) for name, mark in marks.items()}


def assumption_notes(options: ExposureSection, counts: Mapping[str, int]) -> Iterator[Note]:
    """`counts` are those of `assumed_counts`."""
    ceiling_m = options.height_ceiling_m
    if count := counts["heights_assumed"]:
        yield warning("heights-assumed", count=count, default_m=options.default_height_m, ceiling_m=ceiling_m)
    if count := counts["parts_assumed"]:
        yield warning("part-heights-assumed", count=count, ceiling_m=ceiling_m)
    if count := counts["heights_from_levels"]:
        yield remark("heights-from-levels", count=count)
    if count := counts["uses_assumed"]:
        yield remark("uses-assumed", count=count)
    if options.wall_loss_db or options.roof_loss_db:
        yield remark("building-loss", wall_db=options.wall_loss_db, roof_db=options.roof_loss_db)


def layer_notes(case: ExposureCase, buildings: GeoDataFrame, loneliest_m: float) -> Iterator[Note]:
    if FAR_FROM_BUILDINGS_M < loneliest_m < math.inf:
        yield warning("no-buildings-near", distance_m=round(loneliest_m))
    for building, indices in antennas_indoors(case, buildings):
        names = [case.sources.antennas[index].name for index in indices]
        yield warning("antenna-inside-building", antennas=names, building=building)


def loneliest_mast_m(case: ExposureCase, buildings: GeoDataFrame) -> float:
    """The greatest distance from a mast to its nearest building; infinite if there is none."""
    masts = shapely.points(np.unique(case.sources.positions_m[:, :2], axis=0))
    shapes = buildings.geometry.dropna().to_numpy()
    return max(float(shapely.distance(shapes, mast).min(initial=math.inf)) for mast in masts)


def point_notes(case: ExposureCase, points: pd.DataFrame) -> Iterator[Note]:
    names = points["name"][points["height_agl_m"] < -UNDERGROUND_M].tolist()
    if names and case.ground.terrain is not None:
        yield warning("points-underground", points=names)


def use_notes(limits: LimitClasses, applied: Collection[str]) -> Iterator[Note]:
    """Of the keys of limits_by_use whose class is none of those `applied`."""
    if uses := [name.removeprefix("use-") for name in limits.by_use.values() if name not in applied]:
        yield warning("use-not-found", uses=list(dict.fromkeys(uses)))


def antennas_indoors(case: ExposureCase, buildings: GeoDataFrame) -> Iterator[tuple[str, list[int]]]:
    """The id of each building of known height that has antennas below its roof, and their indices."""
    east_m, north_m, up_m = case.sources.positions_m.T
    is_host = (buildings["hosts_mast"] & buildings["reactive"]).fillna(False)
    for host in buildings[is_host & (buildings["height_source"] != "assumed")].itertuples():
        is_inside = shapely.contains_xy(host.geometry, east_m, north_m) & (up_m < host.roof_m)
        if is_inside.any():
            yield host.id, np.flatnonzero(is_inside).tolist()


def place_notes(tables: list[pd.DataFrame]) -> Iterator[Note]:
    """Of points and buildings together."""
    if not any(map(len, tables)):
        yield warning("nothing-checked")
    counts = {
        "outside-dtm": [t["ground_source"] == "assumed" if "id" in t else t["up_m"].isna() for t in tables],
        "reactive-near-field": [t["reactive"] for t in tables],
    }
    for code, marks in counts.items():
        if count := sum(int(mark.sum()) for mark in marks):
            yield warning(code, count=count)
    yield from reason_notes(tables, _TOLD_ELSEWHERE)


def reason_notes(tables: Iterable[pd.DataFrame], but_for: Collection[str] = ()) -> Iterator[Note]:
    """For each reason, the buildings and points that it leaves unknown, and the way out."""
    names: dict[str, list[str]] = {}
    for table in tables:
        unknown = table[table["verdict"] == UNKNOWN]
        for name, reason in zip(unknown["id" if "id" in table else "name"], unknown["reason"], strict=True):
            names.setdefault(reason, []).append(name)
    for reason in (reason for reason in doubts.NEEDS if reason in names and reason not in but_for):
        code = "point-source-too-close" if reason == doubts.SIZE_UNKNOWN else "verdict-unknown"
        yield warning(code, count=len(names[reason]), places=names[reason], reason=reason)


def cover_notes(ground: OpenGround, cover: Cover, has_places: bool) -> Iterator[Note]:
    if not cover.is_off_ground:
        reasons = ground.reasons()
        if (ground.reached() & ground.lacks_terrain).any():
            yield warning("zone-off-terrain")
        if "" in reasons:
            yield warning("zone-reaches-people", lowest_m=down(cover.clearance_m or 0.0, 1))
        elif reasons:
            yield warning(
                "ground-unknown", reason=next(reason for reason in doubts.NEEDS if reason in reasons)
            )
    if has_places and not cover.is_within_layer:
        yield warning("zone-beyond-layer")


def zone_notes(case: ExposureCase, zone: Zone, stated_distance_m: float) -> Iterator[Note]:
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
            yield warning("zone-beyond-distance", reach_m=up(reach_m, 1))
