"""Buildings with their use and height, from any vector file or OpenStreetMap extract. None is dropped."""

import functools
from collections.abc import Callable

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from geoemf._core.geo.geodesy import WGS84
from geoemf._core.geo.shapes import LEAST_METRES_PER_DEG, Bounds, Geometries, polygons_of
from geoemf._core.locale.catalogue import some_of
from geoemf._core.run.provenance import warn
from geoemf._core.units import FloatArray
from geoemf.readers.buildings import heights as heights
from geoemf.readers.buildings.uses import category_of, settled_use
from geoemf.readers.vector.kind import LayerKind, OsmSelection
from geoemf.readers.vector.layer import Source, as_source, read_layer, texts

ASSUMED_MARGIN_M = 10.0

_LEAST_LEVEL_HEIGHT_M = 2.0
_BUILDINGS = LayerKind(
    "buildings",
    {
        "id": ("id", "osm_id", "osm_way_id", "building_id", "gml_id", "azonosító", "objectid"),
        "name": ("name", "név"),
        "height": ("height", "height_m", "building:height", "measuredHeight", "magasság", "magasság_m"),
        "levels": ("building:levels", "levels", "floors", "num_floors", "storeys", "szintek", "szintszám"),
        "roof_levels": ("roof:levels",),
        "use": ("building", "use", "usage", "function", "class", "funkció", "rendeltetés", "típus", "type"),
        "present_use": ("building:use",),
        "amenity": ("amenity",),
        "part": ("building:part",),
    },
    ("building", "epulet", "footprint"),
    OsmSelection(points={"building": ()}, areas={"building": (), "building:part": ()}),
)


def read_buildings(
    source: Source, bounds_deg: Bounds | None = None, *, may_be_empty: bool = False
) -> gpd.GeoDataFrame:
    """The buildings that touch a window, in WGS 84, as valid polygons or multipolygons.

    - `id` (unique), `name` and `use` are text, the last two perhaps empty.
    - `category` is home, sensitive (schools, hospitals, hotels), workplace, other or unknown;
      `residential` is true of home and unknown.
    - `height_m` and `levels` are NaN where unknown; `height_source` is data, levels or none.
    - `footprint` is mapped, repaired, assumed (a margin around a point or an open or cut outline) or none.
      A building with none has no geometry, could stand anywhere, and is returned whatever the window.

    Finding no building is warned of, unless the window is one of many and `may_be_empty`.
    """
    source = as_source(source)
    layer = read_layer(source, bounds_deg, _BUILDINGS)
    geometries, footprint = _footprints(layer)
    columns = {"id": _unique_ids(layer), "name": texts(layer, "name").to_numpy()}
    is_part = _is_part(layer)
    columns |= (
        {"use": _uses(layer, is_part)} | _heights(layer, is_part, source.path.name) | {"footprint": footprint}
    )
    buildings = gpd.GeoDataFrame(columns, geometry=gpd.array.from_shapely(geometries, crs=WGS84))
    buildings = _without_inner_parts(buildings, is_part)
    codes, uses = pd.factorize(buildings["use"])
    buildings.insert(3, "category", np.array([category_of(use) for use in uses], dtype=object)[codes])
    buildings.insert(4, "residential", buildings["category"].isin(["home", "unknown"]))
    _report(buildings, source.path.name)
    if not may_be_empty and (buildings["footprint"] == "none").all():
        warn(f"{source.path.name}: no building lies in the area of this job. Check the layer's CRS.")
    return buildings


def _unique_ids(layer: gpd.GeoDataFrame) -> NDArray[np.object_]:
    """The file's ids, or its feature numbers. A repeated one gets "#2", "#3" and so on."""
    ids = texts(layer, "id").to_numpy(copy=True)
    ids[ids == ""] = layer.index[ids == ""].astype(str)
    while (is_repeat := pd.Series(ids).duplicated().to_numpy()).any():
        repeats = pd.Series(ids[is_repeat])
        ids[is_repeat] = repeats + "#" + (repeats.groupby(repeats).cumcount() + 2).astype(str)
    return ids


def _uses(layer: gpd.GeoDataFrame, is_part: NDArray[np.bool_]) -> NDArray[np.object_]:
    def settled(built_as: str, present: str, amenity: str, part: str) -> str:
        use = built_as if present == built_as or not present else f"{built_as};{present}"
        use = present if built_as in ("", "yes") and present else use
        return settled_use(settled_use(use, amenity), part)

    columns = [texts(layer, name) for name in ("use", "present_use", "amenity")]
    tags = pd.MultiIndex.from_arrays([*columns, texts(layer, "part").where(is_part, "")])
    codes, distinct = tags.factorize() if len(tags) else (np.zeros(0, dtype=int), [])
    return np.array([settled(*combination) for combination in distinct], dtype=object)[codes]


def _numbers(layer: gpd.GeoDataFrame, column: str, parse: Callable[[str], float], most: float) -> FloatArray:
    if column in layer and pd.api.types.is_numeric_dtype(layer[column]):
        values = layer[column].to_numpy(dtype=float, na_value=np.nan)
        return np.where((values > 0) & (values <= most), values, np.nan)
    codes, distinct = pd.factorize(texts(layer, column))
    return np.array([parse(text) for text in distinct], dtype=float)[codes]


def _heights(
    layer: gpd.GeoDataFrame, is_part: NDArray[np.bool_], place: str
) -> dict[str, NDArray[np.generic]]:
    stated_m = _numbers(layer, "height", heights.parse_height_m, heights.TALLEST_M)
    stated_m[(stated_m < _LEAST_LEVEL_HEIGHT_M) & ~is_part] = np.nan  # a placeholder, or a slip
    levels = _numbers(layer, "levels", heights.parse_levels, heights.MOST_LEVELS)
    attics = np.nan_to_num(_numbers(layer, "roof_levels", heights.parse_levels, heights.MOST_LEVELS))
    for column, values in (("height", stated_m), ("levels", levels)):
        unread = texts(layer[np.isnan(values)], column) if column in layer else pd.Series(dtype=object)
        if len(unread := unread[unread != ""]):
            warn(
                f"{place}: {len(unread):,} values of '{column}' cannot be used and count as unknown "
                f"({some_of(repr(text[:20]) for text in unread.unique())})."
            )
    is_too_low = (levels > 1) & (stated_m < levels * _LEAST_LEVEL_HEIGHT_M)
    if is_too_low.any():
        warn(
            f"{place}: in {is_too_low.sum():,} of the buildings the height is too low for the number of "
            "levels, so the levels are used."
        )
    is_stated = ~np.isnan(stated_m) & ~is_too_low
    estimate_m = (levels + attics) * heights.LEVEL_HEIGHT_M + heights.PLINTH_AND_ROOF_M
    return {
        "height_m": np.where(is_stated, stated_m, estimate_m),
        "levels": levels,
        "height_source": np.select([is_stated, ~np.isnan(levels)], ["data", "levels"], "none").astype(object),
    }


def _footprints(layer: gpd.GeoDataFrame) -> tuple[Geometries, NDArray[np.object_]]:
    geometries, condition = layer.geometry.to_numpy().copy(), layer["condition"].to_numpy(dtype=object)
    footprint = np.select([condition == "lost", condition == "repaired"], ["none", "repaired"], "mapped")
    footprint = footprint.astype(object)
    polygonal = [shapely.GeometryType.POLYGON, shapely.GeometryType.MULTIPOLYGON]
    is_odd = ~np.isin(shapely.get_type_id(geometries), polygonal) & (condition != "lost")
    for row in np.flatnonzero(is_odd):
        parts = shapely.get_parts(shapely.get_parts(geometries[row]))
        is_partial = condition[row] == "partial"
        if not is_partial and (shapely.get_dimensions(parts) == 2).all():
            geometries[row] = shapely.union_all(parts)
        elif not is_partial and (outline := _closed_outline(parts)):
            geometries[row], footprint[row] = outline, "repaired"
        else:
            geometries[row], footprint[row] = _with_margin(geometries[row].convex_hull), "assumed"
    return geometries, footprint


def _closed_outline(parts: Geometries) -> shapely.Geometry | None:
    """All that lines enclose, as drawings give buildings, if that takes in every part."""
    faces = polygons_of(shapely.polygonize(shapely.get_parts(shapely.union_all(parts))))
    area = shapely.union_all(faces)
    return area if len(faces) and shapely.covers(area.buffer(1e-9), parts).all() else None


def _with_margin(geometry: shapely.Geometry) -> shapely.Geometry:
    centre = np.array(geometry.centroid.coords[0])
    scale = LEAST_METRES_PER_DEG * np.array([max(np.cos(np.radians(centre[1])), 0.01), 1])
    local = shapely.transform(geometry, lambda corners: (corners - centre) * scale)
    return shapely.transform(local.buffer(ASSUMED_MARGIN_M, quad_segs=4), lambda xy: xy / scale + centre)


def _is_part(layer: gpd.GeoDataFrame) -> NDArray[np.bool_]:
    """Doors, and the pieces in which mappers model a building in three dimensions."""
    use = texts(layer, "use").to_numpy()
    is_door = (use == "entrance") & (shapely.get_dimensions(layer.geometry.to_numpy()) == 0)
    return is_door | (((use == "") | (use == "no")) & ~texts(layer, "part").isin(["", "no"]).to_numpy())


def _without_inner_parts(buildings: gpd.GeoDataFrame, is_part: NDArray[np.bool_]) -> gpd.GeoDataFrame:
    """A part is merged into the building around it, which takes a greater height or a protected use from it.

    A part is kept as a building if it stands alone, sticks out, or alone has a known height.
    """
    if not is_part.any():
        return buildings
    shapes, height_m = buildings.geometry.to_numpy(), buildings["height_m"].to_numpy()
    parts, wholes = np.flatnonzero(is_part), np.flatnonzero(~is_part)
    pairs = shapely.STRtree(shapes[wholes]).query(shapes[parts], predicate="intersects")
    part, whole = parts[pairs[0]], wholes[pairs[1]]
    overlap = shapely.area(shapely.intersection(shapes[part], shapes[whole]))
    is_inside = (overlap > 0.98 * shapely.area(shapes[part])) | (
        buildings["use"].to_numpy()[part] == "entrance"
    )
    part, whole = part[is_inside], whole[is_inside]
    is_merged, uses = np.isin(np.arange(len(buildings)), part), buildings["use"].to_numpy(copy=True)
    is_piece = uses[part] != "entrance"
    for inner, outer in zip(part, whole, strict=True):
        if uses[outer] not in ("", "yes"):  # else it counts as a home already
            uses[outer] = functools.reduce(settled_use, uses[inner].split(";"), uses[outer])
    buildings["use"] = uses
    for row in np.unique(whole[~np.isnan(height_m[part])]):
        own = part[(whole == row) & ~np.isnan(height_m[part])]
        tallest = own[np.argmax(height_m[own])]
        # The height of a porch says nothing of the house, nor that of a nave of its tower.
        is_covered = shapely.union_all(shapes[own]).area > 0.9 * shapes[row].area
        is_covered &= len(own) == (is_piece & (whole == row)).sum()
        if height_m[tallest] > height_m[row] or (np.isnan(height_m[row]) and is_covered):
            for column in ("height_m", "levels", "height_source"):
                buildings.loc[row, column] = buildings.loc[tallest, column]
        elif np.isnan(height_m[row]):
            is_merged[own] = False
    return buildings[~is_merged].reset_index(drop=True)


def _report(buildings: gpd.GeoDataFrame, place: str) -> None:
    if len(assumed := buildings["id"][buildings["footprint"] == "assumed"]):
        warn(
            f"{place}: {len(assumed):,} of the buildings are points, or have an open or cut outline "
            f"({some_of(assumed)}). Each is taken to reach {ASSUMED_MARGIN_M:g} m beyond what is mapped."
        )
    if len(lost := buildings["id"][buildings["footprint"] == "none"]):
        warn(
            f"{place}: {len(lost):,} of the buildings have no usable geometry, so where they stand is "
            f"unknown ({some_of(lost)}). Mend or remove them."
        )
