"""A propagation model, as the registry gives it: the facts of its data file, and its code."""

from __future__ import annotations

import dataclasses
import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, Protocol, Self

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from geoemf._core.registry import MODELS
from geoemf.coverage.link import Link
from geoemf.errors import InputError, did_you_mean

if TYPE_CHECKING:
    from geoemf.coverage.profile import Profile
    from geoemf.coverage.sweep.batches import SectorBuffers
    from geoemf.coverage.sweep.critical_samples import CriticalSamples
    from geoemf.coverage.sweep.layout import GroundArrays, PathEnds, Rays

_RANGE_KEYS = ("distance_km", *(field.name for field in dataclasses.fields(Link) if field.type is float))
# What a site file calls those values of a link that come from the antenna.
_ANTENNA_KEYS = {
    "frequency_mhz": "frequency_mhz",
    "tx_height_m": "height_agl_m",
    "tx_lat": "lat",
    "tx_lon": "lon",
}


class OutOfRangeError(InputError):
    """A model is asked for a case that it is not valid for. `values` say which, for a notice."""

    def __init__(self, message: str, **values: object) -> None:
        super().__init__(message)
        self.values = values


class CellModel(Protocol):
    """A model's optional fast path: kernels that compute all the cells of a sector from the rays that they share."""

    def critical_samples(self, rays: Rays) -> CriticalSamples:
        """For a receiver at each sample of the rays, the samples that decide the maxima over its path."""

    def totals(self, rays: Rays) -> Any:
        """For a receiver at each sample of the rays, the sums over its path."""

    def evaluate(self, buffers: SectorBuffers, ray_totals: Any) -> None:
        """Fill the buffers' values."""


class _DataFile(BaseModel):
    model_config = ConfigDict(extra="forbid", defer_build=True)

    title: str
    edition: str | None = None
    source: str
    quantity: Literal["field", "visibility"]
    order: float | None = None
    ranges: dict[str, tuple[float, float]] = {}

    @model_validator(mode="after")
    def _known_ranges(self) -> Self:
        for key in self.ranges:
            if key not in _RANGE_KEYS:
                raise ValueError(f"[ranges] has the unknown key '{key}'. {did_you_mean(key, _RANGE_KEYS)}")
        return self


@dataclass(frozen=True, kw_only=True)
class Model:
    """`edition` is the name that results carry. A model that gives no field gives 1 in sight and 0 elsewhere."""

    name: str
    title: str
    edition: str
    gives_field: bool
    ranges: dict[str, tuple[float, float]]
    path_field: Callable[[Profile, Link], float]
    cell_model: Callable[[Link, GroundArrays, PathEnds, bool], CellModel] | None

    @property
    def shortest_km(self) -> float:
        return self.ranges.get("distance_km", (0.0,))[0]

    def check(self, link: Link, distance_km: float, antenna_name: str) -> None:
        """Refuse a link, or paths up to this length, outside the model's valid ranges."""
        for key, (low, high) in self.ranges.items():
            value = distance_km if key == "distance_km" else getattr(link, key)
            if low <= value <= high:
                continue
            typed_as = _ANTENNA_KEYS.get(key, key)
            place = f"{antenna_name}: " if key in _ANTENNA_KEYS else ""
            message = f"{place}{typed_as} = {value:g}: {self.title} takes {low:g} to {high:g}."
            if key == "distance_km":
                message = f"{self.title} takes paths of {low:g} to {high:g} km, not {value:g} km."
            raise OutOfRangeError(message, key=typed_as, value=value, low=low, high=high)


@functools.cache
def find_model(name: str) -> Model:
    """The model of exactly this name."""
    path = MODELS.path(name)
    try:
        facts = _DataFile.model_validate(MODELS.data[name])
    except ValidationError as error:
        fault = error.errors()[0]
        raise InputError(": ".join([str(path), *map(str, fault["loc"]), fault["msg"]])) from error
    module = MODELS.module(name)
    if not hasattr(module, "path_field"):
        raise InputError(f"{path.with_suffix('.py')} lacks the function path_field(profile, link). Add it.")
    return Model(
        name=name,
        title=facts.title,
        edition=facts.edition or facts.title,
        gives_field=facts.quantity == "field",
        ranges=facts.ranges,
        path_field=module.path_field,
        cell_model=getattr(module, "Cells", None),
    )
