"""What [[building]] says of a building, in place of what its layer says."""

from collections.abc import Collection, Sequence

import geopandas as gpd
import numpy as np

from geoemf._core.locale.catalogue import some_of
from geoemf.errors import InputError
from geoemf.readers.buildings import heights
from geoemf.site.model import Site
from geoemf.site.tables.building import BuildingSection


def with_stated_facts(buildings: gpd.GeoDataFrame, stated: Sequence[BuildingSection]) -> gpd.GeoDataFrame:
    """A stated height or count of levels holds for the whole building, whatever its parts were."""
    by_id = {spelling: entry for entry in stated for spelling in entry.spellings}
    for row in buildings.index[buildings["id"].isin(by_id)]:
        entry, facts = by_id[buildings.at[row, "id"]], dict[str, object]()
        if entry.use:
            facts["use"] = entry.use
        if entry.levels:
            uses = np.array([entry.use or buildings.at[row, "use"]], object)
            (likely_m,), (tallest_m,) = heights.from_levels_m(np.array([entry.levels]), np.nan, np.nan, uses)
            facts |= {
                "levels": entry.levels,
                "height_m": likely_m,
                "tallest_m": tallest_m,
                "height_source": "levels",
            }
        if entry.height_m:
            facts |= {"height_m": entry.height_m, "tallest_m": entry.height_m, "height_source": "stated"}
        if "height_m" in facts and "bodies" in buildings:
            facts |= {"has_open_part": False, "bodies": ()}
        for name, value in facts.items():
            buildings.at[row, name] = value
    return buildings


def require_found(site: Site, found: Collection[str]) -> None:
    """A mistyped id would leave the layer's own height in force, though the engineer knows it to be wrong."""
    if missing := [entry.id for entry in site.buildings if entry.id not in found]:
        fix = (
            "Copy the id from buildings.csv."
            if site.data.buildings
            else "Name their layer in [data] buildings."
        )
        raise InputError(
            f"{site.source}, [[building]] id: no building near the antennas has the id {some_of(missing)}. {fix}"
        )
