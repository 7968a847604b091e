"""What a count of people gives."""

from dataclasses import dataclass
from typing import Literal

import geopandas as gpd
import numpy as np

from geoemf._core.run.notices import Notice
from geoemf._core.run.provenance import notify
from geoemf._core.units import FloatArray

Method = Literal["area", "points", "buildings", "grid"]

_NOTABLE_SHARE = 0.005
_ROUNDING = 1e-6


@dataclass(frozen=True)
class Headcount:
    """The people in an area.

    `people` is None where nothing is known of the area; it leaves out the `no_data_share` of the area, and
    the settlements in `unknown`, which have no population figure. `settlements` has `name`, `population`,
    `share`, `served`, `method` and the whole geometry in WGS 84, most served first. `people_elsewhere` are
    those that a population grid shows outside every settlement's boundary, and are not among `people`.
    """

    people: int | None
    settlements: gpd.GeoDataFrame
    method: Method
    no_data_share: float
    unknown: tuple[str, ...]
    people_elsewhere: int | None = None

    def warn_of_gaps(self, what: Notice | str) -> None:
        """Say what the count leaves out. `what` is from `counted_area`, or a name that the user gave."""
        if self.people is None:
            notify("no-settlement-data", area=what)
        elif self.no_data_share >= _NOTABLE_SHARE:
            share = {"area": what, "percent": self.no_data_share * 100}
            if self.people_elsewhere:
                notify("settlement-data-partial-with-grid", **share, people=self.people_elsewhere)
            else:
                notify("settlement-data-partial", **share)
        if self.unknown:
            notify("population-unknown", area=what, names=self.unknown)


def counted_area(kind: str, **values: float) -> Notice:
    """The name of an area within a notice: a contour's key, "target", "in_sight", or "above" a `field_dbuvm`."""
    return Notice(f"area.{kind}", values)


@dataclass(frozen=True)
class TargetShare:
    """How much of a target area is served. The people are None where the area has no settlement data."""

    area_km2: float
    served_area_km2: float
    area_share: float
    people: int | None
    served_people: int | None
    people_share: float | None
    no_data_share: float


def served_people(population: FloatArray, shares: FloatArray) -> float:
    """The sum over the settlements whose population is known."""
    return float(np.nansum(population * shares))


def tally(
    settlements: gpd.GeoDataFrame, shares: FloatArray, no_data_share: float, grid_people: float | None
) -> Headcount:
    """A headcount from each settlement's share, and the grid's people outside all boundaries, if any."""
    shares = np.where(shares > 1 - _ROUNDING, 1.0, shares)
    rows = np.flatnonzero(shares > 0)
    table = settlements.iloc[rows].assign(share=shares[rows])
    table = table.assign(served=table["population"] * table["share"])
    table = table.sort_values(["served", "name"], ascending=[False, True], kind="stable")
    table = table[["name", "population", "share", "served", "method", "geometry"]].reset_index(drop=True)
    is_unknown = table["population"].isna()
    no_data_share = 0.0 if no_data_share < _ROUNDING else min(no_data_share, 1.0)
    has_nothing = no_data_share > 1 - _ROUNDING
    if grid_people is not None and (settlements["method"] == "points").all():
        return Headcount(None if has_nothing else round(grid_people), table, "grid", no_data_share, ())
    has_nothing = bool(is_unknown.all()) and (has_nothing or len(table) > 0)
    used = set(table["method"] if len(table) else settlements["method"])
    finest_first: tuple[Method, ...] = ("grid", "buildings", "area", "points")
    return Headcount(
        people=None if has_nothing else round(table["served"].sum()),
        settlements=table,
        method=next((method for method in finest_first if method in used), "area"),
        no_data_share=no_data_share,
        unknown=tuple(table["name"][is_unknown]),
        people_elsewhere=None if grid_people is None else round(grid_people),
    )
