"""Every calculation of a broadcast plan, in the authority's order."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import shapely

from geoemf._core.geo import shapes
from geoemf._core.geo.geodesy import LocalFrame
from geoemf._core.run.progress import check_cancel
from geoemf._core.units import FloatArray
from geoemf.antenna.model import Antenna
from geoemf.plan.assignment.assigned import Assignment, assignment_of
from geoemf.plan.assignment.comparison_points import PointTable, tabulate_points
from geoemf.plan.contours.contour import Contour, outline
from geoemf.plan.contours.field import at_heights
from geoemf.plan.contours.height_rule import plan_heights
from geoemf.plan.contours.heights import Heights, Target
from geoemf.plan.contours.service_area import ServiceArea, service_area
from geoemf.plan.contours.shadow import Shadow, find_shadow
from geoemf.plan.filing.proposed_points import propose_points
from geoemf.plan.filing.reference_points import LEAST_POINTS, ReferencePoint, Survey
from geoemf.plan.interference.interferers import Interferer, counting_interferers
from geoemf.plan.interference.intermodulation import Intermodulation, find_products, site_carriers
from geoemf.plan.interference.planning_values import unrated_pairs, value_groups
from geoemf.plan.interference.spectrum import Spectrum, without_repeats
from geoemf.plan.interference.to_others import AffectedStation, affected_stations
from geoemf.plan.planned import PlanInputs, area_target, planned_station, target_polygon
from geoemf.population.census import Census
from geoemf.population.headcount import TargetShare, counted_area
from geoemf.population.model import Population
from geoemf.services.definition import Service
from geoemf.services.protection import Ratios
from geoemf.services.station import Station
from geoemf.services.values import Group


@dataclass(frozen=True)
class Plan:
    """Arrays of 36 follow `station.AZIMUTHS_DEG`. A part that the data did not allow is None.

    `station` has heff15 as its heights. `contours` has emin and service; urban and city where the service
    defines them; and service_without_image where an image channel is in use. `value_groups` holds the
    tables of planning values that the results rest on.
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
    interferers: tuple[Interferer, ...]
    affected: tuple[AffectedStation, ...] | None
    intermodulation: Intermodulation
    population: Population | None
    target_share: TargetShare | None
    shadow: Shadow | None
    reference_points: tuple[ReferencePoint, ...]
    value_groups: dict[str, Group]
    unrated: tuple[tuple[Station, Station], ...]  # wanted and unwanted, with no protection ratio

    @property
    def left_out(self) -> tuple[str, ...]:
        """What the data did not allow, as codes that `notices.omission` words."""
        inputs, points = self.inputs, self.reference_points
        lacks = {
            "no_terrain": inputs.terrain is None,
            "heffd_incomplete": inputs.terrain is not None and np.isnan(self.heights.heffd_m).any(),
            "no_population": self.population is None,
            "no_target_area": inputs.target_area is None,
            "no_border": inputs.border is None,
            "outside_border": self.test_points.is_outside_border,
            "co_channel_antennas": inputs.has_co_channel_antennas,
            "no_assignment": self.assignment is None,
            "no_stations": self.affected is None,
            "no_urban_fields": not {"urban", "city"} <= set(self.contours),
            "no_image_ratio": self.service_area.lacks_image_ratio,
            "stations_lack_heights": not all(entry.is_complete for entry in self.affected or ()),
            "no_ratio_for_others": any(unwanted is self.station for _, unwanted in self.unrated),
            "no_intermodulation_levels": any(hit.margin_db is None for hit in self.intermodulation.hits),
            "shadow_incomplete": self.shadow and self.shadow.unknown_share,
            "few_reference_points": len(points) < LEAST_POINTS,
            "no_roads": any(point.is_proposed and point.road is None for point in points),
        }
        return tuple(code for code, is_lacking in lacks.items() if is_lacking)

    @property
    def antenna(self) -> Antenna:
        return self.inputs.antenna

    @property
    def sea_curves(self) -> Literal["fit", "itu-tables"] | None:
        """Where the sea curves come from. None if no sea is declared, so that every path is a land path."""
        model = self.inputs.model
        return ("itu-tables" if model.curves.source == "itu-tables" else "fit") if model.has_sea else None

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
    return Spectrum.of(others, own, inputs.planning, inputs.terrain, inputs.model)


@dataclass(frozen=True)
class Reach:
    """The first half of a plan: how far the station serves, and whom. `covering` has the heights for coverage."""

    station: Station
    frame: LocalFrame
    service: Service
    assignment: Assignment | None
    spectrum: Spectrum
    heights: Heights
    covering: Station
    served: ServiceArea
    without_image: ServiceArea | None
    window: shapes.Bounds
    population: Population | None
    contours: dict[str, Contour]


def find_reach(inputs: PlanInputs) -> Reach:
    station = planned_station(inputs)
    frame = LocalFrame(station.lat, station.lon)
    service = inputs.planning.service(inputs.planning.choices.service, station.frequency_mhz)
    assignment = assignment_for(inputs, station)
    spectrum = spectrum_for(inputs, station, assignment)
    ratios = spectrum.ratios(station)
    trial = service_area(station, spectrum, ratios)
    heights = plan_heights(inputs, station, area_target(inputs, station), trial.edges_km)
    covering = at_heights(station, heights.coverage_m)
    served = service_area(covering, spectrum, ratios) if heights.rule == "heffd" else trial
    without_image = _service_without_image(covering, spectrum, ratios)
    edges = _edges(inputs, covering, service, {"service": served, "service_without_image": without_image})
    window = window_around(frame, max(km.max() for _, km in edges.values()), heights.target)
    check_cancel()
    population = inputs.population_in(window)
    contours = _counted(edges, population.in_crs(frame.crs) if population else None)
    return Reach(
        station,
        frame,
        service,
        assignment,
        spectrum,
        heights,
        covering,
        served,
        without_image,
        window,
        population,
        contours,
    )


def calculate(inputs: PlanInputs, threads: int | None = None) -> Plan:
    reach = find_reach(inputs)
    station, covering, spectrum, contours = reach.station, reach.covering, reach.spectrum, reach.contours
    assigned = reach.assignment.station if reach.assignment else None
    test_points = tabulate_points(station, assigned, inputs.border, inputs.model)
    census = reach.population.in_crs(reach.frame.crs) if reach.population else None
    emin, terrain = contours["emin"], inputs.terrain
    shadow = find_shadow(terrain, station, emin.polygon, threads) if terrain else None
    carriers = site_carriers(inputs, station, spectrum.stations[: spectrum.others])
    target = target_polygon(inputs, reach.frame)
    survey = Survey(covering, emin, contours["service"], target, inputs.border, inputs.model, terrain)
    return Plan(
        inputs=inputs,
        service=reach.service,
        station=station,
        heights=reach.heights,
        assignment=reach.assignment,
        test_points=test_points,
        contours=contours,
        service_area=reach.served,
        service_area_without_image=reach.without_image,
        interferers=counting_interferers(covering, spectrum, reach.served.edges_km),
        affected=affected_stations(spectrum, threads) if spectrum.others else None,
        intermodulation=find_products(carriers, inputs.planning),
        population=reach.population,
        target_share=target_share(contours["service"].polygon, target, census),
        shadow=shadow,
        reference_points=_reference_points(inputs, survey, shadow, reach.window),
        value_groups=value_groups(spectrum, reach.service, has_products=len(carriers) > 1),
        unrated=unrated_pairs(spectrum),
    )


def _service_without_image(covering: Station, spectrum: Spectrum, ratios: Ratios) -> ServiceArea | None:
    """None if no station on an image channel counts."""
    if not (ratios.is_image & ratios.interferes)[: spectrum.others].any():
        return None
    return service_area(covering, spectrum, ratios.without(ratios.is_image))


def _reference_points(
    inputs: PlanInputs, survey: Survey, shadow: Shadow | None, window: shapes.Bounds
) -> tuple[ReferencePoint, ...]:
    given = inputs.planning.choices.reference_points
    if given or shadow is None:
        return survey.verify(given)
    return propose_points(survey, shadow, inputs.roads_in(window), inputs.sea)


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
            headcount = census.count(outline(edges_km), counted_area(name)) if census else None
        contours[name] = Contour(threshold_dbuvm, edges_km, headcount)
    return contours


def target_share(served: shapely.Polygon, target: Any, census: Census | None) -> TargetShare | None:
    """How much of the target area a service contour holds. Both are in the station's frame."""
    if target is None:
        return None
    if census:
        return census.target(served, target)
    served_m2 = target.intersection(served).area
    return TargetShare(target.area / 1e6, served_m2 / 1e6, served_m2 / target.area, None, None, None, 1.0)
