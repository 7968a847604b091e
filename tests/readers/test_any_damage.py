"""The readers that have no such test beside their others: any bytes give a result or our own error."""

import math
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from geoemf._core.geo.geodesy import LocalFrame
from geoemf.coverage.inputs.measurements import read_measurements
from geoemf.errors import InputError, OutputError
from geoemf.exposure.classes import LimitClasses
from geoemf.exposure.inputs.limits import read_limits, read_readings
from geoemf.exposure.inputs.points import read_points
from geoemf.exposure.limits.far_field import LimitClass
from geoemf.network.inputs.antenna_table import read_antenna_table
from geoemf.population.inputs.gazetteer import read_gazetteer
from geoemf.propagation.inputs.p1546_curves import read_curves
from geoemf.services.inputs.planning import read_values
from geoemf.terrain.tiles import RECORD_NAME as TILE_RECORD
from geoemf.terrain.tiles import TileRecord
from geoemf.writers.manifest import RECORD_NAME as OWNERSHIP_RECORD
from geoemf.writers.manifest import Manifest


def antenna_numbers(path):
    limits = LimitClasses({"public": LimitClass("public", (read_limits("hu-63-2004"),))}, {}, lambda use: ())
    return [each.antenna.eirp_w for each in read_antenna_table(path, limits).mounted]


# For each file's name: a sound file, and the numbers that are read from it.
READERS = {
    "points.csv": (
        "name,lat,lon,east_m,north_m,height_m,loss_db\nA,47.001,19,,,2,3\nB,,,10,5,2,\n",
        lambda path: [p.east_m + p.north_m + p.height_m for p in read_points(path, LocalFrame(47, 19))],
    ),
    "antennas.csv": (
        "lat,lon,mhz,height_m,power_w,gain_dbi,trx,tilt,azimuth\n47,19,800,20,40,15,2,0..6,90\n",
        antenna_numbers,
    ),
    "gazetteer.csv": (
        "kód;név;lakosság\n01;Ózd;31 000\n02;Érd;70000\n",
        lambda path: list(read_gazetteer(path)["population"]),
    ),
    "measurements.csv": (
        "eov_y,eov_x,field_dbuvm,height_agl_m\n649439,239562,54.5,10\n",
        lambda path: [each.lat + each.field_dbuvm for each in read_measurements(path)],
    ),
    "readings.csv": (
        "place,frequency_mhz,e_vm,s_wm2\nA,900,2.5,\n,1800,,0.1\n",
        lambda path: [each.frequency_mhz for place in read_readings(path).values() for each in place],
    ),
    "values.toml": (
        "format = 1\n[fm_stereo_fields]\nemin_dbuvm = 50\nverified = true\n",
        lambda path: [read_values(path).fm_stereo_fields.emin_dbuvm],
    ),
    TILE_RECORD: (
        '{"format": 1, "sea_tiles": ["N42E007"]}',
        lambda path: [len(TileRecord.read(path.parent).sea_tiles)],
    ),
    OWNERSHIP_RECORD: (
        '{"format": 1, "results": {"a.csv": ["x"]}, "single_files": {}}',
        lambda path: [len(Manifest.read(path.parent).results)],
    ),
}
WORDS = st.sampled_from(
    [b"", b"\n", b",", b";", b"-", b"0", b"e99", b"e999", b"nan", b'"', b"..", b"[", b"="]
)
EDITS = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 4), WORDS | st.binary(max_size=4)), max_size=3)


def damaged(text, edits):
    content = text.encode()
    for place, length, patch in edits:
        start = round((1 - place**2) * len(content))  # mostly below the header
        content = content[:start] + patch + content[start + length :]
    return content


@pytest.mark.parametrize("name", READERS)
@settings(derandomize=True, deadline=None, max_examples=60)
@given(edits=EDITS)
def test_any_damage_gives_finite_numbers_or_our_own_error(tmp_path_factory, name, edits):
    sound, numbers_in = READERS[name]
    path = tmp_path_factory.getbasetemp() / "damaged" / name
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(damaged(sound, edits))
    refusal = OutputError if name == OWNERSHIP_RECORD else InputError  # it may claim a newer format
    with suppress(*([refusal] if edits else [])):
        numbers = numbers_in(path)
        assert numbers or edits
        assert all(map(math.isfinite, numbers))


@settings(derandomize=True, deadline=None, max_examples=40)
@given(edits=EDITS)
def test_no_damage_makes_whole_curves_of_one_row(tmp_path_factory, edits):
    path = tmp_path_factory.getbasetemp() / "curves.csv"
    header = "path,time_percent,frequency_mhz,h1_m,distance_km,field_dbuvm"
    path.write_bytes(damaged(f"{header}\nland,50,100,10,1,89.9\n", edits))
    with pytest.raises(InputError, match="curves.csv" if edits else "values of the land curves are missing"):
        read_curves(path)
