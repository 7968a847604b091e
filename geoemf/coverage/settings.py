"""What a coverage raster is asked for, and the ground that it is computed over."""

import math
from dataclasses import dataclass
from typing import Protocol

from geoemf._core.geo.grid import Grid, Raster
from geoemf._core.registry import MODELS
from geoemf.coverage.correction import Correction, require_medians
from geoemf.errors import InputError
from geoemf.propagation.p1546.curves import Curves
from geoemf.site.tables.coverage import RANGES
from geoemf.terrain.mosaic import Terrain

_USUAL_STEP_M = 100.0  # for coarser cells too, so that they miss no ridge
MOST_USUAL_STEPS = 4000


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The model and the receiver. Out of range, a value is refused by name."""

    model: str = "p1812"
    radius_km: float = 50.0
    resolution_m: float = 50.0
    profile_step_m: float | None = None
    exact: bool = False
    time_percent: float = 50.0
    location_percent: float = 50.0
    location_spread_db: float = 5.5
    rx_height_m: float = 10.0
    delta_n: float = 45.0
    n0: float = 325.0
    warm_sea: bool = False
    rx_gain_dbi: float | None = None
    rx_loss_db: float | None = None
    rx_sensitivity_dbm: float | None = None
    correction: Correction | None = None

    def __post_init__(self) -> None:
        MODELS.checked(self.model)
        for name, (low, high) in RANGES.items():
            value = getattr(self, name, None)
            if value is not None and not low <= value <= high:
                raise InputError(f"{name} = {value:g} is out of range: give {low:g} to {high:g}.")
        if self.correction:
            require_medians(self.time_percent, self.location_percent)
            if self.correction.model != self.model:
                raise InputError(
                    f"The correction was fitted to the model {self.correction.model}, and this run uses {self.model}. "
                    "Use that model, or tune this one."
                )
        if self.resolution_m > self.radius_m:
            raise InputError(
                f"resolution_m = {self.resolution_m:g} is more than radius_km = {self.radius_km:g}: "
                "give smaller cells, in metres, or a greater radius, in kilometres."
            )

    @property
    def has_receiver(self) -> bool:
        """Whether anything is stated of the receiver, so that its power is wanted."""
        return (self.rx_gain_dbi, self.rx_loss_db, self.rx_sensitivity_dbm) != (None, None, None)

    @property
    def radius_m(self) -> float:
        return 1000.0 * self.radius_km

    @property
    def step_m(self) -> float:
        """The greatest spacing of a profile's samples."""
        usual_m = min(self.resolution_m, max(_USUAL_STEP_M, self.radius_m / MOST_USUAL_STEPS))
        return float(self.profile_step_m or usual_m)

    @property
    def ray_samples(self) -> int:
        """Enough to pass the farthest cell."""
        return math.ceil(self.radius_m / self.step_m) + 2


class Overlay(Protocol):
    """Values over the ground, read where they are needed."""

    def on_grid(self, grid: Grid) -> Raster:
        """Float32 values at the centres of the cells, NaN where there is no data."""


@dataclass(frozen=True)
class PropagationData:
    """The data that all transmitters share. The sea also holds whatever the terrain declares as sea."""

    terrain: Terrain
    clutter: Overlay | None = None  # metres above the ground
    sea: Overlay | None = None  # above 0 at sea
    curves: Curves | None = None  # for P.1546; by default its built-in curves
