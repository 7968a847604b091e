"""All that a check needs to know of a site."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from geoemf._core.units import FloatArray
from geoemf.antenna.model import Antenna
from geoemf.exposure.bounds import MEASURE, Findings, prove
from geoemf.exposure.classes import OCCUPATIONAL, LimitClasses
from geoemf.exposure.field.sources import FieldOptions, Sources, approach_distance_m, reach_m
from geoemf.exposure.ground import Ground
from geoemf.exposure.kernels.records import FINDING, POINT_SOURCE, Goal, SourceField
from geoemf.exposure.limits.far_field import MeasuredBackground
from geoemf.exposure.solids import Solids
from geoemf.site.tables.exposure import ExposureSection

ANY_HEIGHT_M = (-20_000.0, 20_000.0)


def field_options(options: ExposureSection) -> FieldOptions:
    return FieldOptions(options.reflection_factor, options.pattern_method, options.max_attenuation_db)


def background_of(options: ExposureSection) -> list[MeasuredBackground]:
    return [MeasuredBackground(entry.field_vm, entry.frequency_mhz) for entry in options.background]


@dataclass(frozen=True)
class CheckedSolids:
    """Solids, with the name of each one's class of limits."""

    solids: Solids
    classes: NDArray[np.object_]

    def __getitem__(self, chosen: NDArray) -> "CheckedSolids":
        return CheckedSolids(self.solids[chosen], self.classes[chosen])

    def between(self, base_m: ArrayLike, top_m: ArrayLike) -> "CheckedSolids":
        return CheckedSolids(self.solids.between(base_m, top_m), self.classes)


@dataclass(frozen=True)
class ExposureCase:
    sources: Sources
    limits: LimitClasses
    ground: Ground
    options: ExposureSection
    threads: int | None = None
    # For many sites at once: how closely to search, and the arguments of `prove` and `Sources.under`.
    goal: Goal = MEASURE
    faint: float = 0.0
    installations: Sequence[Hashable] | None = None

    @cached_property
    def fields(self) -> Mapping[str, SourceField]:
        """By the name of the class."""
        background = background_of(self.options)
        return {
            name: self.sources.under(limits, background, self.installations)
            for name, limits in self.limits.classes.items()
        }

    @cached_property
    def governing(self) -> str:
        """Of the classes for the public, the one that keeps it farthest away."""
        return self._strictest(self.fields.keys() - {OCCUPATIONAL})

    def classes_for(self, uses: Sequence[str]) -> NDArray[np.object_]:
        """The name of each place's class. One of several uses takes the strictest of theirs."""
        names = {use: self._strictest(self.limits.names_for([use])) for use in set(uses)}
        return np.array([names[use] for use in uses], object)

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
        for name in set(checked.classes):
            own = checked.classes == name
            found = prove(
                self.fields[name],
                checked.solids[own],
                goal or self.goal,
                faint=self.faint,
                operators=operators,
                threads=self.threads,
            )
            findings.records[own], findings.shares[own] = found.records, found.shares
        return findings
