"""A damaged file gives a result or our own error."""

import contextlib
import zipfile

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from shapely import box

from geoemf.errors import InputError
from geoemf.population.inputs.settlements import read_settlements
from geoemf.readers.buildings.layer import read_buildings
from tests.layers import write_layer, write_osm

DAMAGE = st.lists(
    st.tuples(st.floats(0, 1), st.binary(max_size=4) | st.sampled_from([b"-", b"9", b"e9"])), max_size=4
)


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("samples")
    for suffix in ("geojson", "shp"):
        shapes = [box(19, 47, 19.001, 47.001), box(19.01, 47, 19.02, 47.01)]
        write_layer(folder / f"a.{suffix}", shapes, name=["Ő", "b"], population=[5, 7], height=["3 m", "4"])
    with zipfile.ZipFile(folder / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(folder / "a.geojson", "a.geojson")
    nodes = {1: (0, 0, {"place": "town", "population": 5}), 2: (9, 0), 3: (9, 9)}
    write_osm(
        folder / "a.osm",
        nodes,
        {1: ([1, 2, 3, 1], {"building": "yes"})},
        {1: ({1: "outer"}, {"building": "x"})},
    )
    (folder / "a.csv").write_text("name,lat,lon,population\nŐ,47,19,5\nb,47.1,19,7\n", encoding="utf-8")
    return folder


@pytest.mark.parametrize("suffix", ["geojson", "shp", "dbf", "prj", "zip", "osm", "csv"])
@settings(derandomize=True, deadline=None, max_examples=25, suppress_health_check=list(HealthCheck))
@given(damage=DAMAGE, is_cut=st.booleans())
def test_damaged_files(samples, suffix, damage, is_cut):
    path = samples / f"a.{suffix}"
    sound = path.read_bytes()
    content = bytearray(sound)
    for place, patch in damage:
        start = int(place * len(content))
        content[start : None if is_cut and not patch else start + len(patch)] = patch
    path.write_bytes(content)
    try:
        with contextlib.suppress(InputError):
            assert read_buildings(path).geometry.dropna().is_valid.all()
        with contextlib.suppress(InputError):
            assert not (read_settlements(path)["population"] < 0).any()
    finally:
        path.write_bytes(sound)
