"""The exposure check of a site: distance, points, buildings, cures and zones."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd

from geoemf._core.geo.geodesy import LocalFrame
from geoemf._core.geo.grid import Raster
from geoemf._core.geo.shapes import bounds_around
from geoemf._core.run.job import running
from geoemf._core.run.progress import Cancel, Progress, tracking
from geoemf.antenna.inputs.antennas import load_antennas
from geoemf.antenna.model import Antenna
from geoemf.errors import InputError
from geoemf.exposure import notices
from geoemf.exposure.api.distance import site_case
from geoemf.exposure.bounds import CLEAR, EXCEEDS
from geoemf.exposure.case import CheckedSolids, ExposureCase
from geoemf.exposure.distance import approach_distance
from geoemf.exposure.ground import Ground
from geoemf.exposure.inputs.points import read_points
from geoemf.exposure.mitigation import find_cures
from geoemf.exposure.notes import note
from geoemf.exposure.results import ExposureAssessment
from geoemf.exposure.verdicts.buildings import check_buildings
from geoemf.exposure.verdicts.points import check_points
from geoemf.exposure.zones.probe import Probe
from geoemf.exposure.zones.section import SectionInputs
from geoemf.exposure.zones.zone import describe_zone
from geoemf.readers.buildings.layer import read_buildings
from geoemf.site.model import Site
from geoemf.site.site_file import as_site
from geoemf.terrain.inputs.site_terrain import site_terrain
from geoemf.terrain.siting import site_ground_asl_m

_WINDOW_KM = round(notices.UNCHECKED_BEYOND_M / 1000)  # beyond the reach of the antennas
_FARTHEST_MAST_KM = 100


def assess_exposure(
    site: Site | str | Path,
    *,
    zones: bool = True,
    antennas: Sequence[Antenna] | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> ExposureAssessment:
    """Check the site's points and buildings against its limits.

    With `zones` false there are no meshes, outlines, sections or rasters, which take most of the time.
    `antennas` take the place of the site file's.
    """
    with running(progress, cancel) as record:
        site = as_site(site)
        antennas = antennas or load_antennas(site)
        _refuse_distant_masts(site, antennas)
        case = site_case(site, antennas, _ground(site, antennas), threads)
        assessment = _check_places(site, case, zones)
        if zones:
            assessment = _with_zones(assessment, case)
        provenance = record.provenance()
        return replace(
            assessment, distance=replace(assessment.distance, provenance=provenance), provenance=provenance
        )


def _refuse_distant_masts(site: Site, antennas: Sequence[Antenna]) -> None:
    """A misplaced mast would leave every building clear."""
    for antenna in antennas:
        if (distance_km := math.hypot(antenna.east_m, antenna.north_m) / 1000) > _FARTHEST_MAST_KM:
            raise InputError(
                f"{site.source}, [[antenna]] {antenna.name}: it is {distance_km:,.0f} km from the site, above the "
                f"limit of {_FARTHEST_MAST_KM} km. Check for swapped latitude and longitude, or a wrong sign."
            )


def _ground(site: Site, antennas: Sequence[Antenna]) -> Ground:
    frame, terrain = LocalFrame(site.location.lat, site.location.lon), site_terrain(site)
    if terrain is None:
        return Ground(frame, site.location.ground_asl_m or 0.0)
    tallest_m = max(antenna.height_agl_m for antenna in antennas)
    return Ground(frame, site_ground_asl_m(terrain, site.location, tallest_m), terrain)


def _check_places(site: Site, case: ExposureCase, has_zones: bool) -> ExposureAssessment:
    distance, frame = approach_distance(site, case), case.ground.frame
    notes, uses = list(distance.notes), list[str]()
    if has_zones or site.data.points or site.data.buildings:  # the distance alone depends on none of these
        notes += notices.ground_notes(case)
        notes += notices.tilt_notes(case.sources.antennas)
        notes += notices.azimuth_notes(site.antennas, case.sources.antennas)
    checked: list[list[CheckedSolids]] = []
    points = buildings = None
    is_covered = True
    if site.data.points:
        listed = read_points(site.data.points, frame, site.data.encoding)
        points, checked = check_points(case, listed)
        checked.append([checked])
        uses += [point.use for point in listed]
        notes += notices.point_notes(case, points)
    if site.data.buildings:
        ranges_m = np.hypot(*case.sources.positions_m[:, :2].T) + case.ranges_m
        radius_km = _WINDOW_KM + int(ranges_m.max() / 1000)
        read = read_buildings(site.data.buildings, bounds_around(frame.lat, frame.lon, radius_km * 1000))
        buildings, layers = check_buildings(case, read)
        checked.append(layers)
        uses += read["use"].tolist()
        notes.append(note("buildings-window", radius_km=radius_km, above_roof_m=site.exposure.above_roof_m))
        loneliest_m = notices.loneliest_mast_m(case, buildings)
        notes += notices.building_notes(case, buildings, loneliest_m)
        # A layer with no building near a mast is most likely misplaced, which clear points cannot make up for.
        is_covered = loneliest_m <= notices.UNCHECKED_BEYOND_M
    else:
        notes.append(note("no-buildings"))
    tables = [table for table in (points, buildings) if table is not None]
    notes += [*notices.place_notes(tables), *notices.point_source_notes(case, checked)]
    if uses:
        notes += notices.use_notes(case.limits, case.limits.names_for(uses))
    needs_cure = any((table["quotient"] > 1).any() for table in tables)
    return ExposureAssessment(
        site=site,
        distance=distance,
        passed=_passed(tables, is_covered),
        ground=case.ground,
        antenna_heights_m=tuple(case.sources.positions_m[:, 2].tolist()),
        points=points,
        buildings=buildings,
        cures=find_cures(case, [*chain(*checked)]) if needs_cure else None,
        zones=(),
        sections=(),
        buildable_height=None,
        notes=tuple(notes),
        provenance=distance.provenance,
    )


def _passed(tables: list[pd.DataFrame], is_covered: bool) -> bool | None:
    verdicts = {verdict for table in tables for verdict in table["verdict"].unique()}
    if EXCEEDS in verdicts:
        return False
    return True if verdicts == {CLEAR} and is_covered else None


def _with_zones(assessment: ExposureAssessment, case: ExposureCase) -> ExposureAssessment:
    options = case.options
    names = sorted(case.fields, key=lambda name: name != case.governing)
    probes = {name: Probe(case.fields[name], case.threads, name != case.governing) for name in names}
    zones = []
    with tracking("Zones", len(names) + 1) as advance:
        for name in names:
            zones.append(describe_zone(name, probes[name], case.sources, case.ground, options.slices_m))
            advance(1)
        surroundings = SectionInputs(case.sources, case.ground, zones, probes, assessment.buildings)
        sections = surroundings.sections(options.sections_deg)
        advance(1)
    buildable = None
    if underside := zones[0].underside:
        buildable = Raster(
            underside.clearance.grid, np.maximum(underside.clearance.values - options.above_roof_m, 0)
        )
    notes = notices.zone_notes(case, zones[0], assessment.distance.stated_distance_m)
    return replace(
        assessment,
        zones=tuple(zones),
        sections=sections,
        buildable_height=buildable,
        notes=(*assessment.notes, *notes),
    )
