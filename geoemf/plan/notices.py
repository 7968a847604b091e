"""Notices about what a plan rests on, and what it lacks."""

from collections.abc import Sequence

import numpy as np

from geoemf._core.geo.geodesy import bearing_and_distance
from geoemf._core.run.notices import Notice
from geoemf._core.run.provenance import give, notify
from geoemf._core.units import FloatArray
from geoemf.plan.assignment.comparison_points import RING_KM
from geoemf.plan.calculation import Plan
from geoemf.plan.contours.contour_kernels import RANGE_KM
from geoemf.plan.contours.height_steps import find_height_steps
from geoemf.plan.contours.heights import LOCAL_COVERAGE_KM
from geoemf.plan.contours.sea_gaps import notify_of_undeclared_sea
from geoemf.plan.filing.itu_notice import notify_of_blanks
from geoemf.services.planning import Planning
from geoemf.services.protection import notify_of_unrated
from geoemf.services.registry import idle_plan_keys, in_band
from geoemf.services.station import AZIMUTHS_DEG, Station, between_radials
from geoemf.site.model import Site

# The others are listed with the plan, but data that the user chose not to give needs no warning.
_WARNED_OMISSIONS = (
    *("no_terrain", "heffd_incomplete", "no_stations", "no_image_ratio", "outside_border"),
    *("co_channel_antennas", "no_intermodulation_levels", "shadow_incomplete"),
)
_WARM_SEAS_WITHIN_DEG = 47.0  # of the equator: the Adriatic and the Black Sea end there
_MOST_AFFECTED_PATHS = 20


def omission(code: str) -> Notice:
    """The notice of a code in `Check.left_out`."""
    return Notice(code.replace("_", "-"))


def notify_of_plan(plan: Plan, site: Site) -> None:
    for code in plan.left_out:
        if code in _WARNED_OMISSIONS:
            give(omission(code))
    if lacking := [_named(entry.station) for entry in plan.affected or () if not entry.is_complete]:
        notify("stations-without-heights", omission=omission("stations_lack_heights"), stations=lacking)
    _notify_of_choices(plan)
    notify_of_unrated(plan.unrated, plan.inputs.planning)
    notify_of_blanks(plan, site.filing)
    _notify_of_heights(plan)
    _notify_of_people(plan)
    _notify_of_reference_points(plan)
    _notify_of_sea(plan, site)
    _notify_of_own_entry(plan)
    notify_of_idle_stations(plan.station, plan.inputs.stations or (), plan.inputs.planning)
    needed_w, rated_w = plan.antenna.transmitter_power_w, site.filing.transmitter.rated_power_w
    if needed_w and rated_w and needed_w > rated_w * 1.001:
        notify("transmitter-too-weak", needed_w=needed_w, rated_w=rated_w)
    if unverified := [name for name, group in plan.value_groups.items() if not group.verified]:
        notify("unverified-values", groups=unverified)


def _named(station: Station) -> str:
    return f"'{station.name}' ({station.place})"


def _notify_of_heights(plan: Plan) -> None:
    if plan.heights.rule != "heffd":
        return
    if (reach_km := plan.service_area.edges_km.max()) > LOCAL_COVERAGE_KM:
        notify("heffd-beyond-15-km", distance_km=reach_km)
    steps = find_height_steps(plan.station, plan.heights, plan.inputs, plan.service.emin_dbuvm)
    if len(steps.into_hills_deg):
        higher, lower = _as_sectors(steps.into_hills_deg), _as_sectors(steps.down_valley_deg)
        notify("heffd-favours-hills", higher=higher, lower=lower)
    if steps.between_deg:
        notify("heffd-steps", pairs=[f"{first:g}°–{second:g}°" for first, second in steps.between_deg])


def _as_sectors(azimuths_deg: FloatArray) -> list[str]:
    """Neighbouring radials are named together."""
    runs = np.split(azimuths_deg, np.flatnonzero(np.diff(azimuths_deg) > 10) + 1)
    return [f"{run[0]:g}°" + (f"–{run[-1]:g}°" if len(run) > 1 else "") for run in runs if len(run)]


def _notify_of_people(plan: Plan) -> None:
    headcount, target = plan.contours["emin"].headcount, plan.target_share
    if headcount and headcount.method == "points" and headcount.people is not None:
        notify("settlements-are-points")
    if target:
        measure, share = (
            ("area", target.area_share) if target.people_share is None else ("people", target.people_share)
        )
        if share < 0.5:
            notify("target-under-half", measure=measure, percent=min(100 * share, 49.9))


def _notify_of_reference_points(plan: Plan) -> None:
    points = plan.reference_points
    whose = "reference" if any(point.is_proposed for point in points) else "own"
    for code, names in (
        (
            f"{whose}-points-outside-target",
            [point.name for point in points if point.is_inside_target is False],
        ),
        (
            f"{whose}-points-outside-service",
            [p.name for p in points if p.is_inside_emin and not p.is_inside_service],
        ),
        ("own-points-abroad", [point.name for point in points if point.is_at_home is False]),
    ):
        if names:
            notify(code, names=names)


def _notify_of_sea(plan: Plan, site: Site) -> None:
    """Along the radials, and toward the stations that limit the plan or suffer most from it."""
    inputs, planned = plan.inputs, plan.station
    others = [*filter(None, plan.service_area.limiting)]
    others += [entry.station for entry in (plan.affected or ())[:_MOST_AFFECTED_PATHS]]
    lat, lon = np.reshape([(station.lat, station.lon) for station in dict.fromkeys(others)], (-1, 2)).T
    toward_deg, apart_m = bearing_and_distance(planned.lat, planned.lon, lat, lon)
    azimuth_deg = np.append(AZIMUTHS_DEG, toward_deg)
    distance_km = np.append(np.maximum(plan.contours["emin"].edges_km, RING_KM), apart_m / 1000)
    if site.coverage.sea_mask and not site.data.sea:
        notify("sea-mask-unused")
    else:
        notify_of_undeclared_sea(planned, azimuth_deg, distance_km, inputs.terrain, inputs.sea)
    may_be_warm = site.coverage.warm_sea is None and abs(planned.lat) < _WARM_SEAS_WITHIN_DEG
    if may_be_warm and inputs.model.sea_share(planned, azimuth_deg, distance_km).any():
        notify("cold-sea-assumed")


def _notify_of_own_entry(plan: Plan) -> None:
    """An assignment listed away from the planned site would pass for an interferer and wipe out the service."""
    planned, edges_km = plan.station, plan.contours["emin"].edges_km
    for station in dict.fromkeys(filter(None, plan.service_area.limiting)):
        azimuth_deg, distance_m = bearing_and_distance(planned.lat, planned.lon, station.lat, station.lon)
        is_inside = distance_m / 1000 < between_radials(edges_km, azimuth_deg)
        if is_inside and plan.inputs.planning.share_channel(station.frequency_mhz, planned.frequency_mhz):
            notify("own-assignment-listed", station=_named(station), distance_km=distance_m / 1000)


def _notify_of_choices(plan: Plan) -> None:
    choices, channel = plan.inputs.planning.choices, plan.service.channel
    for key in idle_plan_keys(choices.service):
        if key in choices.model_fields_set:
            notify("idle-plan-key", key=key, service=choices.service)
    if channel and not channel.name:
        band = {"low_mhz": channel.low_mhz, "high_mhz": channel.high_mhz}
        notify("off-channel", frequency_mhz=plan.station.frequency_mhz, **band)


def notify_of_idle_stations(planned: Station, stations: Sequence[Station], planning: Planning) -> None:
    """A slip of unit or of axis would otherwise remove an interferer unseen."""
    lat, lon = np.reshape([(station.lat, station.lon) for station in stations], (-1, 2)).T
    distances_km = bearing_and_distance(planned.lat, planned.lon, lat, lon)[1] / 1000
    nearby_km = planning.choices.intermodulation.radius_km
    idle = {
        "out_of_range": [stations[row] for row in np.flatnonzero(distances_km > RANGE_KM).tolist()],
        "no_service": [
            station
            for station, distance_km in zip(stations, distances_km, strict=True)
            if distance_km > nearby_km and planning.service_of(station) is None
        ],
        "off_band": [s for s in stations if s.service and not in_band(s.service, s.frequency_mhz)],
    }
    for reason, listed in idle.items():
        if listed:
            notify("idle-stations", reason=reason, count=len(listed), first=_named(listed[0]))
