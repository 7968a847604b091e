"""Buildings against the limits, with a verdict that allows for what the data leave open."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import ArrayLike, NDArray

from geoemf._core.geo.geodesy import WGS84
from geoemf._core.geo.shapes import reproject
from geoemf._core.units import FloatArray
from geoemf.exposure import doubts
from geoemf.exposure.bounds import CLEAR, DECIDE, EXCEEDS, UNKNOWN, Findings
from geoemf.exposure.case import CheckedSolids, ExposureCase
from geoemf.exposure.mitigation import power_factors
from geoemf.exposure.verdicts import columns
from geoemf.exposure.verdicts.building_solids import BuildingSolids, building_solids
from geoemf.exposure.verdicts.judge import AVERAGE_COLUMN, judge

LOWEST_HEIGHT_M = 2.5

_ENTRY_TOLERANCE_M = 0.05
WORST_FIRST = {EXCEEDS: 0, UNKNOWN: 1, CLEAR: 2}
_OF_ALL_BODIES = {
    **dict.fromkeys(
        (
            "quotient_bound",
            AVERAGE_COLUMN,
            "height_m",
            "tallest_m",
            "roof_m",
            "top_m",
            "hosts_mast",
            "reactive",
        ),
        "max",
    ),
    **dict.fromkeys(("base_m", "entry_height_m", "power_factor"), "min"),
}


@dataclass(frozen=True)
class CheckedBuildings:
    """A row for each building, in the site's frame; the solids that were searched; and how many of those searches
    ended with the bound more than 1 % above the quotient."""

    table: gpd.GeoDataFrame
    searched: Sequence[CheckedSolids]
    loose_bounds: int
    solids: BuildingSolids  # a row for each building with a footprint, or for each of its parts


def check_buildings(
    case: ExposureCase, buildings: gpd.GeoDataFrame, extra: ArrayLike = 0.0
) -> CheckedBuildings:
    """`extra` is what sources outside the case could add to each building."""
    is_placed = (buildings["footprint"] != "none").to_numpy()
    placed = buildings.assign(extra=extra)[is_placed]
    bodies = _bodies(placed)
    solids = building_solids(case, bodies, bodies["extra"].to_numpy(float))
    judgement = judge(case, solids.places)
    findings, possible = judgement.findings, solids.places.possible
    factors = power_factors(case.worst, possible[0].classes, judgement.bound)
    results = pd.DataFrame(
        judgement.columns(_surely_exceeds(case, solids, findings))
        | {
            "entry_height_m": _entry_heights_m(case, solids, ~judgement.is_clear),
            "power_factor": np.where(judgement.bound > 1, factors, np.nan),
        }
        | columns.finding_columns(case, findings, solids.whole.classes)
        | _shape_columns(case, solids, bodies, findings.point_m[:, 2])
        | {"geometry": solids.footprints},
        index=bodies.index,
    )
    if len(bodies) > len(placed):
        results = _by_building(results, reproject(placed.geometry.to_numpy(), WGS84, case.ground.frame.crs))
    if len(placed) < len(buildings):
        results = results.astype(dict.fromkeys(results.select_dtypes(bool), "boolean")).reindex(
            buildings.index
        )
        lost = UNKNOWN, doubts.NO_FOOTPRINT, doubts.NEEDS[doubts.NO_FOOTPRINT]
        results.loc[~is_placed, ["verdict", "reason", "needs"]] = lost
    shapes = gpd.array.from_shapely(
        [s if isinstance(s, shapely.Geometry) else None for s in results.pop("geometry")]
    )
    facts = buildings[["name", "use", "category", "footprint"]]
    table = pd.concat([buildings[["id", "residential"]], results, facts], axis=1)
    is_loose = (findings.bound > 1.01 * findings.quotient) & (findings.quotient > 0.1)
    return CheckedBuildings(
        gpd.GeoDataFrame(table, geometry=shapes, crs=case.ground.frame.crs),
        possible,
        int(is_loose.sum()),
        solids,
    )


def _bodies(buildings: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """A building that is made up of parts has a row for each, under its own label."""
    counts = np.array([len(each) for each in buildings["bodies"]], int)
    if not (counts > 1).any():
        return buildings
    rows, is_part = (
        np.repeat(np.arange(len(buildings)), np.maximum(counts, 1)),
        np.repeat(counts > 0, np.maximum(counts, 1)),
    )
    bodies = buildings.iloc[rows]
    changed = {name: bodies[name].to_numpy(copy=True) for name in ("geometry", "height_m", "tallest_m")}
    for place, values in enumerate(changed.values()):
        values[is_part] = [body[place] for each in buildings["bodies"] for body in each]
    return bodies.assign(**changed | {"geometry": gpd.array.from_shapely(changed["geometry"], WGS84)})


def _by_building(results: pd.DataFrame, footprints: NDArray[np.object_]) -> pd.DataFrame:
    """What was found in the worst part of each, with the bound and the size of the whole."""
    worst = results.iloc[np.lexsort((-results["quotient"], results["verdict"].map(WORST_FIRST)))]
    whole = results.groupby(level=0, sort=False).agg(
        {k: how for k, how in _OF_ALL_BODIES.items() if k in results}
    )
    return worst[~worst.index.duplicated()].reindex(whole.index).assign(**whole, geometry=footprints)


def _surely_exceeds(case: ExposureCase, solids: BuildingSolids, findings: Findings) -> NDArray[np.bool_]:
    """Above 1 was found, and no gap in the data could change that."""
    gaps, options = solids.places.gaps, case.options
    exceeds = (findings.quotient > 1) & ~gaps[doubts.OUTSIDE_DTM] & ~gaps[doubts.FOOTPRINT_ASSUMED]
    in_doubt, loss_db = exceeds & gaps[doubts.HEIGHT_ASSUMED], max(options.wall_loss_db, options.roof_loss_db)
    top_m = solids.ground_m + min(LOWEST_HEIGHT_M, options.default_height_m) + options.above_roof_m
    one_storey = replace(solids.whole.solids, top_m=top_m, wall_loss_db=loss_db, roof_loss_db=loss_db)
    exceeds[in_doubt] = case.prove(replace(solids.whole, solids=one_storey)[in_doubt], DECIDE).quotient > 1
    return exceeds


def _entry_heights_m(case: ExposureCase, solids: BuildingSolids, rows: NDArray[np.bool_]) -> FloatArray:
    """The greatest height that is proved clear, by bisection: a taller building may enter the zone."""
    assert solids.places.largest
    checked, offset_m = solids.places.possible[0][rows], solids.ground_m[rows] + case.options.above_roof_m

    def is_clear_at(height_m: FloatArray) -> NDArray[np.bool_]:
        return case.worst.prove(checked.between(checked.solids.base_m, offset_m + height_m), DECIDE).is_clear

    low_m, high_m = np.zeros(rows.sum()), solids.places.largest.solids.top_m[rows] - offset_m
    is_ever_in = ~is_clear_at(high_m)
    while (high_m - low_m > _ENTRY_TOLERANCE_M).any():
        is_clear = is_clear_at(middle_m := (low_m + high_m) / 2)
        low_m, high_m = np.where(is_clear, middle_m, low_m), np.where(is_clear, high_m, middle_m)
    entry_m = np.full(len(rows), np.nan)
    entry_m[rows] = np.where(is_ever_in, low_m, np.nan)
    return entry_m


def _shape_columns(
    case: ExposureCase, solids: BuildingSolids, buildings: gpd.GeoDataFrame, up_m: FloatArray
) -> dict[str, Any]:
    height_m, gaps = solids.roof_m - solids.ground_m, solids.places.gaps
    storeys, storey_m = solids.storeys, solids.storey_m
    on_roof = up_m > solids.roof_m + 1e-6
    floor = np.where(on_roof, storeys, np.clip((up_m - solids.ground_m) // storey_m, 0, storeys - 1))
    tallest_m = np.where(gaps[doubts.PART_HEIGHT_ASSUMED], np.inf, buildings["tallest_m"].to_numpy(float))
    return {
        "height_agl_m": up_m - solids.ground_m,
        "up_m": up_m,
        "floor": pd.array(floor.astype(int), "Int64"),
        "on_roof": on_roof,
        "height_m": height_m,
        "height_source": np.where(gaps[doubts.HEIGHT_ASSUMED], "assumed", buildings["height_source"]),
        "tallest_m": np.where(
            np.isinf(tallest_m), np.maximum(height_m, case.options.height_ceiling_m), tallest_m
        ),
        "ground_source": np.where(
            gaps[doubts.OUTSIDE_DTM], "assumed", "dtm" if case.ground.terrain else "flat"
        ),
        "base_m": solids.whole.solids.base_m,
        "roof_m": solids.roof_m,
        "top_m": solids.whole.solids.top_m,
        "hosts_mast": shapely.intersects(
            solids.footprints, shapely.multipoints(case.sources.positions_m[:, :2])
        ),
    }
