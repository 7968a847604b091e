"""Buildings that are mapped in parts: each becomes one row, which knows of its parts."""

import functools

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from geoemf._core.run.progress import check_cancel
from geoemf.readers.buildings.uses import settled_use

Rows = NDArray[np.intp]


def merged(
    buildings: gpd.GeoDataFrame, is_part: NDArray[np.bool_], parents: NDArray[np.object_]
) -> gpd.GeoDataFrame:
    """A part is merged into the building around it, which takes a greater height or a protected use from it.

    A part is kept as a building if it stands alone, sticks out, or alone has a known height. Parts that name
    their building in `parents`, as those of city models do, also stay with it as its `bodies`.
    """
    count = len(buildings)
    buildings = buildings.assign(has_open_part=False, part_ids=[()] * count, bodies=[()] * count)
    part, whole = _pairs(buildings, is_part, parents)
    if not len(part):
        return buildings
    shapes, height_m = buildings.geometry.to_numpy(), buildings["height_m"].to_numpy(copy=True)
    is_merged, is_piece = np.isin(np.arange(count), part), buildings["use"].to_numpy()[part] != "entrance"
    names = (
        "id",
        "use",
        "height_m",
        "tallest_m",
        "levels",
        "height_source",
        "has_open_part",
        "part_ids",
        "bodies",
    )
    columns = {name: buildings[name].to_numpy(copy=True) for name in names}
    for inner, outer in zip(part, whole, strict=True):
        if (use := columns["use"][outer]) not in ("", "yes"):  # else it counts as a home already
            columns["use"][outer] = functools.reduce(settled_use, columns["use"][inner].split(";"), use)
    is_assumed = buildings["footprint"].to_numpy() == "assumed"
    pieces = part[is_piece]
    for row, places in pd.Series(pieces).groupby(whole[is_piece]).indices.items():
        check_cancel()
        own = pieces[places]
        known = own[~np.isnan(height_m[own])]
        # The height of a porch says nothing of the house, nor that of a nave of its tower.
        is_covered = len(known) == len(own) and shapely.union_all(shapes[own]).area > 0.9 * shapes[row].area
        if np.isnan(height_m[row]) and not is_covered and not parents[own].all():
            is_merged[known] = False
            own = np.setdiff1d(own, known)
        elif len(known) and (is_covered or not np.isnan(height_m[row])):
            _take_heights(columns, row, known)
        columns["has_open_part"][row] = np.isnan(height_m[own]).any()
        columns["part_ids"][row] = tuple(columns["id"][own])
        is_bounded = np.isfinite(columns["tallest_m"][row]) and not is_assumed[row]
        if parents[own].all() and is_covered and is_bounded and height_m[row] <= height_m[own].max() + 0.01:
            columns["bodies"][row] = tuple((shapes[n], height_m[n], columns["tallest_m"][n]) for n in own)
    return buildings.assign(**columns)[~is_merged].reset_index(drop=True)


def _take_heights(columns: dict[str, NDArray], row: int, parts: Rows) -> None:
    tallest, has_own = parts[np.argmax(columns["height_m"][parts])], not np.isnan(columns["height_m"][row])
    columns["tallest_m"][row] = max(
        columns["tallest_m"][parts].max(), columns["tallest_m"][row] if has_own else 0
    )
    if not has_own or columns["height_m"][tallest] > columns["height_m"][row]:
        for name in ("height_m", "levels", "height_source"):
            columns[name][row] = columns[name][tallest]


def _pairs(
    buildings: gpd.GeoDataFrame, is_part: NDArray[np.bool_], parents: NDArray[np.object_]
) -> tuple[Rows, Rows]:
    """The row of each part that lies in a building, and the row of that building."""
    parts, wholes = np.flatnonzero(is_part), np.flatnonzero(~is_part)
    if not len(parts):
        return parts, parts
    shapes = buildings.geometry.to_numpy()
    pairs = shapely.STRtree(shapes[wholes]).query(shapes[parts], predicate="intersects")
    part, whole = parts[pairs[0]], wholes[pairs[1]]
    # An overlay is costly, and most parts lie wholly inside.
    is_inside = shapely.covers(shapes[whole], shapes[part]) | (
        buildings["use"].to_numpy()[part] == "entrance"
    )
    inner, outer = shapes[part[~is_inside]], shapes[whole[~is_inside]]
    is_inside[~is_inside] = shapely.area(shapely.intersection(inner, outer)) > 0.98 * shapely.area(inner)
    is_its_own = is_inside & ((parents[part] == "") | (parents[part] == buildings["id"].to_numpy()[whole]))
    return part[is_its_own], whole[is_its_own]
