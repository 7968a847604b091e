"""Buildings cut into their floors and roofs, each as it is stated and as the most that it can be."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from geoemf.exposure import doubts
from geoemf.exposure.bounds import MEASURE
from geoemf.exposure.case import ANY_HEIGHT_M, CheckedSolids, ExposureCase
from geoemf.exposure.verdicts.building_solids import BuildingSolids
from geoemf.exposure.verdicts.buildings import WORST_FIRST
from geoemf.exposure.verdicts.judge import Places, judge

ROOF = "roof"

_GOAL = MEASURE._replace(slack=1.3)
_WORST_GOAL = _GOAL._replace(fine_slack=1.15)

Rows = NDArray[np.intp]


def storeys(
    case: ExposureCase, solids: BuildingSolids, rows: Rows, floors: Rows, above_roof_m: float
) -> Places:
    """Each of `floors` in the building of the same place in `rows`. The roof comes after the last floor."""
    whole, possible = solids.whole[rows], solids.places.possible[0][rows]
    ground_m, height_m = solids.ground_m[rows], solids.roof_m[rows] - solids.ground_m[rows]
    is_roof = floors == solids.storeys[rows]
    is_top = floors >= solids.storeys[rows] - 1
    # As shares of the building's height, which stretch with it.
    low = np.where(is_roof, 1, floors * solids.storey_m[rows] / height_m)
    high = np.where(is_top, 1, (floors + 1) * solids.storey_m[rows] / height_m)
    base_m = np.where(floors == 0, whole.solids.base_m, ground_m + low * height_m)
    stated = whole.between(base_m, ground_m + high * height_m + is_roof * above_roof_m)
    widest = possible.between(
        possible.solids.base_m + low * solids.least_m[rows],
        ground_m + high * solids.tallest_m[rows] + is_roof * above_roof_m,
    )
    is_indoors = ~is_roof & (widest.solids.top_m <= whole.solids.base_m + solids.indoors_m[rows] + 1e-6)
    gaps = {reason: marks[rows] for reason, marks in solids.places.gaps.items()}
    assert solids.places.largest
    is_off_terrain, largest = gaps[doubts.OUTSIDE_DTM], solids.places.largest[rows]
    ends_m = np.where(
        is_off_terrain, np.array(ANY_HEIGHT_M)[:, None], [widest.solids.base_m, widest.solids.top_m]
    )
    ranges = {reason: marks[rows] for reason, marks in solids.places.ranges.items()}
    ranges[doubts.PLACE_GROUND] = (widest.solids.base_m < stated.solids.base_m) | ranges[doubts.PLACE_GROUND]
    ranges[doubts.HEIGHT_ASSUMED] = widest.solids.top_m > stated.solids.top_m
    layers = [[_shielded(case, each, is_indoors)] for each in (stated, widest)]
    return Places(layers[0], layers[1], ranges, largest.between(*ends_m), gaps)


def _shielded(case: ExposureCase, checked: CheckedSolids, is_indoors: NDArray[np.bool_]) -> CheckedSolids:
    wall_db, roof_db = is_indoors * case.options.wall_loss_db, is_indoors * case.options.roof_loss_db
    return replace(checked, solids=replace(checked.solids, wall_loss_db=wall_db, roof_loss_db=roof_db))


def judged(case: ExposureCase, places: Places) -> pd.DataFrame:
    """A row for each place. Nothing exceeds where the place itself is a guess, and off the DTM it has no figures."""
    judgement, solids = judge(replace(case, goal=_GOAL), places, _WORST_GOAL), places.stated[0].solids
    is_guessed = np.any([np.zeros(len(solids), bool), *places.gaps.values()], axis=0)
    table = pd.DataFrame(judgement.columns((judgement.findings.quotient > 1) & ~is_guessed))
    names = np.array([*(antenna.name for antenna in case.sources.antennas), ""], object)
    table = table.assign(
        main_source=names[judgement.findings.main_source], base_m=solids.base_m, top_m=solids.top_m
    )
    if (is_lost := places.gaps.get(doubts.OUTSIDE_DTM)) is not None:
        table.loc[is_lost, table.select_dtypes(float).columns] = np.nan
    return table


def worst_of_parts(table: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """One row for the parts of a building that share these keys: the worst, with the greatest figures of all."""
    if not table.duplicated(keys).any():
        return table
    figures = table.filter(regex="^quotient|_bound$").columns
    table = table.assign(**table.groupby(keys, sort=False)[figures].transform("max"))
    order = np.argsort(table["verdict"].map(WORST_FIRST).to_numpy(), kind="stable")
    return table.iloc[order].drop_duplicates(keys).sort_index().reset_index(drop=True)


def floor_table(case: ExposureCase, solids: BuildingSolids, rows: Rows) -> pd.DataFrame:
    """Each floor and the roof of these buildings."""
    counts = solids.storeys[rows] + 1
    rows, floors = (
        np.repeat(rows, counts),
        np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts),
    )
    table = judged(case, storeys(case, solids, rows, floors, case.options.above_roof_m))
    assert solids.whole.owners is not None
    table.insert(0, "id", solids.whole.owners[rows])
    table.insert(
        1, "floor", np.where(floors == solids.storeys[rows], ROOF, floors.astype(str)).astype(object)
    )
    return worst_of_parts(table, ["id", "floor"])
