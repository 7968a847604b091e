"""The services' names and channels, as the schema needs them.

They come from the data files under geoemf/services. No service's code is loaded for this.
"""

import functools
import re
import tomllib
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import BeforeValidator

from geoemf._core.registry import SERVICES
from geoemf.site.registered import NameIn

DEFAULT_SERVICE = "fm-stereo"
VISION_ABOVE_EDGE_MHZ = 1.25
_OFFSET_MHZ = 0.2  # the most by which a carrier is offset


@functools.cache
def shipped_tables() -> dict[str, Any]:
    """The tables of planning values in common.toml and in every service's data file."""
    tables = tomllib.loads((SERVICES.folder / "common.toml").read_text(encoding="utf-8"))
    for service, file in SERVICES.data.items():
        own = {name: table for name, table in file.items() if name != "service"}
        if repeated := own.keys() & tables.keys():
            raise KeyError(f"{SERVICES.path(service)} repeats the table {', '.join(sorted(repeated))}")
        tables |= own
    return tables


def _header(service: str) -> dict[str, Any]:
    return SERVICES.data[service]["service"]


def _channel_name(value: Any) -> Any:
    if isinstance(value, bool) or not isinstance(value, int | str):
        raise ValueError('give a channel\'s number such as 41, or its name such as "12C".')
    return value


ServiceName = Annotated[str, NameIn(SERVICES)]
ChannelName = Annotated[int | str, BeforeValidator(_channel_name)]


@dataclass(frozen=True)
class NamedChannel:
    """`raster` is the table of planning values that lists it. Only television has a vision carrier."""

    name: str
    raster: str
    centre_mhz: float
    width_mhz: float
    is_television: bool

    @property
    def vision_mhz(self) -> float | None:
        return self.centre_mhz - self.width_mhz / 2 + VISION_ABOVE_EDGE_MHZ if self.is_television else None

    def carrier_mhz(self, service: str) -> float:
        """The frequency by which a station of this service is known."""
        is_by_vision = _header(service).get("carrier") == "vision"
        return self.vision_mhz if is_by_vision and self.vision_mhz else self.centre_mhz

    def has_carrier(self, frequency_mhz: float) -> bool:
        carriers_mhz = filter(None, (self.centre_mhz, self.vision_mhz))
        return any(abs(frequency_mhz - mhz) < min(_OFFSET_MHZ, self.width_mhz / 4) for mhz in carriers_mhz)


def _rasters(first: Collection[str], tv_system: str) -> list[tuple[str, dict[str, Any]]]:
    """Those of the service come first, and among them those of the television system."""
    rasters = [(name, table) for name, table in shipped_tables().items() if "centres_mhz" in table]
    return sorted(rasters, key=lambda r: (r[0] not in first, tv_system not in r[1].get("tv_systems", ())))


def _spellings(text: str) -> Iterator[str]:
    yield (compact := re.sub(r"\s", "", text.upper()))
    yield re.sub(r"^(CH|K|C)?\.?0*|\.$", "", compact)


def named_channel(channel: int | str, service: str, tv_system: str) -> NamedChannel:
    """Find 41, "12C" or "E7". A bare VHF number is on the raster of `tv_system`. Raises ValueError."""
    rasters = _rasters(_header(service).get("channels", ()), tv_system)
    for spelling in _spellings(str(channel)):
        for raster, table in rasters:
            prefix = table.get("prefix", "")
            for name, centre_mhz in zip(table["names"], table["centres_mhz"], strict=True):
                if name.upper().removeprefix(prefix) == spelling.removeprefix(prefix):
                    return NamedChannel(
                        name, raster, float(centre_mhz), table["width_mhz"], "tv_systems" in table
                    )
    known = ", ".join(f"{table['names'][0]} to {table['names'][-1]}" for _, table in rasters)
    raise ValueError(f"there is no such channel. Use one of {known}, or give frequency_mhz.")


def tuned_mhz(channel: int | str, stated_mhz: float | None, service: str, tv_system: str) -> float:
    """The frequency of a station on this channel. A stated one is kept, if it fits. Raises ValueError."""
    found = named_channel(channel, service, tv_system)
    if stated_mhz is None:
        return found.carrier_mhz(service)
    if not found.has_carrier(stated_mhz):
        vision = f" and its vision carrier at {found.vision_mhz:g} MHz" if found.vision_mhz else ""
        raise ValueError(
            f"frequency_mhz = {stated_mhz:g} contradicts it: channel {found.name} has its centre at "
            f"{found.centre_mhz:g} MHz{vision}. Keep the one that is right."
        )
    return stated_mhz
