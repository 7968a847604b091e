"""All that a check needs to know of a site: as it is stated, and at its worst."""

import itertools
from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from geoemf._core.units import FloatArray
from geoemf.antenna.model import Antenna
from geoemf.exposure import doubts
from geoemf.exposure.bounds import MEASURE, Findings, prove
from geoemf.exposure.classes import OCCUPATIONAL, LimitClasses
from geoemf.exposure.field import worst_case
from geoemf.exposure.field.sources import (
    FieldOptions,
    Sources,
    approach_distance_m,
    reach_m,
    with_sure_heights,
)
from geoemf.exposure.ground import Ground
from geoemf.exposure.kernels.records import FINDING, POINT_SOURCE, Goal, SourceField
from geoemf.exposure.limits.far_field import DensityLimit, MeasuredBackground
from geoemf.exposure.limits.installations import antenna_limits
from geoemf.exposure.mast_levels import MastLevels
from geoemf.exposure.notes import Note
from geoemf.exposure.solids import Solids
from geoemf.site.tables.exposure import ExposureSection

ANY_HEIGHT_M = (-20_000.0, 20_000.0)

_TALLEST_MAST_M = 350.0  # of a listed station whose height is not given
_SAME_PLACE_M = 0.1


def field_options(options: ExposureSection) -> FieldOptions:
    return FieldOptions(
        options.reflection_factor, options.pattern_method, options.max_attenuation_db, options.uncertainty_db
    )


def background_of(options: ExposureSection) -> list[MeasuredBackground]:
    return [MeasuredBackground(entry.field_vm, entry.frequency_mhz) for entry in options.background]


@dataclass(frozen=True)
class CheckedSolids:
    """Solids, with the name of each one's class of limits.

    `owners` are the ids of the buildings that they are of. An antenna on a roof keeps its height above its own.
    """

    solids: Solids
    classes: NDArray[np.object_]
    owners: NDArray[np.object_] | None = None

    def __getitem__(self, chosen: NDArray) -> "CheckedSolids":
        owners = None if self.owners is None else self.owners[chosen]
        return CheckedSolids(self.solids[chosen], self.classes[chosen], owners)

    def between(self, base_m: ArrayLike, top_m: ArrayLike) -> "CheckedSolids":
        return replace(self, solids=self.solids.between(base_m, top_m))

    def under(self, class_name: str) -> "CheckedSolids":
        return replace(self, classes=np.full(len(self.solids), class_name, object))


@dataclass(frozen=True)
class ExposureCase:
    """`distant_vm` is the most that the listed stations which are no sources can add near the site."""

    sources: Sources
    limits: LimitClasses
    ground: Ground
    options: ExposureSection
    threads: int | None = None
    mast_levels: MastLevels | None = None
    distant_vm: float = 0.0
    notes: tuple[Note, ...] = ()  # on how it was put together
    allowed: frozenset[str] = frozenset()  # the doubts that are in the sources' fields
    # For many sites at once: how closely to search, and the arguments of `prove` and `antenna_limits`.
    goal: Goal = MEASURE
    faint: float = 0.0
    installations: Sequence[Hashable] | None = None

    @cached_property
    def antenna_limits(self) -> Mapping[str, Sequence[DensityLimit]]:
        """Each antenna's, by the name of the class."""
        return {
            name: antenna_limits(limits, self.sources.antennas, self.installations)
            for name, limits in self.limits.classes.items()
        }

    @cached_property
    def fields(self) -> Mapping[str, SourceField]:
        """By the name of the class."""
        background = background_of(self.options)
        if doubts.DISTANT_STATIONS in self.allowed:
            background.append(MeasuredBackground(self.distant_vm))
        return {
            name: self.sources.under(self.antenna_limits[name], limits.background_sums(background))
            for name, limits in self.limits.classes.items()
        }

    @cached_property
    def doubts(self) -> tuple[str, ...]:
        """The doubts about antennas that apply here, in the order in which they are tried."""
        found = {doubt for antenna in self.sources.antennas for doubt in worst_case.doubts_of(antenna)}
        found |= {doubt for doubt, offsets_m in self._level_offsets_m.items() if offsets_m.any()}
        found |= {doubts.STATION_PLACE} if self._to_shared_masts_m.any() else set()
        found |= {doubts.DISTANT_STATIONS} if self.distant_vm else set()
        return tuple(doubt for doubt in doubts.OF_ANTENNAS if doubt in found)

    @cached_property
    def _level_offsets_m(self) -> dict[str, FloatArray]:
        if not self.mast_levels:
            return {}
        offsets_m, is_on_roof = self.mast_levels.offsets_m, (self.hosts != "")[:, None]
        return {doubts.MAST_GROUND: offsets_m * ~is_on_roof, doubts.ROOF_LEVEL: offsets_m * is_on_roof}

    @cached_property
    def hosts(self) -> NDArray[np.object_]:
        """For each antenna the id of the building above whose roof its height was given, or ''."""
        return np.array([a.roof.building_id if a.roof else "" for a in self.sources.antennas], object)

    def field_for(self, class_name: str, owner: str = "") -> SourceField:
        """The field at a building. The level of a roof is in doubt for all but that building itself."""
        field = self.fields[class_name]
        if not owner or doubts.ROOF_LEVEL not in self.allowed or not (is_own := self.hosts == owner).any():
            return field
        return with_sure_heights(field, self._level_offsets_m[doubts.ROOF_LEVEL] * is_own[:, None])

    def groups(self, checked: CheckedSolids) -> Iterator[tuple[NDArray[np.bool_], SourceField]]:
        """The marks of the solids that share a field, with that field."""
        hosts = np.full(len(checked.solids), "", object)
        if checked.owners is not None and doubts.ROOF_LEVEL in self.allowed:
            hosts = np.where(np.isin(checked.owners, self.hosts), checked.owners, hosts)
        for name, host in itertools.product(set(checked.classes), set(hosts)):
            yield (checked.classes == name) & (hosts == host), self.field_for(name, host)

    @cached_property
    def _to_shared_masts_m(self) -> FloatArray:
        """East and north from each listed station that may be on the site's mast, to the site; 0 for any other."""
        antennas = self.sources.antennas
        offsets_m = -np.array([(antenna.east_m, antenna.north_m) for antenna in antennas])
        may_share = np.array([antenna.is_listed and not antenna.is_on_own_mast for antenna in antennas])
        return offsets_m * (may_share & (np.hypot(*offsets_m.T) > _SAME_PLACE_M))[:, None]

    @cached_property
    def worst(self) -> "ExposureCase":
        """The case whose field is nowhere below that of any antennas which fit what is stated."""
        return self.allowing(self.doubts) if self.doubts else self

    def allowing(self, allowed: Collection[str]) -> "ExposureCase":
        """The worst case of just these doubts."""
        stated, offsets_m = self.sources, np.zeros((len(self.sources.antennas), 3, 2))
        offsets_m[:, 2] += sum(own_m for doubt, own_m in self._level_offsets_m.items() if doubt in allowed)
        if doubts.STATION_PLACE in allowed:
            offsets_m[:, :2, 1] += self._to_shared_masts_m
        for index, antenna in enumerate(stated.antennas):
            if doubts.STATION_HEIGHT in allowed and "height_agl_m" in antenna.assumed_keys:
                offsets_m[index, 2] += -antenna.height_agl_m, max(_TALLEST_MAST_M - antenna.height_agl_m, 0)
        options = field_options(self.options)
        sources = Sources.place(stated.antennas, stated.positions_m, options, stated.north_deg, allowed)
        return replace(self, sources=sources.anywhere(offsets_m), allowed=frozenset(allowed))

    @cached_property
    def governing(self) -> str:
        """Of the classes for the public, the one that keeps it farthest away."""
        return self._strictest(self.fields.keys() - {OCCUPATIONAL})

    def classes_for(self, uses: Sequence[str]) -> tuple[NDArray[np.object_], NDArray[np.object_]]:
        """The name of each place's class, and of the strictest that it can have if its use is not known.

        A place of several uses takes the strictest of theirs.
        """
        names = {use: self._strictest(self.limits.names_for([use])) for use in set(uses)}
        at_worst = {
            use: self.governing if self.limits.is_unknown(use) else name for use, name in names.items()
        }
        return np.array([names[use] for use in uses], object), np.array(
            [at_worst[use] for use in uses], object
        )

    def _strictest(self, names: Collection[str]) -> str:
        in_order = [name for name in self.fields if name in names]
        return max(in_order, key=lambda name: approach_distance_m(self.fields[name]))

    @cached_property
    def ranges_m(self) -> FloatArray:
        """From each source, the range beyond which there is neither a zone nor a reactive field."""
        radiators = self.sources.radiators
        ranges_m = np.max([reach_m(field) for field in self.fields.values()], axis=0)
        return ranges_m + radiators["wavelength_m"] + radiators["half_size_m"]

    def with_antennas(self, antennas: Sequence[Antenna], positions_m: FloatArray) -> "ExposureCase":
        return replace(self, sources=Sources.place(antennas, positions_m, field_options(self.options)))

    def as_point_sources(self) -> "ExposureCase":
        """The same with no near-field model."""
        radiators = self.sources.radiators.copy()
        radiators["model"] = POINT_SOURCE
        return replace(self, sources=replace(self.sources, radiators=radiators))

    def prove(self, checked: CheckedSolids, goal: Goal | None = None) -> Findings:
        """Each solid under the limits of its own class."""
        count, operators = len(checked.solids), len(self.sources.operators)
        findings = Findings(np.zeros(count, FINDING), np.zeros((count, operators)))
        for own, field in self.groups(checked):
            found = prove(
                field,
                checked.solids[own],
                goal or self.goal,
                faint=self.faint,
                operators=operators,
                threads=self.threads,
            )
            findings.records[own], findings.shares[own] = found.records, found.shares
        return findings
