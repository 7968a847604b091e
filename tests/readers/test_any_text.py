"""The small parsers behind the readers: anything gives a result or our own error."""

from contextlib import suppress

import numpy as np
import pandas as pd
import shapely
from hypothesis import example, given, settings
from hypothesis import strategies as st

from geoemf.download.sources.copernicus import TileList
from geoemf.errors import InputError
from geoemf.readers.vector.conditions import names_in, rows_where
from geoemf.readers.vector.wkb import parse_wkb
from geoemf.site.tables.layer import LayerSource
from geoemf.terrain.tiles import tile_corner

seeded = settings(derandomize=True, deadline=None, max_examples=100)


def phrases(*words):
    return st.lists(st.sampled_from(words) | st.text(max_size=3), max_size=6).map("".join)


@seeded
@given(st.integers(0, 100), st.integers(0, 100), st.binary(max_size=6))
@example(1, 1, b"\x0f")
@example(14, 1, b"\x09")
def test_any_bytes_give_a_geometry_or_none(start, length, patch):
    sound = shapely.multipolygons([shapely.box(0, 0, 1, 1)]).wkb
    (geometry,), _ = parse_wkb(np.array([sound[:start] + patch + sound[start + length :]], dtype=object))
    assert geometry is None or isinstance(geometry, shapely.Geometry)


@seeded
@given(phrases("name", " NAME", " = ", "'", '"', "1", " OR ", ";", "(", "\0"))
@example("name = 1 OR NAME = 2")
def test_any_condition_gives_rows_or_our_own_error(where):
    table = pd.DataFrame(dict.fromkeys(["name", *names_in(where)], ("1", "2")))
    with suppress(InputError):
        assert set(rows_where(table, LayerSource(path="places.csv", where=where))) <= {0, 1}


@seeded
@given(phrases("Copernicus_DSM_COG_10_N47_00_E019_00_DEM", "Copernicus_DSM_COG_10_", "N47_00_", "\n"))
def test_any_text_gives_a_list_of_tiles(text):
    assert all(map(tile_corner, TileList.parse(text).names))
