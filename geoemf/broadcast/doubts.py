"""Warnings about what a plan rests on."""

from collections.abc import Sequence

import numpy as np

from geoemf.broadcast.contour_kernels import RANGE_KM
from geoemf.broadcast.omissions import OMISSIONS
from geoemf.broadcast.plan import Plan
from geoemf.broadcast.station import Station
from geoemf.geodesy import bearing_and_distance
from geoemf.journal import warn
from geoemf.site.filing import FilingSection

# The others are listed with the plan, but data that the user chose not to give needs no warning.
_WARNED_OMISSIONS = (
    *("no_terrain", "heffd_incomplete", "no_stations", "no_image_ratio", "stations_lack_heights"),
    *("no_intermodulation_levels", "shadow_incomplete"),
)
_SERVICES_OF_KEY = {
    "deviation_khz": ("fm",),
    "tv_system": ("tv", "dvb"),
    **dict.fromkeys(
        ("offset_twelfths", "precision_offset", "vision_sound_ratio_db", "image_protection_db"), ("tv",)
    ),
    **dict.fromkeys(("reception", "modulation", "sfn"), ("dvb", "dab")),
}


def warn_of_doubts(plan: Plan, filing: FilingSection) -> None:
    for code in plan.left_out:
        if code in _WARNED_OMISSIONS:
            warn(OMISSIONS[code])
    _warn_of_choices(plan)
    _warn_of_idle_stations(plan, plan.inputs.stations or ())
    needed_w, rated_w = plan.antenna.transmitter_power_w, filing.transmitter.rated_power_w
    if needed_w and rated_w and needed_w > rated_w * 1.001:
        warn(
            f"The ERP needs {needed_w:.1f} W from a transmitter that [filing.transmitter] rates at {rated_w:g} W."
        )
    if unverified := [name for name, group in plan.value_groups.items() if not group.verified]:
        warn(
            f"These planning values are not verified against their standard: {', '.join(unverified)}. "
            "Check them, and correct them in a file named by [plan] values."
        )


def _warn_of_choices(plan: Plan) -> None:
    choices, channel = plan.inputs.planning.choices, plan.service.channel
    for key, services in _SERVICES_OF_KEY.items():
        if key in choices.model_fields_set and not choices.service.startswith(services):
            warn(f'[plan] {key} has no bearing on a station with service = "{choices.service}".')
    if channel and not channel.name:
        warn(
            f"{plan.station.frequency_mhz:g} MHz is neither the centre nor the vision carrier of a known channel. "
            f"It is taken to occupy {channel.low_mhz:g} to {channel.high_mhz:g} MHz."
        )


def _warn_of_idle_stations(plan: Plan, stations: Sequence[Station]) -> None:
    """A slip of unit or of axis would otherwise remove an interferer unseen."""
    lat, lon = np.reshape([(station.lat, station.lon) for station in stations], (-1, 2)).T
    distances_km = bearing_and_distance(plan.station.lat, plan.station.lon, lat, lon)[1] / 1000
    nearby_km = plan.inputs.planning.choices.intermodulation.radius_km
    unserviced = [
        station
        for station, distance_km in zip(stations, distances_km, strict=True)
        if distance_km > nearby_km and plan.inputs.planning.service_of(station) is None
    ]
    for idle, why in (
        (
            [stations[row] for row in np.flatnonzero(distances_km > RANGE_KM).tolist()],
            f"lie beyond {RANGE_KM:,.0f} km",
        ),
        (unserviced, "name no service and are outside the plan's band"),
    ):
        if idle:
            warn(
                f"Stations that {why} do not count as interferers. There are {len(idle):,}, the first being "
                f"'{idle[0].name}' ({idle[0].place})."
            )
