"""Every calculation of a broadcast plan, in the authority's order."""

from dataclasses import dataclass

import numpy as np

from geoemf import journal, shapes
from geoemf.antenna.model import Antenna
from geoemf.broadcast.assignment import Assignment, assignment_of
from geoemf.broadcast.caused import AffectedStation, affected_stations
from geoemf.broadcast.contours import CONTOUR_NAMES, Contour, outline
from geoemf.broadcast.field import at_heights
from geoemf.broadcast.heights import Heights, Target
from geoemf.broadcast.intermodulation import Intermodulation, find_products, site_carriers
from geoemf.broadcast.omissions import OMISSIONS
from geoemf.broadcast.planned import PlanInputs, area_target, coverage_target, plan_heights, planned_station
from geoemf.broadcast.reference_points import LEAST_POINTS, ReferencePoint, Survey
from geoemf.broadcast.service_area import ServiceArea, service_area
from geoemf.broadcast.services import Service
from geoemf.broadcast.shadow import Shadow, find_shadow
from geoemf.broadcast.spectrum import Spectrum, without_repeats
from geoemf.broadcast.station import Station
from geoemf.broadcast.test_points import PointTable, tabulate_points
from geoemf.broadcast.values import Group
from geoemf.geodesy import WGS84, LocalFrame
from geoemf.population.census import Census
from geoemf.population.headcount import TargetShare
from geoemf.population.model import Population
from geoemf.units import FloatArray

# The others are listed with the plan, but a user who gave no such data needs no warning.
_WARNED_OMISSIONS = (
    *("no_terrain", "heffd_incomplete", "no_stations", "no_image_ratio", "stations_lack_heights"),
    *("no_intermodulation_levels", "shadow_incomplete"),
)


@dataclass(frozen=True)
class Plan:
    """Arrays of 36 follow `station.AZIMUTHS_DEG`. A part that the data did not allow is None.

    `station` has heff15 as its heights. `contours` has emin and service; urban and city where the service
    defines them; and service_without_image where an image channel is in use. `left_out` holds keys of
    `omissions.OMISSIONS`, and `value_groups` the tables of planning values that the results rest on.
    """

    inputs: PlanInputs
    service: Service
    station: Station
    heights: Heights
    assignment: Assignment | None
    test_points: PointTable
    contours: dict[str, Contour]
    service_area: ServiceArea
    service_area_without_image: ServiceArea | None
    affected: tuple[AffectedStation, ...] | None
    intermodulation: Intermodulation
    population: Population | None
    target_share: TargetShare | None
    shadow: Shadow | None
    reference_points: tuple[ReferencePoint, ...]
    value_groups: dict[str, Group]
    left_out: tuple[str, ...]

    @property
    def antenna(self) -> Antenna:
        return self.inputs.antenna

    @property
    def frame(self) -> LocalFrame:
        return LocalFrame(self.station.lat, self.station.lon)

    def field_dbuvm(self, azimuth_deg: FloatArray, distance_km: FloatArray) -> FloatArray:
        """The wanted field, at 50 % of time and locations. Arrays broadcast."""
        covering = at_heights(self.station, self.heights.coverage_m)
        return self.inputs.model.field_dbuvm(covering, azimuth_deg, distance_km)


def assignment_for(inputs: PlanInputs, station: Station) -> Assignment | None:
    stated = inputs.planning.choices.assigned
    return None if stated is None else assignment_of(stated, station, inputs.location, inputs.terrain)


def spectrum_for(inputs: PlanInputs, station: Station, assignment: Assignment | None) -> Spectrum:
    own = [station, assignment.station] if assignment else [station]
    others = without_repeats(inputs.stations or (), own, inputs.planning)
    return Spectrum.of(others, own, inputs.planning, inputs.terrain, inputs.model.curves.tables())


def calculate(inputs: PlanInputs, threads: int | None = None) -> Plan:
    """Warnings go to the open journal."""
    station = planned_station(inputs)
    frame, choices = LocalFrame(station.lat, station.lon), inputs.planning.choices
    service = inputs.planning.service(choices.service, station.frequency_mhz)
    heights = plan_heights(inputs, station, coverage_target(inputs, station, area_target(inputs, station)))
    covering = at_heights(station, heights.coverage_m)
    assignment = assignment_for(inputs, station)
    test_points = tabulate_points(
        station, assignment.station if assignment else None, inputs.border, inputs.model
    )

    spectrum = spectrum_for(inputs, station, assignment)
    ratios = spectrum.ratios(station)
    served = service_area(covering, spectrum, ratios)
    has_image = bool(ratios.is_image[: spectrum.others].any())
    without_image = None
    if has_image and choices.image_protection_db:
        without_image = service_area(covering, spectrum, ratios.without(ratios.is_image))

    edges = _edges(inputs, covering, service, {"service": served, "service_without_image": without_image})
    window = window_around(frame, max(km.max() for _, km in edges.values()), heights.target)
    population = inputs.population_in(window)
    census = population.in_crs(frame.crs) if population else None
    contours = _counted(edges, census)
    shadow = (
        find_shadow(inputs.terrain, station, contours["emin"].polygon, threads) if inputs.terrain else None
    )
    survey = Survey(covering, contours["emin"], inputs.model, inputs.terrain)
    reference_points = survey.verify(choices.reference_points)
    roads = None
    if shadow and not reference_points:
        roads = inputs.roads_in(window)
        reference_points = survey.propose(shadow, roads, inputs.border)

    affected = None if inputs.stations is None else affected_stations(spectrum, threads)
    carriers = site_carriers(inputs, station, spectrum.stations[: spectrum.others])
    intermodulation = find_products(carriers, inputs.planning)
    lacks = _missing_data(inputs, service, heights) | {
        "no_population": population is None,
        "no_stations": not spectrum.others,
        "no_image_ratio": has_image and without_image is None,
        "stations_lack_heights": not all(entry.is_complete for entry in affected or ()),
        "no_intermodulation_levels": any(hit.margin_db is None for hit in intermodulation.hits),
        "shadow_incomplete": bool(shadow and shadow.unknown_share),
        "few_reference_points": len(reference_points) < LEAST_POINTS,
        "no_roads": roads is None and any(point.is_proposed for point in reference_points),
    }
    plan = Plan(
        inputs=inputs,
        service=service,
        station=station,
        heights=heights,
        assignment=assignment,
        test_points=test_points,
        contours=contours,
        service_area=served,
        service_area_without_image=without_image,
        affected=affected if spectrum.others else None,
        intermodulation=intermodulation,
        population=population,
        target_share=_target_share(inputs, contours["service"], census, frame),
        shadow=shadow,
        reference_points=reference_points,
        value_groups=_value_groups(inputs, service, spectrum, len(carriers)),
        left_out=tuple(code for code in OMISSIONS if lacks.get(code)),
    )
    _warn(plan)
    return plan


def window_around(frame: LocalFrame, reach_km: float, target: Target | None) -> shapes.Bounds:
    """The window that holds a contour and the target area."""
    return shapes.bounds_around(
        frame.lat, frame.lon, 1000 * max(reach_km, target.farthest_km if target else 0) + 100
    )


def _edges(
    inputs: PlanInputs, covering: Station, service: Service, areas: dict[str, ServiceArea | None]
) -> dict[str, tuple[float, FloatArray]]:
    thresholds = {"emin": service.emin_dbuvm, "urban": service.urban_dbuvm, "city": service.city_dbuvm}
    by_noise = {
        name: (at, inputs.model.range_km(covering, at)) for name, at in thresholds.items() if at is not None
    }
    return by_noise | {name: (service.emin_dbuvm, area.edges_km) for name, area in areas.items() if area}


def _counted(edges: dict[str, tuple[float, FloatArray]], census: Census | None) -> dict[str, Contour]:
    contours: dict[str, Contour] = {}
    for name, (threshold_dbuvm, edges_km) in edges.items():
        if twin := next((c for c in contours.values() if np.array_equal(c.edges_km, edges_km)), None):
            headcount = twin.headcount
        else:
            headcount = census.count(outline(edges_km), CONTOUR_NAMES[name]) if census else None
        contours[name] = Contour(threshold_dbuvm, edges_km, headcount)
    return contours


def _target_share(
    inputs: PlanInputs, served: Contour, census: Census | None, frame: LocalFrame
) -> TargetShare | None:
    if inputs.target_area is None:
        return None
    target = shapes.mended(np.array([shapes.reproject(inputs.target_area, WGS84, frame.crs)]))[0]
    if census:
        return census.target(served.polygon, target)
    served_m2 = target.intersection(served.polygon).area
    return TargetShare(target.area / 1e6, served_m2 / 1e6, served_m2 / target.area, None, None, None, 1.0)


def _missing_data(inputs: PlanInputs, service: Service, heights: Heights) -> dict[str, bool]:
    return {
        "no_terrain": inputs.terrain is None,
        "heffd_incomplete": inputs.terrain is not None and bool(np.isnan(heights.heffd_m).any()),
        "no_target_area": inputs.target_area is None,
        "no_border": inputs.border is None,
        "no_assignment": inputs.planning.choices.assigned is None,
        "no_urban_fields": service.urban_dbuvm is None or service.city_dbuvm is None,
    }


def _value_groups(
    inputs: PlanInputs, service: Service, spectrum: Spectrum, carriers: int
) -> dict[str, Group]:
    """A noise-limited plan does not rest on protection ratios."""
    names = list(service.value_groups)
    if len(spectrum.relevant):
        victims = (inputs.planning.service_of(spectrum.stations[rows[0]]) for rows in spectrum.victims)
        names += [name for victim in victims if victim for name in victim.value_groups] + [
            "interference_caused"
        ]
    else:
        of_interference = ("_protection", "_directivity", "summation", "cross_polar")
        names = [name for name in names if not name.endswith(of_interference)]
    if carriers > 1:
        names.append("aeronautical_band")
    return {name: getattr(inputs.planning.values, name) for name in names}


def _warn(plan: Plan) -> None:
    for code in plan.left_out:
        if code in _WARNED_OMISSIONS:
            journal.warn(OMISSIONS[code])
    if plan.service.channel and not plan.service.channel.name:
        journal.warn(
            f"{plan.station.frequency_mhz:g} MHz is neither the centre nor the vision carrier of a known "
            f"channel. It is taken to occupy {plan.service.channel.low_mhz:g} to {plan.service.channel.high_mhz:g} MHz."
        )
    if unverified := [name for name, group in plan.value_groups.items() if not group.verified]:
        journal.warn(
            f"These planning values are not verified against their standard: {', '.join(unverified)}. "
            "Check them, and correct them in a file named by [plan] values."
        )
