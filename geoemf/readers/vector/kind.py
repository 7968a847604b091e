"""What a reader wants from a layer, and how its columns are found under their many names."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pyproj import CRS
from pyproj.exceptions import ProjError

from geoemf._core.geo.geodesy import WGS84, parse_crs, transformer
from geoemf._core.geo.shapes import Geometries
from geoemf._core.locale.catalogue import some_of
from geoemf.errors import InputError, did_you_mean
from geoemf.site.tables.layer import LayerSource

TagFilter = Mapping[str, tuple[str, ...]]
"""OpenStreetMap keys, each with the values to take. No values means any but "no"."""


@dataclass(frozen=True)
class OsmSelection:
    """Which objects of an OpenStreetMap extract to read, and as what."""

    points: TagFilter = field(default_factory=dict)
    lines: TagFilter = field(default_factory=dict)
    areas: TagFilter = field(default_factory=dict)


@dataclass(frozen=True)
class LayerKind:
    """`columns` gives each column's usual names, best first; `hints` are words of the layer's usual names.

    `lengths` are the columns that are heights, and so are converted to metres.
    """

    what: str = "layer"
    columns: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    hints: tuple[str, ...] = ()
    osm: OsmSelection | None = None
    lengths: tuple[str, ...] = ()


@dataclass(frozen=True)
class Features:
    """What a format's reader found. `table` has the file's own column names, and its index the feature ids."""

    table: pd.DataFrame
    geometries: Geometries
    crs: object
    is_repaired: NDArray[np.bool_]
    is_partial: NDArray[np.bool_]
    fields: tuple[str, ...] | None = None  # all the columns of a format that has a fixed set

    @classmethod
    def none(cls, source: LayerSource) -> "Features":
        """An empty tile, which cannot be said to lack a column that the user has named."""
        table, unmarked = pd.DataFrame(columns=list({*source.columns.values()})), np.zeros(0, dtype=bool)
        return cls(table, np.zeros(0, dtype=object), WGS84, unmarked, unmarked)


def folded(name: str) -> str:
    """A name without case, accents, spaces and punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", name).casefold())


def wanted_names(source: LayerSource, kind: LayerKind) -> dict[str, tuple[str, ...]]:
    """The names to look for, for each column: the user's own, or else the usual ones."""
    for column in source.columns:
        if column not in kind.columns:
            advice = did_you_mean(column, kind.columns) if kind.columns else "Remove 'columns'."
            raise InputError(f"{source.path}: columns.{column} is not a column of the {kind.what}. {advice}")
    return {
        column: (source.columns[column],) if column in source.columns else usual
        for column, usual in kind.columns.items()
    }


def match_columns(source: LayerSource, kind: LayerKind, fields: Sequence[str]) -> dict[str, list[str]]:
    """The file's fields that hold each column, best first. A column that the file lacks is left out."""
    found = {}
    for column, names in wanted_names(source, kind).items():
        matches = [field for name in names for field in fields if _is_named(field, name)]
        if matches:
            found[column] = sorted(dict.fromkeys(matches), key=lambda field: field != names[0])
        elif column in source.columns:
            raise InputError(
                f"{source.path}: there is no column '{names[0]}' for columns.{column}. "
                f"Use one of: {some_of(fields, 30)}."
            )
    return found


def _is_named(field: str, name: str) -> bool:
    # A shapefile cuts names to ten characters; "building:l" is building:levels.
    return folded(field) == folded(name) or (len(field) == 10 and folded(field) == folded(name[:10]))


def layer_crs(own: object, source: LayerSource) -> CRS:
    """The system that the site file states, or else the layer's own."""
    stated = source.crs or own
    crs = parse_crs(stated, f"{source.path}: crs") if stated else None
    if crs is None or not (crs.is_geographic or crs.is_projected) or crs.name.lower().startswith("undefined"):
        raise InputError(
            f"{source.path}: the layer does not say which coordinate system (CRS) it is in. State it, as in "
            '{ path = "…", crs = "EPSG:23700" } for EOV, or "EPSG:4326" for longitude and latitude.'
        )
    try:
        transformer(WGS84, crs)
    except ProjError as error:
        raise InputError(
            f"{source.path}: '{crs.name}' is not a system on the earth. State its crs."
        ) from error
    return crs
