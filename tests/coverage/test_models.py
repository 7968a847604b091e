"""The registry of models: the guide's example, and each fast path against its model's path_field."""

import dataclasses
import json
import math
import os
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import rasterio

import geoemf
from geoemf._core.geo.geodesy import LocalFrame
from geoemf._core.jit import cache
from geoemf._core.registry import MODELS
from geoemf.antenna.analytic import Sector3gpp
from geoemf.coverage import models, predictor
from geoemf.coverage.model import find_model
from geoemf.coverage.raster import sweep
from geoemf.coverage.settings import PropagationData, Settings
from geoemf.errors import InputError
from geoemf.terrain.mosaic import Terrain
from tests.coverage.reference import SUMMIT, Painted, hills, mast
from tests.support import ROOT, write_raster, write_terrain
from tests.test_manual import BLOCK

GUIDE = (ROOT / "docs/extending-models.md").read_text(encoding="utf-8")
TOY_FILES = {name: text for _, name, _, text in BLOCK.findall(GUIDE) if name.startswith("geoemf/")}
TOY_CODE, TOY_DATA = (TOY_FILES[f"geoemf/coverage/models/knife_edge.{kind}"] for kind in ("py", "toml"))


@pytest.fixture
def site(tmp_path):
    """A plain at 100 m, with a wall 60 m high that runs north and south 2 km east of a 30 m mast."""
    heights_m = np.full((241, 241), 100, np.float32)
    heights_m[:, 160] = 160
    transform = rasterio.Affine(50, 0, -6025, 0, -50, 6025)
    write_raster(tmp_path / "dtm.tif", heights_m, transform, LocalFrame(47, 19).crs)
    (tmp_path / "site.toml").write_text(
        "[site]\nlat = 47\nlon = 19\n[data]\ndtm = 'dtm.tif'\n"
        "[[antenna]]\nfrequency_mhz = 100\nheight_agl_m = 30\nerp_w = 100\n"
        "[coverage]\nradius_km = 4.2\nresolution_m = 200\nprofile_step_m = 50\n",
        encoding="utf-8",
    )
    return tmp_path / "site.toml"


def behind_the_wall_dbuvm():
    """At 4 km, by ITU-R P.526: the wall stands 40 m and the earth's bulge above the middle of the ray."""
    nu = (40 + 2000**2 / (2 * 8.495e6)) * math.sqrt(2 / 2.998 * (1 / 2000 + 1 / 2000))
    loss_db = 6.9 + 20 * math.log10(math.hypot(nu - 0.1, 1) + nu - 0.1)
    return 20 * math.log10(math.sqrt(30 * 164) / 4000) + 120 - loss_db


def test_the_guides_model_works_with_no_other_file_touched(site, tmp_path):
    shutil.copytree(ROOT / "geoemf", tmp_path / "geoemf", ignore=shutil.ignore_patterns("kernels"))
    for name, text in TOY_FILES.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    site.write_text(site.read_text(encoding="utf-8") + 'model = "knife-edge"\n', encoding="utf-8")
    environment = os.environ | {"PYTHONPATH": "", "GEOEMF_CACHE_DIR": str(cache._cache_folder().parent)}

    def run(*words):
        command = [sys.executable, "-m", "geoemf", *map(str, words)]
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, encoding="utf-8")
        assert done.returncode == 0, done.stderr
        return done.stdout

    assert "p1812|p1546|los|knife-edge" in run("coverage", "--help")
    run("coverage", site, "--out", "out")
    with rasterio.open(tmp_path / "out/field.tif") as file:
        assert next(file.sample([(4000, 0)]))[0] == pytest.approx(behind_the_wall_dbuvm(), abs=0.02)
        assert file.tags()["MODEL"] == "Single knife edge"
    assert "Single knife edge" in (tmp_path / "out/map.html").read_text(encoding="utf-8")
    lat, lon = LocalFrame(47, 19).to_lat_lon(3999.99, 0)
    fields = json.loads(run("profile", site, "--lat", lat, "--lon", lon, "--json"))["fields_dbuvm"]
    assert list(fields) == ["free_space", "p1812", "p1546", "knife-edge"]
    assert fields["knife-edge"] == pytest.approx(behind_the_wall_dbuvm(), abs=0.02)


@pytest.fixture
def add_model(tmp_path, monkeypatch):
    """Makes a folder with one model, `toy`, stand for the package's own."""
    folder = tmp_path / "models"
    shutil.copytree(MODELS.folder, folder, ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(models, "__path__", [*models.__path__, str(folder)])
    monkeypatch.setattr(MODELS, "folder", folder)

    def forget():
        vars(MODELS).pop("data", None)
        sys.modules.pop(f"{models.__name__}.toy", None)
        find_model.cache_clear()

    def add(code=TOY_CODE, data=TOY_DATA):
        (folder / "toy.py").write_text(code, encoding="utf-8")
        (folder / "toy.toml").write_text(data, encoding="utf-8")
        forget()

    geoemf.load_site(ROOT / "examples/fm-panels/site.toml")  # so that the schema is built without the toy
    yield add
    forget()


def test_a_network_takes_a_new_model(add_model, site, tmp_path):
    add_model()
    table = tmp_path / "stations.csv"
    row = {"name": "A", "lat": 47, "lon": 19, "frequency_mhz": 100, "erp_w": 100, "height_agl_m": 300}
    pd.DataFrame([row]).to_csv(table, index=False)
    result = geoemf.compute_network(
        table, parts=tmp_path / "parts", settings=site, model="toy", radius_km=1.5
    )
    assert result.stations["model"].tolist() == ["toy"]
    free_space_at_rim_dbuvm = 20 * math.log10(math.sqrt(30 * 164) / math.hypot(1500, 290)) + 120
    assert np.nanmin(result.rasters["field"].read().values) == pytest.approx(free_space_at_rim_dbuvm, abs=0.2)


def test_a_new_model_may_give_visibility(add_model, site):
    add_model(
        "def path_field(profile, link):\n    return profile.length_km < 1.01\n",
        'title = "Near"\nsource = "None"\nquantity = "visibility"\n',
    )
    assert geoemf.compute_coverage(site, model="toy").areas[0].area_km2 == pytest.approx(math.pi, rel=0.04)
    assert "toy" not in geoemf.study_path(site, lat=47.01, lon=19).fields_dbuvm


def test_a_model_keeps_to_its_ranges(add_model, site):
    add_model(data=TOY_DATA + "distance_km = [1, 3]\n")
    with pytest.raises(InputError, match=r"takes paths of 1 to 3 km, not 4\.2 km"):
        geoemf.compute_coverage(site, model="toy")
    near = geoemf.compute_coverage(site, model="toy", radius_km=2)
    assert "model-invalid-near-mast" in [notice.code for notice in near.notices]
    study = geoemf.study_path(site, lat=47.005, lon=19)
    assert study.fields_dbuvm["toy"] is None
    assert "model-out-of-range" in [notice.code for notice in study.notices]


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"code": "def field(profile, link): ..."}, r"toy\.py lacks the function path_field"),
        ({"code": "def path_field(profile, link): ..."}, "toy gives None for the path"),
        ({"code": "def path_field(profile, link): return float('nan')"}, "toy gives nan for the path"),
        ({"data": TOY_DATA.replace('"field"', '"loss"')}, r"toy\.toml: quantity: .*'field' or 'visibility'"),
        ({"data": TOY_DATA.replace("title =", "name =")}, r"toy\.toml: title: .*required"),
        ({"data": TOY_DATA + "rx_height = [1, 10]\n"}, "Did you mean 'rx_height_m'"),
        (
            {"data": TOY_DATA + "tx_height_m = [50, 200]\n"},
            "Antenna 1: height_agl_m = 30: .* takes 50 to 200",
        ),
        ({"data": "title = "}, r"toy\.toml is not valid TOML"),
    ],
)
def test_a_faulty_model_is_refused_with_the_cause(add_model, site, files, message):
    add_model(**files)
    with pytest.raises(InputError, match=message):
        geoemf.compute_coverage(site, model="toy")


@pytest.mark.parametrize("name", ["p452", "P1812", "__init__", "../model", ""])
def test_an_unknown_name_reaches_no_other_model(site, name):
    with pytest.raises(InputError, match="is unknown"):
        geoemf.compute_coverage(site, model=name)
    site.write_text(site.read_text(encoding="utf-8") + f"model = '{name}'\n", encoding="utf-8")
    with pytest.raises(InputError, match="p1812"):
        geoemf.load_site(site)


def both_ways(monkeypatch, data, antenna, settings):
    by_kernels = sweep(data, antenna, settings).values
    slow = dataclasses.replace(find_model(settings.model), cell_model=None)
    monkeypatch.setattr(predictor, "find_model", lambda name: slow)
    return by_kernels, sweep(data, antenna, settings).values


@pytest.mark.parametrize("name", MODELS.data)
def test_a_fast_path_gives_what_path_field_gives(monkeypatch, name):
    data = PropagationData(
        hills(),
        clutter=Painted(lambda east, north: 15 * (np.sin(east / 700) > 0)),
        sea=Painted(lambda east, north: north > 4030),
    )
    sector = Sector3gpp(name="Sector", widths_deg=(90, 10), floor_db=25)
    antenna = mast(*SUMMIT, pattern=sector, azimuth_deg=70, downtilt_deg=3, erp_w=50, polarization="V")
    settings = Settings(
        model=name,
        radius_km=18,
        resolution_m=1733,
        exact=True,
        time_percent=10,
        location_percent=90,
        delta_n=70,
    )
    np.testing.assert_allclose(*both_ways(monkeypatch, data, antenna, settings), atol=0.01)


def test_path_field_never_sees_a_gap(monkeypatch, tmp_path):
    terrain = Terrain.open(write_terrain(tmp_path / "dtm.tif", 100, half_size_deg=0.05, cells=41))
    settings = Settings(radius_km=6, resolution_m=500, exact=True)
    by_kernels, path_by_path = both_ways(monkeypatch, PropagationData(terrain), mast(47, 19), settings)
    assert np.isnan(path_by_path[12, -2])  # the terrain ends 3.8 km east
    np.testing.assert_allclose(by_kernels, path_by_path, atol=0.01)
