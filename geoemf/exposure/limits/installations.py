"""Each antenna's limit, where a rule goes by the bands of the whole installation, as the Swiss one does.

Mixed bands raise the limit of the low band. So an antenna that may be no part of the installation can make a
limit stricter, but never laxer.
"""

import functools
import math
from collections.abc import Hashable, Sequence

from geoemf.antenna.model import Antenna
from geoemf.exposure.limits.far_field import DensityLimit, LimitClass, density_limit, strictest
from geoemf.exposure.limits.sums import for_sources

_LINKS_FROM_MHZ = 1000.0
_PENCIL_BEAM_DEG = 10.0
_PULSED_BELOW = 0.1  # a duty cycle
_HIGHEST_MOBILE_MHZ = 4200.0
_EXEMPT_ERP_W = 6.0
_ONE_INSTALLATION_M = 50.0

Bands = frozenset[float]


def is_link(antenna: Antenna) -> bool:
    """A dish, or a beam as narrow, that is not pulsed as a radar is."""
    if antenna.frequency_mhz < _LINKS_FROM_MHZ or antenna.duty_cycle < _PULSED_BELOW:
        return False
    widths_deg = antenna.pattern.horizontal_beamwidth_deg, antenna.pattern.vertical_beamwidth_deg
    return bool(antenna.diameter_m) or all(width and width < _PENCIL_BEAM_DEG for width in widths_deg)


def _is_surely_mobile(antenna: Antenna) -> bool:
    return (
        antenna.frequency_mhz <= _HIGHEST_MOBILE_MHZ
        and antenna.erp_w > _EXEMPT_ERP_W
        and antenna.duty_cycle >= _PULSED_BELOW
        and not antenna.is_listed
    )


def antenna_limits(
    limits: LimitClass, antennas: Sequence[Antenna], sites: Sequence[Hashable] | None = None
) -> list[DensityLimit]:
    """`sites` tells the installations of a network apart. By default all antennas are of one site."""
    if all(each.mixed_bands is None and each.covers_links for each in limits.sets):
        return limits.density_limits([antenna.frequency_mhz for antenna in antennas])

    @functools.cache
    def limit_of(frequency_mhz: float, is_a_link: bool, sure: Bands, possible: Bands) -> DensityLimit:
        sets = [each for each in limits.sets if each.covers_links or not is_a_link] or limits.sets
        applied = [for_sources(each, list(bands)) for each in sets for bands in (sure, possible)]
        return strictest([density_limit(each, frequency_mhz) for each in applied])

    links, sites = [is_link(antenna) for antenna in antennas], sites or [None] * len(antennas)
    members: dict[Hashable, list[Antenna]] = {site: [] for site in sites}
    for antenna, site, is_a_link in zip(antennas, sites, links, strict=True):
        members[site] += [] if is_a_link else [antenna]
    found = []
    for antenna, site, is_a_link in zip(antennas, sites, links, strict=True):
        sure = [
            other.frequency_mhz
            for other in members[site]
            if _is_surely_mobile(other)
            and math.hypot(other.east_m - antenna.east_m, other.north_m - antenna.north_m)
            <= _ONE_INSTALLATION_M
        ]
        possible = frozenset(other.frequency_mhz for other in members[site])
        found.append(limit_of(antenna.frequency_mhz, is_a_link, frozenset(sure), possible))
    return found
