"""The open tools that coverage is measured against. Each raises `MissingPeerError` if it cannot run."""

import shutil
import subprocess
import sys
from pathlib import Path

import rasterio

from benchmarks.harness import ROOT, SHARED_DATA, best_process
from geoemf._core.geo.grid import Raster

TILES = SHARED_DATA / "terrain" / "hungary-north"
MAST_M, FREQUENCY_MHZ = 60, 95.1

_PYCRAF_PYTHON = ROOT / ".venv-pycraf" / "bin" / "python"
_PYCRAF_RADIUS_KM = 25  # its cost for a cell grows with the path, so a small map flatters it


class MissingPeerError(Exception):
    """Says what is missing and how to get it."""


def _program(name: str, package: str) -> str:
    path = shutil.which(name)
    if path is None:
        raise MissingPeerError(f"{name} is not installed (Debian: apt-get install {package})")
    return path


def splat_command(scratch: Path, lat: float, lon: float) -> tuple[list[object], Path]:
    """SPLAT!'s 90 m Longley-Rice map of 50 km, and the folder to run it in. Converting the tiles is not counted."""
    splat, converter = _program("splat", "splat"), _program("srtm2sdf", "splat")
    folder = scratch / "splat"
    folder.mkdir()
    for tile in sorted(TILES.glob("*.hgt")):
        if abs(int(tile.stem[-3:]) + 0.5 - lon) < 1.5:
            subprocess.run([converter, "-d", "/dev/null", tile], cwd=folder, check=True, capture_output=True)
    west_deg = 360 - lon
    (folder / "tx.qth").write_text(f"tx\n{lat}\n{west_deg}\n{MAST_M} m\n", encoding="utf-8")
    # Average ground, a temperate anomalous_refraction, horizontal polarisation, half of places and of time, 1 kW.
    (folder / "tx.lrp").write_text(
        f"15\n0.005\n301\n{FREQUENCY_MHZ}\n5\n0\n0.5\n0.5\n1000\n", encoding="utf-8"
    )
    return [splat, "-t", "tx", "-L", 10, "-R", 50, "-metric", "-olditm", "-o", "map"], folder


def gdal_viewshed_seconds(scratch: Path, ground: Raster) -> float:
    """On an uncompressed copy of the ground, less what the program takes to start on a tiny one."""
    program = _program("gdal_viewshed", "gdal-bin")

    def seconds(raster: Raster) -> float:
        grid, path = raster.grid, scratch / "ground.tif"
        placing = {"crs": grid.crs, "transform": grid.transform, "width": grid.columns, "height": grid.rows}
        with rasterio.open(path, "w", driver="GTiff", count=1, dtype="float32", **placing) as file:
            file.write(raster.values, 1)
        view = ["-ox", 0, "-oy", 0, "-oz", MAST_M, "-tz", 10, "-cc", 0.75]
        return best_process([program, "-q", *view, path, scratch / "seen.tif"]).seconds

    corner = ground.grid.rows // 2 - 1
    return seconds(ground) - seconds(Raster(ground.grid.part(corner, corner, 3, 3), ground.values[:3, :3]))


def pycraf_cells_a_second(lat: float, lon: float) -> tuple[float, float]:
    """pycraf's P.452 map on every core: with its terrain profiles, and for the model alone."""
    _install_pycraf()
    script = Path(__file__).with_name("pycraf_map.py")
    command = [_PYCRAF_PYTHON, "-P", script, TILES, lat, lon, _PYCRAF_RADIUS_KM]
    done = subprocess.run(list(map(str, command)), capture_output=True, encoding="utf-8")
    if done.returncode:
        raise MissingPeerError(f"pycraf failed: {done.stderr.strip().splitlines()[-1]}")
    cells, terrain_seconds, model_seconds = map(float, done.stdout.splitlines()[-1].split())
    return cells / (terrain_seconds + model_seconds), cells / model_seconds


def _install_pycraf() -> None:
    """In an environment of its own, since it brings many packages."""
    environment = _PYCRAF_PYTHON.parent.parent
    if list(environment.glob("lib/*/site-packages/pycraf")):
        return
    for command in (
        [sys.executable, "-m", "venv", environment],
        [_PYCRAF_PYTHON, "-m", "pip", "install", "pycraf"],
    ):
        if subprocess.run(list(map(str, command)), capture_output=True).returncode:
            raise MissingPeerError(f"pycraf could not be installed into {environment.name}")
