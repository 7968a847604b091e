"""The planning values of a site."""

from pathlib import Path

from geoemf.errors import InputError
from geoemf.services.planning import Planning
from geoemf.services.registry import shipped_values, values_file
from geoemf.services.values import Channels, PlanningValues
from geoemf.site.model import Site
from geoemf.site.services import named_channel
from geoemf.site.toml_file import read_toml


def read_values(path: Path, encoding: str | None = None) -> PlanningValues:
    """The shipped planning values, with the changes of a user's file."""
    return read_toml(path, values_file(), encoding).planning_values()


def site_planning(site: Site) -> Planning:
    """The planning values, with the user's changes, and the choices of [plan]."""
    if site.plan.values is None:
        return Planning(shipped_values(), site.plan)
    values = read_values(site.plan.values, site.data.encoding)
    _require_unmoved_channels(site, values)
    return Planning(values, site.plan)


def _require_unmoved_channels(site: Site, values: PlanningValues) -> None:
    """A channel became a frequency by the shipped rasters, before the user's file was read."""
    names = [antenna.channel for antenna in site.antennas]
    names += [site.plan.assigned.channel] if site.plan.assigned else []
    for name in filter(None, names):
        channel = named_channel(name, site.plan.service, site.plan.tv_system)
        raster = values.table(channel.raster, Channels)
        centre_mhz = dict(zip(raster.names, raster.centres_mhz, strict=True)).get(channel.name)
        if (centre_mhz, raster.width_mhz) != (channel.centre_mhz, channel.width_mhz):
            raise InputError(
                f"{site.source}: channel = {name!r} is changed by [{channel.raster}] in "
                f"{site.plan.values}. Give frequency_mhz in its place."
            )
