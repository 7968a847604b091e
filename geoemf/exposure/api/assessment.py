"""The exposure check of a site: distance, points, buildings, cures and zones."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from geopandas import GeoDataFrame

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
from geoemf.exposure.bounds import CLEAR
from geoemf.exposure.case import CheckedSolids, ExposureCase
from geoemf.exposure.distance import approach_distance
from geoemf.exposure.ground import Ground
from geoemf.exposure.inputs.points import read_points
from geoemf.exposure.mitigation import find_cures
from geoemf.exposure.notes import Note, remark, warning
from geoemf.exposure.results import ExposureAssessment
from geoemf.exposure.survey.survey import survey
from geoemf.exposure.verdicts.buildings import check_buildings
from geoemf.exposure.verdicts.conclusion import Cover, conditions_of, declaration_of, has_passed
from geoemf.exposure.verdicts.cover import Masts, OpenGround, beyond_layer
from geoemf.exposure.verdicts.points import check_points
from geoemf.exposure.zones.probe import Probe
from geoemf.exposure.zones.section import SectionInputs
from geoemf.exposure.zones.zone import describe_zone
from geoemf.readers.buildings.layer import read_buildings
from geoemf.readers.buildings.stated import require_found
from geoemf.site.model import Site
from geoemf.site.site_file import as_site
from geoemf.site.tables.building import ids_found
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
    """Check the site's points, buildings and open ground against its limits.

    Parameters
    ----------
    site : Site, str or Path
        The site, or the path of its file.
    zones : bool, default True
        If False, there are no meshes, outlines, sections, rasters or survey, which take most of the time. The verdicts
        are the same.
    antennas : sequence of Antenna, optional
        These take the place of the site's own.
    threads : int, optional
        1 or more. By default, one for each core.
    progress : callable, optional
        It is called with the name of a step and the share of it that is done, from 0 to 1.
    cancel : threading.Event, optional
        Once it is set, the call raises `Cancelled`.

    Returns
    -------
    ExposureAssessment

    Raises
    ------
    InputError
        If the site or one of its files cannot be used.
    MissingTerrainError
        If a DTM is given and a mast lies outside it.
    Cancelled
        If `cancel` was set.
    """
    with running(progress, cancel) as record:
        site = as_site(site)
        antennas = antennas or load_antennas(site)
        _refuse_distant_masts(site, antennas)
        case = site_case(site, antennas, _ground(site, antennas), threads)
        assessment = _check_places(site, case, with_survey=zones)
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


def _check_places(site: Site, case: ExposureCase, *, with_survey: bool) -> ExposureAssessment:
    distance = approach_distance(site, case)
    notes = [*distance.notes, *notices.ground_notes(case), *notices.antenna_notes(case.sources.antennas)]
    masts, searched, uses = Masts.of(case), list[CheckedSolids](), list[str]()
    points = buildings = checked_points = checked = None
    is_within_layer = site.exposure.buildings_complete
    with tracking("Places", 4) as advance:
        if site.data.points:
            listed = read_points(site.data.points, case.ground.frame, site.data.encoding)
            checked_points = check_points(case, listed)
            points, searched = checked_points.table, checked_points.searched
            uses += [point.use for point in listed]
            notes += notices.point_notes(case, points)
        advance(1)
        if site.data.buildings:
            read = _read_buildings(site, case, notes)
            checked = check_buildings(case, read)
            buildings, searched, uses = (
                checked.table,
                [*searched, *checked.searched],
                uses + read["use"].tolist(),
            )
            notes += [warning("loose-bound", count=checked.loose_bounds)] if checked.loose_bounds else []
            notes += notices.layer_notes(
                case, buildings, loneliest_m := notices.loneliest_mast_m(case, buildings)
            )
            # A layer with no building near a mast is most likely misplaced, whatever is stated of it.
            is_within_layer = loneliest_m <= notices.UNCHECKED_BEYOND_M and (
                is_within_layer or not beyond_layer(case, masts, buildings.geometry.dropna().to_numpy()).any()
            )
        else:
            require_found(site, ())
            notes.append(remark("no-buildings"))
        advance(1)
        ground = OpenGround.around(case, masts)
        cover = Cover(not ground.reached().any(), is_within_layer, ground.clearance_m())
        tables = [table for table in (points, buildings) if table is not None]
        notes += [*notices.place_notes(tables), *notices.cover_notes(ground, cover, any(map(len, tables)))]
        notes += notices.use_notes(case.limits, case.limits.names_for(uses)) if uses else []
        advance(1)
        needs_cure = any(((table["quotient"] > 1) & (table["verdict"] != CLEAR)).any() for table in tables)
        cures = find_cures(case, searched) if needs_cure else None
        advance(1)
    verdicts = {verdict for table in tables for verdict in table["verdict"].unique()}
    return ExposureAssessment(
        site=site,
        distance=distance,
        passed=has_passed(verdicts, cover),
        declaration=declaration_of(verdicts, cover),
        conditions=tuple(conditions_of(case, verdicts, cover)),
        ground_clearance_m=cover.clearance_m,
        ground=case.ground,
        antenna_heights_m=tuple(case.sources.positions_m[:, 2].tolist()),
        points=points,
        buildings=buildings,
        cures=cures,
        zones=(),
        sections=(),
        buildable_height=None,
        notes=tuple(notes),
        provenance=distance.provenance,
        survey=survey(case, checked, checked_points, is_within_layer) if with_survey else None,
    )


def _read_buildings(site: Site, case: ExposureCase, notes: list[Note]) -> GeoDataFrame:
    assert site.data.buildings
    frame, ranges_m = case.ground.frame, np.hypot(*case.sources.positions_m[:, :2].T) + case.worst.ranges_m
    radius_km = _WINDOW_KM + int(ranges_m.max() / 1000)
    window_deg = bounds_around(frame.lat, frame.lon, radius_km * 1000)
    read = read_buildings(site.data.buildings, window_deg, stated=site.buildings)
    require_found(site, ids_found(read, site.buildings))
    notes.append(remark("buildings-window", radius_km=radius_km, above_roof_m=site.exposure.above_roof_m))
    notes += (
        [remark("buildings-stated", ids=[entry.id for entry in site.buildings])] if site.buildings else []
    )
    notes += notices.assumption_notes(site.exposure, notices.assumed_counts(read))
    return read


def _with_zones(assessment: ExposureAssessment, case: ExposureCase) -> ExposureAssessment:
    options = case.options
    names = sorted(case.fields, key=lambda name: name != case.governing)
    probes = {name: Probe(case.worst.fields[name], case.threads, name != case.governing) for name in names}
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
    notes = notices.zone_notes(case.worst, zones[0], assessment.distance.stated_distance_m)
    return replace(
        assessment,
        zones=tuple(zones),
        sections=sections,
        buildable_height=buildable,
        notes=(*assessment.notes, *notes),
    )
