"""The buildings of one area: all are screened, and those that could matter are searched as for a single site."""

import dataclasses
import functools
import json
from collections.abc import Callable
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from geoemf._core.geo.geodesy import destination
from geoemf._core.geo.shapes import Bounds, widened
from geoemf._core.run.provenance import notify
from geoemf._core.units import FloatArray
from geoemf.antenna.model import Antenna
from geoemf.exposure import doubts, notices
from geoemf.exposure.bounds import CLEAR, MEASURE, UNKNOWN
from geoemf.exposure.case import ExposureCase, field_options
from geoemf.exposure.classes import LimitClasses
from geoemf.exposure.field.sources import Sources
from geoemf.exposure.ground import Ground
from geoemf.exposure.mast_levels import own_mast_levels
from geoemf.exposure.verdicts.buildings import check_buildings
from geoemf.network.exposure.area_cover import GAPS_IN_COVER, gaps_in_cover
from geoemf.network.exposure.areas import NEAR_M, Area
from geoemf.network.exposure.masts import REACH, added_at_most
from geoemf.network.exposure.screening import Circles
from geoemf.network.parts.outcomes import Refusal, attempt
from geoemf.network.parts.runner import Shared
from geoemf.network.parts.store import Arrays, Note, PartStore, Receipt
from geoemf.site.tables.building import BuildingSection, ids_found
from geoemf.site.tables.exposure import ExposureSection
from geoemf.terrain.mosaic import Terrain
from geoemf.terrain.siting import may_be_above_sea_level

DOUBT_M = 500.0  # around a row that could not be read, and whose power is therefore unknown
LISTED_WHOLE = 1000  # so few buildings are all listed, however low their quotients
READ_MARGIN_M = 300.0  # so that a building comes with its parts

FINDINGS = (
    "quotient",
    "quotient_bound",
    "verdict",
    "reason",
    "field_vm",
    "limits",
    "main_source",
    "lat",
    "lon",
)
FINDINGS_OF_HEIGHT = ("height_agl_m", "floor", "height_m", "height_source", "entry_height_m")
FACTS = ("id", "residential", "name", "use", "category")

_USUAL_OVERHANG_M = 100.0
_NO_BUILDING_M = 1e9  # JSON has no infinity
_FAINT = 1e-4  # an antenna that could add less to a building goes into its bound only


@dataclass(frozen=True)
class Rules:
    """What all areas of a run share. `read` gives the buildings that touch a window."""

    read: Callable[[Bounds], gpd.GeoDataFrame]
    terrain: Terrain | None
    limits: LimitClasses
    options: ExposureSection
    stated: tuple[BuildingSection, ...]
    background: tuple[float, float]
    list_above: float


@dataclass(frozen=True)
class AreaTask:
    """`far` is the most that all other antennas add in the area. `doubts` are latitudes and longitudes."""

    store: PartStore
    key: str
    shared: Shared[Rules]
    area: Area
    antennas: tuple[Antenna, ...]
    installations: tuple[int, ...]
    reaches: NDArray[np.void]
    far: float
    doubts: FloatArray

    @property
    def rules(self) -> Rules:
        return self.shared.value


def area_part(task: AreaTask) -> Receipt | Refusal:
    """The part holds the listed buildings.

    The note has `counts`, the `classes` of limits that apply, the antennas with no ground (`unplaced`), and for
    each antenna the distance to the nearest building (`nearest_m`). It lists the antennas that have each
    of the `GAPS_IN_COVER`, and the `stated_ids` that were found.
    """
    return attempt(task.store, task.key, lambda: _calculate(task))


def listed_buildings(store: PartStore, key: str) -> dict[str, list]:
    """By column. `main_source` is a place among the task's antennas, or -1; `geometry` is WKB in WGS 84."""
    return json.loads(store.read(key, "listed")[0].tobytes())


def _calculate(task: AreaTask) -> tuple[Arrays, Note]:
    read = task.rules.read(widened(task.area.bounds_deg, READ_MARGIN_M))
    lost, placed = read[read["footprint"] == "none"], read[read["footprint"] != "none"]
    shapes = placed.geometry.to_numpy()
    counts = shapely.get_num_coordinates(shapes)
    lon, lat = shapely.get_coordinates(shapes)[np.cumsum(counts) - counts].T
    is_own = task.area.holds(lat, lon)  # by its first corner, each building has one area
    ground_m, all_circles = _mast_grounds_m(task), Circles.around(placed, task.area.frame)
    own, circles, case = placed[is_own], all_circles[is_own], functools.cache(lambda: _case(task, ground_m))
    _warn_of_sea_level_heights(task, ground_m)
    findings = _judge(task, own, circles, ~np.isnan(ground_m), case) if len(own) else pd.DataFrame()
    rows = np.flatnonzero(~np.isnan(ground_m))
    own_masts = np.flatnonzero(task.area.holds(task.reaches["lat"][rows], task.reaches["lon"][rows]))
    gaps = gaps_in_cover(case(), own_masts, placed, all_circles, task.far) if len(own_masts) else {}
    table = findings.reindex([*findings.index, *lost.index], columns=[*FINDINGS, *FINDINGS_OF_HEIGHT])
    table = table.astype(object).join(read[list(FACTS)])
    table.loc[lost.index, ["verdict", "reason"]] = UNKNOWN, doubts.NO_FOOTPRINT
    table["geometry"] = shapely.to_wkb(read.geometry[table.index].to_numpy(), hex=True)
    text = json.dumps(table.astype(object).where(table.notna(), None).to_dict("list"))
    return {"listed": np.frombuffer(text.encode(), np.uint8)}, {
        "counts": {"checked": len(own), **notices.assumed_counts(own)},
        **{gap: rows[gaps[gap]].tolist() if gaps else [] for gap in GAPS_IN_COVER},
        "stated_ids": sorted(ids_found(read, task.rules.stated)),
        "classes": sorted(task.rules.limits.names_for(own["use"].unique())),
        "unplaced": np.flatnonzero(np.isnan(ground_m)).tolist(),
        "nearest_m": np.minimum(circles.nearest_m(task.reaches), _NO_BUILDING_M).round().tolist(),
    }


def _mast_grounds_m(task: AreaTask) -> FloatArray:
    """With no terrain all stands on one plane, whatever the table declares."""
    ground_m = Ground(task.area.frame, 0.0, task.rules.terrain).at_lat_lon_m(
        task.reaches["lat"], task.reaches["lon"]
    )
    declared_m = np.array([antenna.ground_asl_m for antenna in task.antennas], float)
    return ground_m if task.rules.terrain is None else np.where(np.isnan(declared_m), ground_m, declared_m)


def _warn_of_sea_level_heights(task: AreaTask, ground_m: FloatArray) -> None:
    """Registers often give the height above sea level, which lifts an antenna clear of everything."""
    places = [
        f"{antenna.lat:.5f} {antenna.lon:.5f}"
        for antenna, level_m in zip(task.antennas, ground_m, strict=True)
        if may_be_above_sea_level(antenna.height_agl_m, antenna.ground_asl_m or level_m)
        and task.area.holds(np.array(antenna.lat), np.array(antenna.lon))
    ]
    if places:
        notify("heights-may-be-above-sea", places=list(dict.fromkeys(places)))


def _judge(
    task: AreaTask,
    buildings: gpd.GeoDataFrame,
    circles: Circles,
    is_placed: NDArray[np.bool_],
    make_case: Callable[[], ExposureCase],
) -> pd.DataFrame:
    """Findings for the buildings to list. All the others are proved clear."""
    extra = _extra(task, circles, task.reaches[~is_placed])
    powers, amplitudes = circles.sums(task.reaches[is_placed]) + np.array(task.rules.background)[:, None]
    most = np.maximum(powers, amplitudes**2)
    unread = np.array([(lat, lon, 0, 0, DOUBT_M) for lat, lon in task.doubts], REACH)
    is_in_doubt = np.isinf(circles.sums(unread)[0]) | (extra >= 1)
    is_open, list_above = is_in_doubt | (most + extra > 1), task.rules.list_above
    if not is_placed.any():
        return pd.DataFrame({"verdict": UNKNOWN, "reason": doubts.ANTENNA_LEFT_OUT}, buildings.index[is_open])
    is_whole = len(buildings) <= LISTED_WHOLE
    is_searched = is_whole | is_open | (most > list_above)
    if not is_searched.any():
        return pd.DataFrame()
    case = make_case()
    if not is_whole:  # what will not be listed needs no figure
        goal = MEASURE._replace(settle_below=max(list_above, MEASURE.settle_below))
        case = dataclasses.replace(case, goal=goal, faint=min(_FAINT, list_above / 500))
    found = check_buildings(case, buildings[is_searched], np.where(is_in_doubt, 0, extra)[is_searched]).table
    _warn_of_heights(case, found)
    found["main_source"] = found["main_source"].replace("", "-1").astype(int)
    is_voided = is_in_doubt[is_searched]
    found.loc[is_voided & (found["verdict"] == CLEAR), ["verdict", "reason"]] = (
        UNKNOWN,
        doubts.ANTENNA_LEFT_OUT,
    )
    found.loc[is_voided, ["quotient_bound", "entry_height_m"]] = np.nan
    return found if is_whole else found[needs_listing(found, list_above)]


def needs_listing(buildings: pd.DataFrame, list_above: float) -> pd.Series:
    return (buildings["verdict"] != CLEAR) | (buildings["quotient"] > list_above)


def _extra(task: AreaTask, circles: Circles, unplaced: NDArray[np.void]) -> FloatArray:
    """What the antennas that are not computed can add to each building."""
    # They are NEAR_M or more from the area, but a building may stick out of it toward them.
    overhang_m = np.maximum(
        task.area.gaps_m(circles.east_m, circles.north_m) + circles.radius_m, _USUAL_OVERHANG_M
    )
    closer = NEAR_M / np.maximum(NEAR_M - overhang_m, 1e-3)
    # Twice the far sum of amplitudes is in `far`, so this covers the cross term of the two groups.
    return task.far * closer**2 + added_at_most(*circles.sums(unplaced)) * (1 + task.far * closer**2)


def _case(task: AreaTask, ground_m: FloatArray) -> ExposureCase:
    """Each antenna is named by its place in the task."""
    frame, placed = task.area.frame, np.flatnonzero(~np.isnan(ground_m))
    antennas = [dataclasses.replace(task.antennas[index], name=str(index)) for index in placed]
    lat, lon = task.reaches["lat"][placed], task.reaches["lon"][placed]
    east_m, north_m = frame.to_local(lat, lon)
    ahead_east_m, ahead_north_m = frame.to_local(*destination(lat, lon, 0, 100))
    north_deg = np.degrees(np.arctan2(ahead_east_m - east_m, ahead_north_m - north_m))
    up_m = ground_m[placed] + [antenna.height_agl_m for antenna in antennas]
    rules, positions_m = task.rules, np.column_stack([east_m, north_m, up_m])
    sources = Sources.place(antennas, positions_m, field_options(rules.options), north_deg)
    ground = Ground(frame, float(np.median(ground_m[placed])), rules.terrain)
    installations = tuple(task.installations[index] for index in placed)
    levels = own_mast_levels(ground, antennas, positions_m) if rules.terrain else None
    return ExposureCase(sources, rules.limits, ground, rules.options, 1, levels, installations=installations)


def _warn_of_heights(case: ExposureCase, found: gpd.GeoDataFrame) -> None:
    """The two slips in a mast's height that make a roof look safe."""
    if hosts := [building for building, _ in notices.antennas_indoors(case, found)]:
        notify("antennas-inside-buildings", buildings=hosts)
    if case.ground.terrain is not None:
        list(notices.level_notes(case))  # making a note gives its warning
