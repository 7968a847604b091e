"""The whole survey of a site whose places have been checked."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from geoemf._core.geo.grid import Raster
from geoemf._core.run.progress import tracking
from geoemf.exposure import doubts
from geoemf.exposure.bounds import CLEAR, DECIDE, EXCEEDS, UNKNOWN
from geoemf.exposure.case import CheckedSolids, ExposureCase
from geoemf.exposure.classes import OCCUPATIONAL, PUBLIC
from geoemf.exposure.field.sources import approach_distance_m, body_reach_m
from geoemf.exposure.ground import HEAD_HEIGHT_M
from geoemf.exposure.solids import Solids
from geoemf.exposure.survey import surface
from geoemf.exposure.survey.barriers import ClosedArea, closed_areas
from geoemf.exposure.survey.facades import Facades, facades
from geoemf.exposure.survey.power_down import power_down_rows
from geoemf.exposure.survey.storeys import floor_table, judged, storeys, worst_of_parts
from geoemf.exposure.survey.worksheets import worksheets
from geoemf.exposure.verdicts.building_solids import BuildingSolids
from geoemf.exposure.verdicts.buildings import CheckedBuildings
from geoemf.exposure.verdicts.cover import Masts, OpenGround
from geoemf.exposure.verdicts.judge import Places
from geoemf.exposure.verdicts.points import CheckedPoints

REACH_IN_DISTANCES = 10
SENSITIVE_WITHIN_M = 100.0

_WORTH_LISTING = 0.01
_MOST_FACADES = 40


@dataclass(frozen=True)
class Survey:
    """docs/rooftops.md lists the columns of the tables. Shapes are in the site's frame.

    `surface` is under the limits for the general public. `workers_verdict` is None if there are no limits for them.
    """

    surface: Raster
    closed_areas: tuple[ClosedArea, ...]
    floors: pd.DataFrame | None
    sensitive_places: pd.DataFrame | None
    workers: pd.DataFrame | None
    workers_verdict: str | None
    power_down: pd.DataFrame
    worksheets: pd.DataFrame | None
    facades: Facades | None


@dataclass(frozen=True)
class _Workplaces:
    """Roofs, listed points, or the ground. Several solids may have one name."""

    kind: str
    names: np.ndarray
    case: ExposureCase
    places: Places


def survey(
    case: ExposureCase,
    buildings: CheckedBuildings | None,
    points: CheckedPoints | None,
    is_within_layer: bool,
) -> Survey:
    masts_m = case.sources.positions_m[:, :2]
    radius_m = np.hypot(*masts_m.T).max() + REACH_IN_DISTANCES * max(
        np.ceil(approach_distance_m(case.fields[case.governing])), 1
    )
    grid = surface.surface_grid(case, radius_m)
    solids = buildings.solids if buildings and len(buildings.solids.footprints) else None
    with tracking("Survey", 4) as advance:
        rows = (
            np.flatnonzero(shapely.intersects(solids.footprints, shapely.box(*grid.bounds)))
            if solids
            else None
        )
        roofs, is_assumed = _roofs(case, solids, rows)
        blocks = surface.blocks_of(case, grid, roofs)
        bounds = {PUBLIC: surface.block_bounds(case, PUBLIC, blocks, roofs)}
        if OCCUPATIONAL in case.fields:
            bounds[OCCUPATIONAL] = surface.block_bounds(
                case, OCCUPATIONAL, blocks, roofs, _reach_m(case, OCCUPATIONAL)
            )
        areas = [
            area for name in bounds for area in closed_areas(name, blocks, roofs, bounds[name], is_assumed)
        ]
        advance(1)
        floors = sensitive = skin = None
        if buildings and solids:
            floors, sensitive, skin = _of_buildings(case, buildings.table, solids, radius_m)
        advance(1)
        workplaces = list(_workplaces(case, solids, points))
        workers = _workers(workplaces) if OCCUPATIONAL in case.fields else None
        advance(1)
        power_down = _power_down(workplaces, list(bounds))
        raster = surface.surface_raster(blocks, roofs, *bounds[PUBLIC])
        advance(1)
    return Survey(
        surface=raster,
        closed_areas=tuple(areas),
        floors=floors,
        sensitive_places=sensitive,
        workers=workers,
        workers_verdict=None if workers is None else _verdict(workers, buildings, is_within_layer),
        power_down=power_down,
        worksheets=points and worksheets(case, points.table, points.classes),
        facades=skin,
    )


def _reach_m(case: ExposureCase, class_name: str) -> float:
    """From the site, the range that holds a class's zone."""
    field = case.worst.fields[class_name]
    return float((np.hypot(*field.sources["position_m"][:, :2].T) + body_reach_m(field)).max())


def _roof_places(case: ExposureCase, solids: BuildingSolids, rows: np.ndarray) -> Places:
    return storeys(case, solids, rows, solids.storeys[rows], HEAD_HEIGHT_M)


def _roofs(
    case: ExposureCase, solids: BuildingSolids | None, rows: np.ndarray | None
) -> tuple[surface.Roofs, np.ndarray]:
    """And the marks of those whose height is not known."""
    if solids is None or rows is None:
        nothing, no_marks = np.zeros(0, object), np.zeros(0, bool)
        return surface.Roofs(CheckedSolids(Solids.points([]), nothing, nothing), nothing, no_marks), no_marks
    places = _roof_places(case, solids, rows)
    roofs = surface.Roofs(places.possible[0], solids.footprints[rows], places.gaps[doubts.OUTSIDE_DTM])
    return roofs, solids.least_m[rows] < solids.tallest_m[rows]


def _of_buildings(
    case: ExposureCase, table: GeoDataFrame, solids: BuildingSolids, radius_m: float
) -> tuple[pd.DataFrame, pd.DataFrame, Facades]:
    """The floors, the sensitive places and the façades."""
    gap_m = shapely.distance(table.geometry.to_numpy(), shapely.multipoints(case.sources.positions_m[:, :2]))
    is_notable = (table["quotient_bound"] > _WORTH_LISTING) | (table["verdict"] != CLEAR)
    owners = pd.Series(solids.whole.owners)
    in_reach = owners.isin(table["id"][is_notable | (gap_m <= max(radius_m, SENSITIVE_WITHIN_M))])
    near = table.assign(distance_m=gap_m)[gap_m <= SENSITIVE_WITHIN_M]
    is_sensitive = [any(kind == "sensitive" for _, kind in case.limits.split_use(use)) for use in near["use"]]
    columns = [
        "id",
        "name",
        "use",
        "distance_m",
        "field_vm",
        "quotient",
        "quotient_bound",
        "verdict",
        "reason",
    ]
    sensitive = pd.DataFrame(near.loc[np.array(is_sensitive, bool), columns]).sort_values("distance_m")
    # A building whose verdict is unknown keeps that colour.
    shown = table[is_notable & (table["verdict"] != UNKNOWN)].nlargest(_MOST_FACADES, "quotient")
    skin = facades(case, solids, np.flatnonzero(owners.isin(shown["id"])))
    most = shown["quotient_bound"].where(shown["verdict"] != CLEAR, shown["quotient_bound"].clip(upper=1))
    skin = replace(skin, bounds=np.minimum(skin.bounds, most.set_axis(shown["id"])[skin.ids].to_numpy(float)))
    return floor_table(case, solids, np.flatnonzero(in_reach)), sensitive.reset_index(drop=True), skin


def _workplaces(
    case: ExposureCase, solids: BuildingSolids | None, points: CheckedPoints | None
) -> Iterator[_Workplaces]:
    """Where the zone of the public or of workers may come. Workers also go behind a fence."""
    masts = Masts.of(case)
    if OCCUPATIONAL in case.fields:
        masts = replace(
            masts, reach_m=np.maximum(masts.reach_m, body_reach_m(case.worst.fields[OCCUPATIONAL]).max())
        )
    if solids:
        assert solids.places.largest
        outlines = solids.places.largest.solids.bounds_m
        rows = np.unique(shapely.STRtree(shapely.box(*outlines.T)).query(masts.squares())[1])
        places = _roof_places(case, solids, rows)
        yield _Workplaces("roof", np.asarray(places.stated[0].owners), case, places)
    if points:
        for own, seen, places in points.places:
            yield _Workplaces("point", points.table["name"].to_numpy(object)[own], seen, places)
    ground = OpenGround.around(
        replace(case, options=case.options.model_copy(update={"fenced_radius_m": 0})), masts
    )
    patches, gaps = ground.patches, {doubts.OUTSIDE_DTM: ground.lacks_terrain}
    places = Places([patches], [patches], {}, patches, gaps)
    yield _Workplaces("ground", np.full(len(patches.solids), "", object), case, places)


def _workers(workplaces: list[_Workplaces]) -> pd.DataFrame:
    tables = []
    for each in workplaces:
        table = judged(each.case, each.places.under(OCCUPATIONAL)).drop(columns=["base_m", "top_m"])
        table.insert(0, "place", each.names)
        table.insert(1, "kind", each.kind)
        tables.append(worst_of_parts(table, ["place"]) if each.kind != "point" else table)
    return pd.concat([table for table in tables if len(table)], ignore_index=True)


def _verdict(workers: pd.DataFrame, buildings: CheckedBuildings | None, is_within_layer: bool) -> str:
    verdicts = set(workers["verdict"])
    has_lost = buildings is not None and (buildings.table["reason"] == doubts.NO_FOOTPRINT).any()
    return (
        EXCEEDS
        if EXCEEDS in verdicts
        else CLEAR
        if verdicts == {CLEAR} and is_within_layer and not has_lost
        else UNKNOWN
    )


def _power_down(workplaces: list[_Workplaces], class_names: list[str]) -> pd.DataFrame:
    """For the places that are not clear. One whose level is not known has no such figures."""
    rows = []
    for each in workplaces:
        is_sure = ~np.any([np.zeros(len(each.names), bool), *each.places.gaps.values()], axis=0)
        checked, names = each.places.possible[0][is_sure], each.names[is_sure]
        for class_name in class_names:
            is_open = ~each.case.worst.prove(checked.under(class_name), DECIDE).is_clear
            for name in dict.fromkeys(names[is_open]):
                found = power_down_rows(each.case, checked[(names == name) & is_open], class_name)
                rows += [{"place": name, "kind": each.kind, **row} for row in found]
    columns = [
        "place",
        "kind",
        "class",
        "antenna",
        "quotient_bound",
        "power_factor",
        "reduction_db",
        "switch_off",
    ]
    return pd.DataFrame(rows, columns=columns)
