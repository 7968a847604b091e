"""Helpers that tests share."""

import os
import shutil
from pathlib import Path

import numpy as np
import pytest
import rasterio
from affine import Affine

ROOT = Path(__file__).parent.parent
SHARED_DATA = ROOT.parent / "shared" / "data"


def missing(what):
    """Skip visibly on a developer's machine; in CI nothing may be missing."""
    if os.environ.get("CI") == "true":
        pytest.fail(f"CI lacks {what}")
    pytest.skip(f"needs {what}")


def shared(relative):
    """A path under ../shared/data, read in place."""
    path = SHARED_DATA / relative
    if not path.exists():
        missing(f"../shared/data/{relative}")
    return path


def program(name):
    """The path of a system program."""
    return shutil.which(name) or missing(f"the program {name}")


def write_raster(path, values, transform, crs="EPSG:4326", **profile):
    rows, columns = values.shape
    profile = {"driver": "GTiff", "count": 1, "dtype": values.dtype, **profile}
    with rasterio.open(
        path, "w", width=columns, height=rows, crs=crs, transform=transform, **profile
    ) as file:
        file.write(values, 1)
    return path


def write_terrain(path, height_m, lat=47.0, lon=19.0, half_size_deg=0.5, cells=401):
    """A DTM around a point. `height_m` is a number, or a function of latitude and longitude."""
    step = 2 * half_size_deg / (cells - 1)
    offsets = np.linspace(-half_size_deg, half_size_deg, cells)
    lons, lats = np.meshgrid(lon + offsets, lat - offsets)
    values = height_m(lats, lons) if callable(height_m) else np.full(lats.shape, height_m)
    transform = Affine(step, 0, lons[0, 0] - step / 2, 0, -step, lats[0, 0] + step / 2)
    return write_raster(path, values.astype("float32"), transform, nodata=np.nan)
