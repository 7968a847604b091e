"""The tiles of a layer, joined into one."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from geoemf.errors import InputError
from geoemf.readers.vector.files import Tile
from geoemf.readers.vector.kind import LayerKind, folded
from geoemf.site.tables.layer import LayerSource

_DIGITS = 8  # of a degree: a millimetre


@dataclass(frozen=True)
class ReadTile:
    """`fields` are all the file's columns, or None for a format that has no fixed set."""

    tile: Tile
    layer: gpd.GeoDataFrame
    fields: tuple[str, ...] | None


def joined(tiles: list[ReadTile], source: LayerSource, kind: LayerKind) -> gpd.GeoDataFrame:
    """A feature on a seam, which publishers put into both tiles, is kept once."""
    if len(tiles) == 1:
        return tiles[0].layer
    _refuse_other_layers([each for each in tiles if each.tile.is_presumed], source, kind)
    layers = [_with_distinct_ids(each) for each in tiles if len(each.layer)] or [tiles[0].layer]
    layer = pd.concat(layers)
    tile = np.repeat(np.arange(len(layers)), [len(each) for each in layers])
    is_kept = ~_is_repeat(layer, tile)
    layer = _with_distinct_parents(layer[is_kept], tile[is_kept])
    # An object of OpenStreetMap that one extract has cut may be whole in the next.
    is_whole = layer["condition"].isin(["sound", "repaired"]).to_numpy()
    layer = layer[is_whole | ~layer.index.isin(layer.index[is_whole])]
    repeat = layer.groupby(level=0).cumcount().to_numpy()
    return layer.set_axis(
        [f"{name}#{n + 1}" if n else name for name, n in zip(layer.index, repeat, strict=True)]
    )


def _is_repeat(layer: gpd.GeoDataFrame, tile: NDArray[np.intp]) -> NDArray[np.bool_]:
    """The features that an earlier tile has too, with the same outline and values."""
    shapes, is_repeat = layer.geometry.to_numpy(), np.zeros(len(layer), dtype=bool)
    has_like_bounds = pd.DataFrame(shapely.bounds(shapes).round(_DIGITS)).duplicated(keep=False).to_numpy()
    rows = np.flatnonzero(has_like_bounds & ~shapely.is_missing(shapes))
    values = pd.DataFrame(layer.iloc[rows]).drop(columns="geometry").astype(object)
    first_tile: dict[object, int] = {}
    for row, own in zip(rows, values.where(values.notna(), None).itertuples(index=False), strict=True):
        outline = shapely.get_coordinates(shapes[row].normalize()).round(_DIGITS).tobytes()
        is_repeat[row] = first_tile.setdefault((outline, own), tile[row]) != tile[row]
    return is_repeat


def _with_distinct_parents(layer: gpd.GeoDataFrame, tile: NDArray[np.intp]) -> gpd.GeoDataFrame:
    """Where two tiles give one id to different buildings, the parts of each must still find their own."""
    if "parent" not in layer or "id" not in layer:
        return layer
    layer = layer.astype({"id": object, "parent": object})
    is_part = layer["parent"].fillna("").to_numpy() != ""
    building = np.where(is_part, layer["parent"], layer["id"])
    turn = pd.Series(tile).groupby(building).rank(method="dense").to_numpy()
    for row in np.flatnonzero(turn > 1):
        layer.iat[row, layer.columns.get_loc("parent" if is_part[row] else "id")] = (
            f"{building[row]}#{turn[row]:.0f}"
        )
    return layer


def _with_distinct_ids(read: ReadTile) -> gpd.GeoDataFrame:
    """Each file numbers its features from the start, so the numbers get the file's name before them."""
    if not pd.api.types.is_integer_dtype(read.layer.index):
        return read.layer
    stem = read.tile.source.path.name.partition(".")[0]
    return read.layer.set_axis(f"{stem}:" + read.layer.index.astype(str))


def _refuse_other_layers(tiles: list[ReadTile], source: LayerSource, kind: LayerKind) -> None:
    """Files that merely share a folder are tiles only if they have like columns and like geometry."""

    def refuse(first: ReadTile, second: ReadTile, difference: str) -> None:
        raise InputError(
            f"{source.path}: holds several layers, since {first.tile.source.path.name} and "
            f"{second.tile.source.path.name} differ in their {difference}. Name the {kind.what} with "
            '{ path = "…", layer = "…" }, or list all their files: ["…", "…"].'
        )

    with_fields = [(each, set(map(folded, each.fields))) for each in tiles if each.fields]
    for each, fields in with_fields:
        first, first_fields = with_fields[0]
        if 2 * len(fields & first_fields) < min(len(fields), len(first_fields)):
            refuse(first, each, "columns")
    with_shapes = [
        (each, shapely.get_dimensions(each.layer.geometry.to_numpy()).max())
        for each in tiles
        if each.fields is not None and each.layer.geometry.notna().any()
    ]
    for each, dimension in with_shapes:
        if dimension != with_shapes[0][1]:
            refuse(with_shapes[0][0], each, "kind of geometry")
