"""A country's buildings against all its antennas, an area at a time."""

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from geoemf._core.geo.geodesy import WGS84
from geoemf._core.geo.shapes import widened
from geoemf._core.units import FloatArray
from geoemf.exposure.bounds import CLEAR, EXCEEDS, UNKNOWN
from geoemf.exposure.doubts import NEEDS, NO_FOOTPRINT
from geoemf.network.exposure import area_check
from geoemf.network.exposure.area_check import (
    LISTED_WHOLE,
    AreaTask,
    Rules,
    area_part,
    listed_buildings,
    needs_listing,
)
from geoemf.network.exposure.area_cover import GAPS_IN_COVER
from geoemf.network.exposure.areas import NEAR_M, Area, Neighbourhoods, areas_around
from geoemf.network.exposure.masts import Masts
from geoemf.network.parts.fingerprints import TerrainMarks
from geoemf.network.parts.outcomes import Fault, Ledger
from geoemf.network.parts.runner import Runner, Shared
from geoemf.network.parts.store import PartStore, Receipt, key_of
from geoemf.terrain.siting import misplacement_hint

_LEAST_REACH_M = 5000.0
_NUMBERS = (
    "quotient",
    "quotient_bound",
    "field_vm",
    "lat",
    "lon",
    "height_agl_m",
    "height_m",
    "entry_height_m",
)


@dataclass(frozen=True)
class Checked:
    """`counts` has checked, exceeds, unknown, clear, and how many lack each fact.

    Every building within `reach_m` of an antenna was read. The limits hold at any farther place.
    `nearest_m` is from each antenna to the nearest building of the areas in which it was computed, and `classes`
    are those of the buildings' uses. `uncovered` marks the antennas that have each of the `GAPS_IN_COVER`.
    """

    buildings: gpd.GeoDataFrame
    counts: dict[str, int]
    reach_m: float
    nearest_m: FloatArray
    classes: frozenset[str]
    uncovered: dict[str, NDArray[np.bool_]]
    stated_ids: frozenset[str]


@dataclass(frozen=True)
class ExposureRun:
    """`doubts` are the latitudes and longitudes of rows that could not be read."""

    store: PartStore
    runner: Runner
    ledger: Ledger
    masts: Masts
    doubts: FloatArray
    rules: Shared[Rules]

    def check(self, buildings_mark: object) -> Checked | None:
        """None if no area could be read."""
        reaches = self.masts.reaches
        all_together_m = self.masts.approach_distances_m(np.zeros(len(reaches), np.intp), at_worst=True)[0]
        reach_m = float(max(_LEAST_REACH_M, max(all_together_m, reaches["guard_m"].max()) + NEAR_M))
        lat, lon = np.concatenate([np.column_stack([reaches["lat"], reaches["lon"]]), self.doubts]).T
        areas, neighbourhoods = areas_around(lat, lon, reach_m), Neighbourhoods(self.masts)
        members, far = zip(*map(neighbourhoods.of, areas), strict=True)
        marks = self._marks(areas, members, buildings_mark)
        tasks = list(map(self._task, areas, members, far, marks))
        receipts = self.ledger.enter(self.runner.map(area_part, tasks, "Areas"), list(map(str, areas)))
        if not receipts:
            return None
        self._report_unplaced([members[at][receipt.note["unplaced"]] for at, receipt in receipts.items()])
        checked = sum(receipt.note["counts"]["checked"] for receipt in receipts.values())
        listed = self._listed({receipt.key: members[at] for at, receipt in receipts.items()}, checked)
        nearest_m = np.full(len(reaches), np.inf)
        for at, receipt in receipts.items():
            np.minimum.at(nearest_m, members[at], receipt.note["nearest_m"])
        classes = frozenset(name for receipt in receipts.values() for name in receipt.note["classes"])
        uncovered = {gap: np.zeros(len(reaches), bool) for gap in GAPS_IN_COVER}
        for gap, (at, receipt) in itertools.product(uncovered, receipts.items()):
            uncovered[gap][members[at][receipt.note[gap]]] = True
        stated_ids = frozenset(each for receipt in receipts.values() for each in receipt.note["stated_ids"])
        counts = _counts(listed, list(receipts.values()))
        return Checked(listed, counts, reach_m, nearest_m, classes, uncovered, stated_ids)

    def _marks(
        self, areas: list[Area], members: Sequence[NDArray[np.intp]], buildings_mark: object
    ) -> Iterator[object]:
        """For each area, all but the antennas that its part depends on."""
        rules = self.rules.value
        limits = dict(rules.limits.classes), rules.limits.by_use
        common = key_of(buildings_mark, limits, rules.options, rules.stated, rules.list_above)
        terrain = rules.terrain and TerrainMarks(rules.terrain)
        for area, near in zip(areas, members, strict=True):
            reaches = self.masts.reaches[near]
            farthest_m = area.gaps_m(*area.frame.to_local(reaches["lat"], reaches["lon"])).max()
            yield common, terrain and terrain.within(widened(area.bounds_deg, max(farthest_m * 1.1, NEAR_M)))

    def _task(self, area: Area, near: NDArray[np.intp], far: float, mark: object) -> AreaTask:
        masts = self.masts
        installations = tuple(pd.factorize(masts.site_numbers[near])[0].tolist())
        doubts = self.doubts[area.gaps_m(*area.frame.to_local(*self.doubts.T)) < NEAR_M]
        return AreaTask(
            store=self.store,
            key=key_of(
                "area", area, mark, [masts.marks[index] for index in near], installations, far, doubts
            ),
            shared=self.rules,
            area=area,
            antennas=tuple(masts.mounted[index].antenna for index in near),
            installations=installations,
            reaches=masts.reaches[near],
            far=far,
            doubts=doubts,
        )

    def _report_unplaced(self, unplaced: list[NDArray[np.intp]]) -> None:
        terrain = self.rules.value.terrain
        for index in np.unique(np.concatenate(unplaced)):
            assert terrain
            place, antenna = self.masts.mounted[index].place, self.masts.mounted[index].antenna
            hint = misplacement_hint(terrain, antenna.lat, antenna.lon)
            error = terrain.missing_error("this mast", antenna.lat, antenna.lon)
            self.ledger.faults.append(Fault("partial", f"{place}: {hint}{error}"))

    def _listed(self, members: dict[str, NDArray[np.intp]], checked: int) -> gpd.GeoDataFrame:
        tables: list[pd.DataFrame] = []
        for key, near in members.items():
            table = pd.DataFrame(listed_buildings(self.store, key), dtype=object)
            table["main_source"] = np.append(near, -1)[table["main_source"].to_numpy(int, na_value=-1)]
            # A building with no footprint comes with every area.
            tables.append(table[table["reason"] != NO_FOOTPRINT] if tables else table)
        table = pd.concat(tables, ignore_index=True).astype(dict.fromkeys(_NUMBERS, float))
        table = table.astype({"floor": "Int64", "residential": bool})
        if checked > LISTED_WHOLE:
            table = table[needs_listing(table, self.rules.value.list_above)]
        sources = [self.masts.mounted[index] if index >= 0 else None for index in table["main_source"]]
        table = table.assign(
            needs=[NEEDS.get(reason, "") for reason in table["reason"]],
            site=[source and source.site for source in sources],
            main_source=[source and source.antenna.name for source in sources],
        )
        first = [*area_check.FACTS[:2], *area_check.FINDINGS[:-2], "site", *area_check.FINDINGS[-2:]]
        shapes = gpd.array.from_shapely(
            shapely.from_wkb(table["geometry"].to_numpy(object, na_value=None)), WGS84
        )
        columns = [*first, *area_check.FINDINGS_OF_HEIGHT, *area_check.FACTS[2:], "needs"]
        return gpd.GeoDataFrame(table[columns].reset_index(drop=True), geometry=shapes)


def _counts(listed: pd.DataFrame, receipts: list[Receipt]) -> dict[str, int]:
    counts: Counter[str] = Counter()
    for receipt in receipts:
        counts.update(receipt.note["counts"])
    checked = counts.pop("checked") + int((listed["reason"] == NO_FOOTPRINT).sum())
    open_counts = {verdict: int((listed["verdict"] == verdict).sum()) for verdict in (EXCEEDS, UNKNOWN)}
    return {"checked": checked, **open_counts, CLEAR: checked - sum(open_counts.values()), **counts}


def site_table(masts: Masts, checked: Checked) -> gpd.GeoDataFrame:
    """Each site, with the listed buildings whose main source stands on it."""
    reaches, buildings = masts.reaches, checked.buildings
    antennas = pd.DataFrame(
        {"site": [each.site for each in masts.mounted], "lat": reaches["lat"], "lon": reaches["lon"]}
    )
    table = antennas.groupby("site", sort=False).agg(
        lat=("lat", "first"), lon=("lon", "first"), antennas=("lat", "size")
    )
    table["approach_distance_m"] = masts.approach_distances_m(masts.site_numbers)
    table["quotient"] = buildings.groupby("site")["quotient"].max()
    for verdict in (EXCEEDS, UNKNOWN):
        counts = buildings["site"][buildings["verdict"] == verdict].value_counts()
        table[verdict] = counts.reindex(table.index, fill_value=0)
    for gap, marks in checked.uncovered.items():
        table[gap] = np.bincount(masts.site_numbers, marks) > 0
    table = table.reset_index().sort_values("quotient", ascending=False, kind="stable", ignore_index=True)
    return gpd.GeoDataFrame(table, geometry=gpd.points_from_xy(table["lon"], table["lat"]), crs=WGS84)
