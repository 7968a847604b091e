"""Buildings as obstacles on the terrain."""

from dataclasses import dataclass

import numpy as np
from rasterio.features import rasterize

from geoemf._core.geo import shapes
from geoemf._core.geo.geodesy import WGS84
from geoemf._core.geo.grid import Grid, Raster
from geoemf._core.locale.catalogue import some_of
from geoemf._core.run.provenance import notify
from geoemf.coverage.settings import Overlay
from geoemf.errors import InputError
from geoemf.readers.buildings.layer import read_buildings
from geoemf.site.tables.building import BuildingSection
from geoemf.site.tables.layer import LayerSource

_COARSEST_STEP_M = 10.0  # a house can slip between samples that are farther apart


@dataclass(frozen=True)
class Buildings:
    """Heights above the ground: the building's under a cell's centre, or the clutter's where there is none."""

    source: LayerSource
    stated: tuple[BuildingSection, ...]
    default_m: float | None
    clutter: Overlay | None

    def on_grid(self, grid: Grid) -> Raster:
        buildings = read_buildings(self.source, shapes.grid_bounds_deg(grid), stated=self.stated)
        buildings = buildings[buildings["footprint"] != "none"]
        heights_m = buildings["height_m"].to_numpy(float, copy=True)
        if (is_unknown := np.isnan(heights_m)).any():
            if self.default_m is None:
                raise InputError(
                    f"{self.source.path}: {is_unknown.sum():,} of the buildings have no height "
                    f"({some_of(buildings['id'][is_unknown])}). Give one for them as [coverage] building_default_m."
                )
            heights_m[is_unknown] = self.default_m
            notify(
                "obstacle-heights-assumed",
                count=is_unknown.sum(),
                total=len(heights_m),
                height_m=self.default_m,
            )
        if grid.resolution_m > _COARSEST_STEP_M:
            notify("obstacles-sampled-coarsely", step_m=grid.resolution_m)
        values = self.clutter.on_grid(grid).values if self.clutter else np.zeros(grid.shape, np.float32)
        if len(heights_m):
            order = np.argsort(heights_m, kind="stable")  # the tallest is drawn last
            outlines = shapes.reproject(buildings.geometry.to_numpy(), WGS84, grid.crs)[order]
            rasterize(
                zip(outlines, heights_m[order].tolist(), strict=True), out=values, transform=grid.transform
            )
        return Raster(grid, values)
