"""`geoemf schema`, held against an independent validator."""

import json
import tomllib

import pytest
from jsonschema import Draft202012Validator

import geoemf
from tests.support import ROOT

SITE_FILES = [
    *ROOT.glob("examples/*/site.toml"),
    *ROOT.glob("geoemf/sample/*.toml"),
    *ROOT.glob("tests/compatibility/format1/template-*.toml"),
]
ANTENNA = {"frequency_mhz": 95.1, "height_agl_m": 30, "erp_w": 250}
SITE = {"site": {"lat": 48, "lon": 20}, "antenna": [ANTENNA]}


@pytest.fixture(scope="module")
def schema():
    return geoemf.site_schema()


def test_the_command_prints_a_sound_schema(cli, schema):
    assert json.loads(cli("schema").out) == schema
    Draft202012Validator.check_schema(schema)


def test_every_key_is_described_in_a_sentence(schema):
    tables = {"": schema, **schema["$defs"]}
    keys = {f"{name}.{key}": entry for name in tables for key, entry in tables[name]["properties"].items()}
    assert [key for key, entry in keys.items() if not entry.get("description", "").endswith(".")] == []
    units = [
        keys[f"AntennaSection.{key}"]["unit"] for key in ("height_agl_m", "erp_dbw", "lat", "duty_cycle")
    ]
    assert units == ["m", "dBW", "°", "1"]


@pytest.mark.parametrize("path", SITE_FILES, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_site_files_fit_it(schema, path):
    Draft202012Validator(schema).validate(tomllib.loads(path.read_text(encoding="utf-8")))


@pytest.mark.parametrize(
    ("change", "is_valid"),
    [
        ({"site": {"x": 649439, "y": 239563, "crs": "EPSG:23700"}}, True),
        ({"site": {"lat": "48N1451", "lon": 20}}, True),
        ({"antenna": ANTENNA | {"downtilt_deg": [0, 6]}}, True),
        ({"data": {"dtm": "terrain", "border": {"path": "a.gpkg", "layer": "b"}, "roads": "c.shp"}}, True),
        ({"site": {"lat": 48}}, False),
        ({"site": {"lat": 48, "lon": 20, "ground_asl_m": 20_000}}, False),
        ({"antenna": [ANTENNA | {"height_agl_m": -30}]}, False),
        ({"antenna": [ANTENNA | {"erp": 1}]}, False),
        ({"plan": {"service": "drm"}}, False),
        ({"coverage": {"model": "hata"}}, False),
    ],
)
def test_it_accepts_and_refuses_what_geoemf_does(schema, change, is_valid):
    assert Draft202012Validator(schema).is_valid(SITE | change) == is_valid
    if is_valid:
        geoemf.Site.from_dict(SITE | change)
    else:
        with pytest.raises(geoemf.InputError):
            geoemf.Site.from_dict(SITE | change)
