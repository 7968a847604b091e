"""The relief under a printed map."""

import io

import numpy as np
from affine import Affine
from PIL import Image
from rasterio.warp import Resampling, reproject

from geoemf._core.geo.grid import Raster
from geoemf.writers.hillshade import NO_TERRAIN, hillshade
from geoemf.writers.pdf.map_frame import MapExtent

_PIXELS_PER_MM = 6
_PALER = 0.65  # ink is darker than a screen


def relief_jpeg(window: MapExtent, heights: Raster) -> bytes:
    """White where there is no terrain."""
    west, south, east, north = window.bounds_m
    columns, rows = (round(side_mm * _PIXELS_PER_MM) for side_mm in window.size_mm)
    shade, greys = hillshade(heights), np.full((rows, columns), NO_TERRAIN, np.uint8)
    reproject(
        shade.values,
        greys,
        src_transform=shade.grid.transform,
        src_crs=shade.grid.crs,
        src_nodata=NO_TERRAIN,
        dst_transform=Affine((east - west) / columns, 0, west, 0, (south - north) / rows, north),
        dst_crs=window.frame.crs,
        resampling=Resampling.bilinear,
    )
    paper = np.where(greys == NO_TERRAIN, 255, 255 - (255 - greys) * _PALER).astype(np.uint8)
    encoded = io.BytesIO()
    Image.fromarray(paper).save(encoded, "JPEG", quality=85)
    return encoded.getvalue()
