"""Buildings with their use and height, from any vector file or OpenStreetMap extract. None is dropped."""

from collections.abc import Callable, Sequence

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from geoemf._core.geo.geodesy import WGS84
from geoemf._core.geo.shapes import LEAST_METRES_PER_DEG, Bounds, Geometries, polygons_of
from geoemf._core.run.provenance import notify
from geoemf._core.units import FloatArray
from geoemf.readers.buildings import heights, parts
from geoemf.readers.buildings.stated import with_stated_facts
from geoemf.readers.buildings.uses import category_of, settled_use
from geoemf.readers.vector.kind import LayerKind, OsmSelection
from geoemf.readers.vector.layer import Source, as_source, read_layer, texts
from geoemf.site.tables.building import BuildingSection

ASSUMED_MARGIN_M = 10.0

_LEAST_LEVEL_HEIGHT_M = 2.0
_BUILDINGS = LayerKind(
    "buildings",
    {
        "id": ("id", "osm_id", "osm_way_id", "building_id", "gml_id", "azonosító", "objectid"),
        "name": ("name", "név"),
        "height": (
            "height",
            "height_m",
            "building:height",
            "measuredHeight",
            "magasság",
            "magasság_m",
            "height_ft",
        ),
        "levels": ("building:levels", "levels", "floors", "num_floors", "storeys", "szintek", "szintszám"),
        "roof_levels": ("roof:levels",),
        "roof_height": ("roof:height",),
        "min_level": ("building:min_level",),
        "min_height": ("min_height",),
        "structure": ("man_made",),
        "use": ("building", "use", "usage", "function", "class", "funkció", "rendeltetés", "típus", "type"),
        "present_use": ("building:use",),
        "amenity": ("amenity",),
        "part": ("building:part",),
        "parent": ("parent",),
    },
    ("building", "epulet", "footprint"),
    OsmSelection(points={"building": ()}, areas={"building": (), "building:part": ()}),
    lengths=("height", "roof_height", "min_height"),
)


def read_buildings(
    source: Source,
    bounds_deg: Bounds | None = None,
    *,
    may_be_empty: bool = False,
    stated: Sequence[BuildingSection] = (),
) -> gpd.GeoDataFrame:
    """The buildings that touch a window, in WGS 84, as valid polygons or multipolygons.

    - `id` (unique), `name` and `use` are text, the last two perhaps empty.
    - `category` is home, sensitive (schools, hospitals, hotels), workplace, other or unknown;
      `residential` is true of home and unknown.
    - `height_m` and `levels` are NaN where unknown; `height_source` is stated, data, levels or none.
      `tallest_m` is the most that the height can be, which is infinite if nothing bounds it.
    - `part_ids` are those of the parts that were merged into it, and `has_open_part` tells that one has no height.
      `bodies` are the footprint, height and greatest height of each part, if together they make up the building.
    - `footprint` is mapped, repaired, assumed (a margin around a point or an open or cut outline) or none.
      A building with none has no geometry, could stand anywhere, and is returned whatever the window.

    `stated` facts prevail over the layer's.
    Finding no building is warned of, unless the window is one of many and `may_be_empty`.
    """
    source = as_source(source)
    layer = read_layer(source, bounds_deg, _BUILDINGS)
    geometries, footprint = _footprints(layer)
    columns = {"id": _unique_ids(layer), "name": texts(layer, "name").to_numpy()}
    is_part = _is_part(layer)
    uses = _uses(layer, is_part)
    columns |= {"use": uses} | _heights(layer, is_part, uses, source.path.name) | {"footprint": footprint}
    buildings = gpd.GeoDataFrame(columns, geometry=gpd.array.from_shapely(geometries, crs=WGS84))
    # Before the merge for what is stated of parts, and after it for what is stated of whole buildings.
    buildings = parts.merged(with_stated_facts(buildings, stated), is_part, texts(layer, "parent").to_numpy())
    buildings = with_stated_facts(buildings, stated)
    codes, uses = pd.factorize(buildings["use"])
    buildings.insert(3, "category", np.array([category_of(use) for use in uses], dtype=object)[codes])
    buildings.insert(4, "residential", buildings["category"].isin(["home", "unknown"]))
    _report(buildings, source.path.name)
    if not may_be_empty and (buildings["footprint"] == "none").all():
        notify("no-building-in-area", file=source.path.name)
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
    layer: gpd.GeoDataFrame, is_part: NDArray[np.bool_], uses: NDArray[np.object_], place: str
) -> dict[str, NDArray[np.generic]]:
    stated_m = _numbers(layer, "height", heights.parse_height_m, heights.TALLEST_M)
    stated_m[(stated_m < _LEAST_LEVEL_HEIGHT_M) & ~is_part] = np.nan  # a placeholder, or a slip
    levels = _numbers(layer, "levels", heights.parse_levels, heights.MOST_LEVELS)
    attics = _numbers(layer, "roof_levels", heights.parse_levels, heights.MOST_LEVELS)
    roof_m = _numbers(layer, "roof_height", heights.parse_height_m, heights.TALLEST_M)
    for column, values in (("height", stated_m), ("levels", levels)):
        unread = texts(layer[np.isnan(values)], column) if column in layer else pd.Series(dtype=object)
        if len(unread := unread[unread != ""]):
            examples = [repr(text[:20]) for text in unread.unique()]
            notify("building-values-unread", file=place, count=len(unread), column=column, examples=examples)
    # A height or a count includes the roof and what is skipped below. One that cannot do so was meant without.
    skipped = _numbers(layer, "min_level", heights.parse_levels, heights.MOST_LEVELS)
    levels = np.where(levels <= skipped, levels + skipped, levels)
    for part_m in (roof_m, _numbers(layer, "min_height", heights.parse_height_m, heights.TALLEST_M)):
        stated_m = np.where(stated_m < part_m, stated_m + part_m, stated_m)
    is_too_low = (levels > 1) & (stated_m < levels * _LEAST_LEVEL_HEIGHT_M)
    if is_too_low.any():
        notify("height-below-levels", file=place, count=is_too_low.sum())
    is_stated = ~np.isnan(stated_m) & ~is_too_low
    likely_m, tallest_m = heights.from_levels_m(levels, attics, roof_m, uses)
    tallest_m[(texts(layer, "structure") != "").to_numpy()] = (
        np.inf
    )  # a tower's levels say nothing of its height
    return {
        "height_m": np.where(is_stated, stated_m, likely_m),
        "tallest_m": np.where(is_stated, stated_m, tallest_m),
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
        pieces = shapely.get_parts(shapely.get_parts(geometries[row]))
        is_partial = condition[row] == "partial"
        if not is_partial and (shapely.get_dimensions(pieces) == 2).all():
            geometries[row] = shapely.union_all(pieces)
        elif not is_partial and (outline := _closed_outline(pieces)):
            geometries[row], footprint[row] = outline, "repaired"
        else:
            geometries[row], footprint[row] = _with_margin(geometries[row].convex_hull), "assumed"
    return geometries, footprint


def _closed_outline(pieces: Geometries) -> shapely.Geometry | None:
    """All that lines enclose, as drawings give buildings, if that takes in every part."""
    faces = polygons_of(shapely.polygonize(shapely.get_parts(shapely.union_all(pieces))))
    area = shapely.union_all(faces)
    return area if len(faces) and shapely.covers(area.buffer(1e-9), pieces).all() else None


def _with_margin(geometry: shapely.Geometry) -> shapely.Geometry:
    centre = np.array(geometry.centroid.coords[0])
    scale = LEAST_METRES_PER_DEG * np.array([max(np.cos(np.radians(centre[1])), 0.01), 1])
    local = shapely.transform(geometry, lambda corners: (corners - centre) * scale)
    return shapely.transform(local.buffer(ASSUMED_MARGIN_M, quad_segs=4), lambda xy: xy / scale + centre)


def _is_part(layer: gpd.GeoDataFrame) -> NDArray[np.bool_]:
    """Doors, and the pieces in which mappers model a building in three dimensions."""
    use = texts(layer, "use").to_numpy()
    is_door = (use == "entrance") & (shapely.get_dimensions(layer.geometry.to_numpy()) == 0)
    is_body = (texts(layer, "parent") != "").to_numpy()
    return (
        is_door
        | is_body
        | (((use == "") | (use == "no")) & ~texts(layer, "part").isin(["", "no"]).to_numpy())
    )


def _report(buildings: gpd.GeoDataFrame, place: str) -> None:
    if len(ids := buildings["id"][buildings["footprint"] == "assumed"]):
        notify("outlines-assumed", file=place, count=len(ids), ids=ids, margin_m=ASSUMED_MARGIN_M)
    if len(ids := buildings["id"][buildings["footprint"] == "none"]):
        notify("outlines-lost", file=place, count=len(ids), ids=ids)
