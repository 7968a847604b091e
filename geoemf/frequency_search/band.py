"""The channels that a search tries."""

import math
from typing import NamedTuple

from geoemf.errors import InputError
from geoemf.services.definition import BAND_II_MHZ, Service
from geoemf.services.planning import Planning
from geoemf.services.values import Channels
from geoemf.site.services import VISION_ABOVE_EDGE_MHZ

_FM_STEP_MHZ = 0.1
_FM_CARRIERS_MHZ = (87.6, 107.9)  # those whose signal lies within band II
_OIRT_CARRIERS_MHZ = (65.9, 74.0)
_ROUNDING_MHZ = 1e-6


class BandChannel(NamedTuple):
    """`name` is empty where the service has no named channels."""

    frequency_mhz: float
    name: str = ""


def band_channels(
    planning: Planning, service: Service, from_mhz: float | None, to_mhz: float | None
) -> list[BandChannel]:
    """Those of the band in which `service` lies, from the lowest, within the limits that are given."""
    band = _named(planning, service) if service.channel else _evenly_spaced(planning, service)
    low_mhz, high_mhz = -math.inf if from_mhz is None else from_mhz, math.inf if to_mhz is None else to_mhz
    chosen = [one for one in band if low_mhz - _ROUNDING_MHZ <= one.frequency_mhz <= high_mhz + _ROUNDING_MHZ]
    if not chosen:
        given = {"from_mhz": from_mhz, "to_mhz": to_mhz}
        limits = " and ".join(f"{key} = {mhz:g}" for key, mhz in given.items() if mhz is not None)
        raise InputError(
            f"No channel is left by {limits}. The antenna's band has channels from "
            f"{band[0].frequency_mhz:g} to {band[-1].frequency_mhz:g} MHz: give limits within it, the lower first."
        )
    return chosen


def _named(planning: Planning, service: Service) -> list[BandChannel]:
    assert service.channel
    if not service.channel.raster:
        raise InputError(
            f"frequency_mhz = {service.frequency_mhz:g} is on no channel of {service.name}, so the band to search "
            "is not known. Give the antenna any channel of that band."
        )
    raster = planning.values.table(service.channel.raster, Channels)
    is_by_vision = planning.definition.header.carrier == "vision"
    shift_mhz = VISION_ABOVE_EDGE_MHZ - raster.width_mhz / 2 if is_by_vision else 0.0
    pairs = zip(raster.centres_mhz, raster.names, strict=True)
    return sorted(BandChannel(centre_mhz + shift_mhz, name) for centre_mhz, name in pairs)


def _evenly_spaced(planning: Planning, service: Service) -> list[BandChannel]:
    definition, own_mhz = planning.definition, service.frequency_mhz
    if service.is_fm:
        step_mhz = _FM_STEP_MHZ
        first_mhz, last_mhz = _FM_CARRIERS_MHZ if own_mhz >= BAND_II_MHZ[0] else _OIRT_CARRIERS_MHZ
    else:  # side by side, with the antenna's own frequency among them
        step_mhz = service.edges_mhz[1] - service.edges_mhz[0]
        low_mhz, last_mhz = next(band for band in definition.bands_mhz if band[0] <= own_mhz <= band[1])
        first_mhz = own_mhz - (own_mhz - low_mhz) // step_mhz * step_mhz
    count = math.floor((last_mhz - first_mhz + _ROUNDING_MHZ) / step_mhz) + 1
    return [BandChannel(round(first_mhz + number * step_mhz, 6)) for number in range(count)]
