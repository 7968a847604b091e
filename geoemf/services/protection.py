"""Protection ratios of one wanted station against many others at once."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from geoemf._core.units import FloatArray
from geoemf.errors import InputError
from geoemf.services.channels import UHF_FROM_MHZ, Channel
from geoemf.services.planning import Planning, Service
from geoemf.services.station import Station

Mask = NDArray[np.bool_]

_OVERLAP_MHZ = 0.1
_ADJACENT_GAP_MHZ = 0.5  # DAB blocks have guard bands between them
_INTERMEDIATE_WINDOW_KHZ = 50
_MOST_OFFSET_TWELFTHS = 36


@dataclass(frozen=True)
class Emissions:
    """What protection ratios depend on, as one array entry a station. Channel edges are NaN for FM."""

    frequency_mhz: FloatArray
    low_mhz: FloatArray
    high_mhz: FloatArray
    is_fm: Mask
    is_analogue_tv: Mask
    offset_twelfths: FloatArray
    precision_offset: Mask
    polarization: NDArray[np.str_]
    sfn: NDArray[np.str_]

    @classmethod
    def of(cls, stations: Sequence[Station], planning: Planning) -> "Emissions":
        services = [planning.service_of(station) for station in stations]
        channels = [service.channel if service else None for service in services]
        return cls(
            frequency_mhz=np.array([station.frequency_mhz for station in stations], float),
            low_mhz=np.array([channel.low_mhz if channel else math.nan for channel in channels], float),
            high_mhz=np.array([channel.high_mhz if channel else math.nan for channel in channels], float),
            is_fm=np.array([bool(service and service.is_fm) for service in services], bool),
            is_analogue_tv=np.array([bool(s and s.name == "tv-analogue") for s in services], bool),
            offset_twelfths=np.array([station.offset_twelfths for station in stations], float),
            precision_offset=np.array([station.precision_offset for station in stations], bool),
            polarization=np.array([station.polarization or "" for station in stations], str),
            sfn=np.array([station.sfn for station in stations], str),
        )


@dataclass(frozen=True)
class Ratios:
    """dB, and -inf against a station that cannot interfere. Digital ratios include the location margin.

    `is_image` marks stations on an image channel, whether or not its ratio is known.
    """

    steady_db: FloatArray
    tropospheric_db: FloatArray
    is_cross_polar: Mask
    is_image: Mask

    @property
    def interferes(self) -> Mask:
        return np.isfinite(self.steady_db)

    def without(self, left_out: Mask) -> "Ratios":
        steady_db, tropospheric_db = np.where(left_out, -np.inf, [self.steady_db, self.tropospheric_db])
        return Ratios(steady_db, tropospheric_db, self.is_cross_polar, self.is_image & ~left_out)


def protection_ratios(wanted: Station, others: Emissions, planning: Planning) -> Ratios:
    """The ratios that the wanted station's receivers need against each of the others."""
    service = planning.service_of(wanted)
    ratios_db = np.full((len(others.frequency_mhz), 2), -np.inf)
    is_image = np.zeros(len(ratios_db), bool)
    if service and service.channel is None:
        _fill_fm(ratios_db, service, others, planning)
    elif service and service.channel and service.digital:
        _fill_digital(ratios_db, service, others, planning)
        if wanted.sfn:
            ratios_db[(others.sfn == wanted.sfn) & _overlaps(service.channel, others)] = -np.inf
    elif service and service.channel:
        _fill_analogue_tv(ratios_db, wanted, service.channel, others, planning)
        is_image = _fill_image(ratios_db, service.channel, others, planning)
    orthogonal = {"H": "V", "V": "H"}.get(wanted.polarization or "", "none")
    return Ratios(ratios_db[:, 0].copy(), ratios_db[:, 1].copy(), others.polarization == orthogonal, is_image)


def _fill_fm(ratios_db: FloatArray, service: Service, others: Emissions, planning: Planning) -> None:
    table = planning.values.fm_protection
    spacing_khz = np.round(np.abs(others.frequency_mhz - service.frequency_mhz) * 1000, 3)
    is_near = others.is_fm & (spacing_khz <= table.spacing_khz[-1])
    system = f"{service.name.removeprefix('fm-')}_{planning.choices.deviation_khz}"
    for column, kind in enumerate(("steady", "tropospheric")):
        curve_db = getattr(table, f"{system}_{kind}_db")
        ratios_db[is_near, column] = np.interp(spacing_khz[is_near], table.spacing_khz, curve_db)
    intermediate = planning.values.fm_intermediate_protection
    from_intermediate_khz = np.abs(spacing_khz - 1000 * intermediate.spacing_mhz)
    ratios_db[others.is_fm & (from_intermediate_khz <= _INTERMEDIATE_WINDOW_KHZ)] = intermediate.ratio_db


def _gap_mhz(channel: Channel, others: Emissions) -> FloatArray:
    return np.maximum(others.low_mhz - channel.high_mhz, channel.low_mhz - others.high_mhz)


def _overlaps(channel: Channel, others: Emissions) -> Mask:
    return _gap_mhz(channel, others) < -_OVERLAP_MHZ


def _fill_digital(ratios_db: FloatArray, service: Service, others: Emissions, planning: Planning) -> None:
    assert service.channel
    assert service.digital
    system = getattr(planning.values, service.name.replace("-", "_"))
    overlaps = _overlaps(service.channel, others)
    ratios_db[_gap_mhz(service.channel, others) < _ADJACENT_GAP_MHZ] = system.adjacent_db
    ratios_db[overlaps] = service.digital.co_channel_db
    ratios_db[overlaps & others.is_analogue_tv] = system.against_analogue_db
    ratios_db += service.digital.location_margin_db


def _fill_analogue_tv(
    ratios_db: FloatArray, wanted: Station, channel: Channel, others: Emissions, planning: Planning
) -> None:
    table, by_offset = planning.values.tv_protection, planning.values.tv_offset_protection
    is_adjacent, overlaps = _gap_mhz(channel, others) < _ADJACENT_GAP_MHZ, _overlaps(channel, others)
    ratios_db[is_adjacent & (others.low_mhz < channel.low_mhz)] = table.lower_adjacent_db
    upper_db = table.upper_adjacent_dk_db if planning.choices.tv_system == "D/K" else table.upper_adjacent_db
    ratios_db[is_adjacent & (others.low_mhz > channel.low_mhz)] = upper_db
    ratios_db[overlaps] = table.against_digital_db
    ratios_db[overlaps & others.is_analogue_tv] = table.no_offset_db
    if wanted.offset_twelfths is None:
        return
    apart = np.abs(others.offset_twelfths - wanted.offset_twelfths)
    shares_carrier = others.is_analogue_tv & (np.abs(others.low_mhz - channel.low_mhz) < 1e-6)
    is_offset = shares_carrier & (apart <= _MOST_OFFSET_TWELFTHS)
    columns = np.where(apart[is_offset] == 0, 0, (apart[is_offset] - 1) % 12 + 1).astype(int)
    plain_db = np.column_stack([by_offset.steady_db, by_offset.tropospheric_db])
    precise_db = np.column_stack([by_offset.precision_steady_db, by_offset.precision_tropospheric_db])
    is_precise = others.precision_offset[is_offset, None] & wanted.precision_offset
    ratios_db[is_offset] = np.where(is_precise, precise_db[columns], plain_db[columns])


def _fill_image(ratios_db: FloatArray, channel: Channel, others: Emissions, planning: Planning) -> Mask:
    system, given_db = planning.choices.tv_system, planning.choices.image_protection_db
    steps = planning.values.tv_systems.image_channels[system] if channel.low_mhz >= UHF_FROM_MHZ else ()
    if steps and len(given_db) not in (0, 1, len(steps)):
        channels = " and ".join(f"N+{step}" for step in steps)
        raise InputError(
            f"[plan] image_protection_db has {len(given_db)} values. For system {system} give one, "
            f"or one for each of {channels}."
        )
    is_image = np.zeros(len(ratios_db), bool)
    for index, step in enumerate(steps):
        low_mhz = channel.low_mhz + step * (channel.high_mhz - channel.low_mhz)
        is_on_it = np.abs(others.low_mhz - low_mhz) < _ADJACENT_GAP_MHZ
        is_image |= is_on_it
        if given_db:
            ratio_db = given_db[index % len(given_db)]
            ratios_db[is_on_it] = ratio_db + planning.values.tv_protection.image_steady_extra_db, ratio_db
    return is_image
