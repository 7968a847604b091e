"""Protection ratios of one wanted station against many others at once."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from geoemf._core.run.provenance import notify
from geoemf._core.units import FloatArray
from geoemf.services.definition import Service
from geoemf.services.planning import Planning
from geoemf.services.registry import find_service
from geoemf.services.station import Station
from geoemf.services.values import Curve
from geoemf.site.services import VISION_ABOVE_EDGE_MHZ

Mask = NDArray[np.bool_]

_OVERLAP_SHARE = 0.065  # of the narrower signal, up to:
_OVERLAP_MHZ = 0.1
_ADJACENT_GAP_MHZ = 0.5  # DAB blocks have guard bands between them
_ROUNDING_MHZ = 1e-6


@dataclass(frozen=True)
class Emissions:
    """What protection ratios depend on, as one array entry a station. Edges are NaN with no service."""

    frequency_mhz: FloatArray
    low_mhz: FloatArray
    high_mhz: FloatArray
    offset_twelfths: FloatArray
    precision_offset: Mask
    polarization: NDArray[np.str_]
    sfn: NDArray[np.str_]
    by_label: Mapping[str, Mask]

    @classmethod
    def of(cls, stations: Sequence[Station], planning: Planning) -> "Emissions":
        services = [planning.service_of(station) for station in stations]
        edges_mhz = [service.edges_mhz if service else (math.nan, math.nan) for service in services]
        low_mhz, high_mhz = np.reshape(np.array(edges_mhz, float), (-1, 2)).T.copy()
        by_label: dict[str, Mask] = defaultdict(lambda: np.zeros(len(stations), bool))
        for row, service in enumerate(services):
            for label in service.labels if service else ():
                by_label[label][row] = True
        return cls(
            frequency_mhz=np.array([station.frequency_mhz for station in stations], float),
            low_mhz=low_mhz,
            high_mhz=high_mhz,
            offset_twelfths=np.array([station.offset_twelfths for station in stations], float),
            precision_offset=np.array([station.precision_offset for station in stations], bool),
            polarization=np.array([station.polarization or "" for station in stations], str),
            sfn=np.array([station.sfn for station in stations], str),
            by_label=dict(by_label),
        )

    def labelled(self, label: str) -> Mask:
        """The stations of a service such as "dab", of a family such as "fm", or of a television system."""
        return self.by_label[label] if label in self.by_label else np.zeros(len(self.frequency_mhz), bool)

    @property
    def centre_mhz(self) -> FloatArray:
        return (self.low_mhz + self.high_mhz) / 2

    @property
    def width_mhz(self) -> FloatArray:
        return self.high_mhz - self.low_mhz

    @property
    def vision_mhz(self) -> FloatArray:
        return self.low_mhz + VISION_ABOVE_EDGE_MHZ


@dataclass(frozen=True)
class Ratios:
    """dB, and -inf against a station that does not count. Digital ratios include the location margin.

    `is_image` marks stations on an image channel, whether or not its ratio is known. `is_unrated` marks those
    that overlap the wanted signal and have no ratio. `by_table` marks whose ratio each table gave.
    """

    steady_db: FloatArray
    tropospheric_db: FloatArray
    is_cross_polar: Mask
    is_image: Mask
    is_unrated: Mask
    by_table: Mapping[str, Mask] = field(default_factory=dict)

    @property
    def interferes(self) -> Mask:
        return np.isfinite(self.steady_db)

    @property
    def tables(self) -> list[str]:
        """The tables that gave a ratio."""
        return [name for name, rows in self.by_table.items() if rows.any()]

    def without(self, left_out: Mask) -> "Ratios":
        steady_db, tropospheric_db = np.where(left_out, -np.inf, [self.steady_db, self.tropospheric_db])
        return replace(
            self, steady_db=steady_db, tropospheric_db=tropospheric_db, is_image=self.is_image & ~left_out
        )


class RatioSheet:
    """The ratios of a wanted `station`, as its service enters them. A later entry replaces an earlier one."""

    def __init__(self, station: Station, service: Service, others: Emissions, planning: Planning) -> None:
        self.station, self.service, self.others = station, service, others
        self.values, self.choices = planning.values, planning.choices
        low_mhz, high_mhz = service.edges_mhz
        gap_mhz = np.maximum(others.low_mhz - high_mhz, low_mhz - others.high_mhz)
        narrower_mhz = np.minimum(others.width_mhz, high_mhz - low_mhz)
        self.overlaps: Mask = gap_mhz < -np.minimum(_OVERLAP_SHARE * narrower_mhz, _OVERLAP_MHZ)
        self.is_adjacent: Mask = (gap_mhz < _ADJACENT_GAP_MHZ) & ~self.overlaps
        self.is_below: Mask = others.low_mhz < low_mhz
        self.is_image: Mask = np.zeros(len(gap_mhz), bool)
        self.ratios_db = np.full((2, len(gap_mhz)), -np.inf)  # steady, tropospheric
        self.by_table: dict[str, Mask] = {}

    def enter(
        self, rows: Mask, table: str, steady_db: ArrayLike, tropospheric_db: ArrayLike | None = None
    ) -> None:
        """Set the ratios against the marked stations, from this table: one figure, or one for every station."""
        if rows.any():
            np.copyto(self.ratios_db[0], steady_db, where=rows)
            np.copyto(
                self.ratios_db[1], steady_db if tropospheric_db is None else tropospheric_db, where=rows
            )
            self.by_table = {name: marked & ~rows for name, marked in self.by_table.items()}
            self.by_table[table] = self.by_table.get(table, rows) | rows

    def enter_worst(self, rows: Mask, table: str, steady_db: ArrayLike, tropospheric_db: ArrayLike) -> None:
        """Keep the greater ratio where one is entered already, as for a station whose system may be either."""
        if rows.any():
            worst_db = (
                np.maximum(self.ratios_db[0], steady_db),
                np.maximum(self.ratios_db[1], tropospheric_db),
            )
            self.enter(rows, table, *worst_db)

    def enter_curve(self, rows: Mask, table: str, curve: Curve, offset_mhz: FloatArray) -> None:
        """Read a curve at each station's offset. Beyond its ends, only a station that overlaps counts."""
        if rows.any():
            first_mhz, last_mhz = curve.offset_mhz[0] - _ROUNDING_MHZ, curve.offset_mhz[-1] + _ROUNDING_MHZ
            counts = rows & (self.overlaps | ((first_mhz <= offset_mhz) & (offset_mhz <= last_mhz)))
            columns = (curve.steady_db, curve.tropospheric_db or curve.steady_db)
            self.enter_worst(counts, table, *(np.interp(offset_mhz, curve.offset_mhz, db) for db in columns))


def protection_ratios(wanted: Station, others: Emissions, planning: Planning) -> Ratios:
    """The ratios that the wanted station's receivers need against each of the others."""
    is_cross_polar = others.polarization == {"H": "V", "V": "H"}.get(wanted.polarization or "", "none")
    if (service := planning.service_of(wanted)) is None:
        none_db, nobody = np.full(len(is_cross_polar), -np.inf), np.zeros(len(is_cross_polar), bool)
        return Ratios(none_db, none_db, is_cross_polar, nobody, nobody)
    sheet = RatioSheet(wanted, service, others, planning)
    find_service(service.name).protection_ratios(sheet)
    ratios_db = sheet.ratios_db
    is_unrated = sheet.overlaps & np.isneginf(ratios_db[0])
    if service.digital:
        ratios_db += service.digital.location_margin_db
        if wanted.sfn:
            ratios_db[:, (others.sfn == wanted.sfn) & sheet.overlaps] = -np.inf
    return Ratios(ratios_db[0], ratios_db[1], is_cross_polar, sheet.is_image, is_unrated, sheet.by_table)


def notify_of_unrated(pairs: Iterable[tuple[Station, Station]], planning: Planning) -> None:
    """One notice for each two services, from the wanted and unwanted stations that lack a ratio."""
    by_services: dict[tuple[str, ...], list[tuple[Station, Station]]] = defaultdict(list)
    for pair in pairs:
        by_services[tuple(service.name for service in map(planning.service_of, pair) if service)].append(pair)
    for (wanted_service, unwanted_service), stations in by_services.items():
        wanted, unwanted = ([*dict.fromkeys(s.name for s in side)] for side in zip(*stations, strict=True))
        notify(
            "no-protection-ratio",
            services=[wanted_service, unwanted_service],
            wanted_service=find_service(wanted_service).header.titles,
            unwanted_service=find_service(unwanted_service).header.titles,
            wanted=wanted,
            unwanted=unwanted,
        )
