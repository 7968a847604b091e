"""Warnings about what a plan rests on."""

from collections.abc import Sequence

import numpy as np

from geoemf._core.geo.geodesy import bearing_and_distance
from geoemf._core.run.provenance import warn
from geoemf.plan.calculation import Plan
from geoemf.plan.contours.contour_kernels import RANGE_KM
from geoemf.plan.contours.heights import LOCAL_COVERAGE_KM
from geoemf.plan.filing.itu_notice import notify_of_blanks
from geoemf.plan.omissions import OMISSIONS
from geoemf.services.protection import notify_of_unrated
from geoemf.services.registry import idle_plan_keys, in_band
from geoemf.services.station import Station, between_radials
from geoemf.site.tables.filing import FilingSection

# The others are listed with the plan, but data that the user chose not to give needs no warning.
_WARNED_OMISSIONS = (
    *("no_terrain", "heffd_incomplete", "no_stations", "no_image_ratio", "outside_border"),
    *("co_channel_antennas", "no_intermodulation_levels", "shadow_incomplete"),
)
_NAMES_SHOWN = 5


def warn_of_doubts(plan: Plan, filing: FilingSection) -> None:
    for code in plan.left_out:
        if code in _WARNED_OMISSIONS:
            warn(OMISSIONS[code])
    if lacking := [entry.station for entry in plan.affected or () if not entry.is_complete]:
        warn(f"{OMISSIONS['stations_lack_heights']} They are: {_listed(lacking)}.")
    _warn_of_choices(plan)
    notify_of_unrated(plan.unrated, plan.inputs.planning)
    notify_of_blanks(plan, filing)
    _warn_of_coverage(plan)
    _warn_of_own_entry(plan)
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


def _listed(stations: Sequence[Station]) -> str:
    names = "; ".join(f"'{station.name}' ({station.place})" for station in stations[:_NAMES_SHOWN])
    return names + (f" and {len(stations) - _NAMES_SHOWN:,} more" if len(stations) > _NAMES_SHOWN else "")


def _warn_of_coverage(plan: Plan) -> None:
    emin = plan.contours["emin"]
    if plan.heights.rule == "heffd" and emin.edges_km.max() > LOCAL_COVERAGE_KM:
        warn(
            f"Coverage uses heffd, which is meant for up to {LOCAL_COVERAGE_KM:g} km, but the Emin contour reaches "
            f"{emin.edges_km.max():.1f} km. Its area and people can differ much with "
            '[plan] height_rule = "heff15".'
        )
    if emin.headcount and emin.headcount.method == "points" and emin.population is not None:
        warn(
            "The settlements are points, so each counts whole or not at all, even a town that a contour cuts. "
            "Give their boundaries, or a population_grid, to count by share."
        )


def _warn_of_own_entry(plan: Plan) -> None:
    """An assignment listed away from the planned site would pass for an interferer and wipe out the service."""
    planned, edges_km = plan.station, plan.contours["emin"].edges_km
    for station in dict.fromkeys(filter(None, plan.service_area.limiting)):
        azimuth_deg, distance_m = bearing_and_distance(planned.lat, planned.lon, station.lat, station.lon)
        is_inside = distance_m / 1000 < between_radials(edges_km, azimuth_deg)
        if is_inside and plan.inputs.planning.share_channel(station.frequency_mhz, planned.frequency_mhz):
            warn(
                f"{_listed([station])} is on the planned frequency only {distance_m / 1000:.1f} km away, and counts "
                "as an interferer. If it is this station's own assignment, give its lat and lon in "
                "[plan.assigned], or remove it from the list."
            )


def _warn_of_choices(plan: Plan) -> None:
    choices, channel = plan.inputs.planning.choices, plan.service.channel
    for key in idle_plan_keys(choices.service):
        if key in choices.model_fields_set:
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
    off_band = [s for s in stations if s.service and not in_band(s.service, s.frequency_mhz)]
    for idle, why in (
        (
            [stations[row] for row in np.flatnonzero(distances_km > RANGE_KM).tolist()],
            f"lie beyond {RANGE_KM:,.0f} km",
        ),
        (unserviced, "name no service and are outside the plan's band"),
        (off_band, "are outside the band of their own service"),
    ):
        if idle:
            warn(
                f"Stations that {why} do not count as interferers. There are {len(idle):,}, the first being "
                f"'{idle[0].name}' ({idle[0].place})."
            )
