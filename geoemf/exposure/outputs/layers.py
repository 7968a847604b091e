"""The map layers and the 3D view of an exposure check."""

import math
from dataclasses import replace
from itertools import pairwise

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geoemf._core.geo.grid import Grid
from geoemf._core.locale.catalogue import figures, phrase
from geoemf._core.rounding import down, up
from geoemf.exposure import doubts
from geoemf.exposure.classes import OCCUPATIONAL, PUBLIC, SENSITIVE
from geoemf.exposure.outputs.tables import source_rows
from geoemf.exposure.results import ExposureAssessment
from geoemf.exposure.zones.zone import Zone
from geoemf.writers import palette
from geoemf.writers.bundle import Mast, Mesh, RasterLayer, Scene, Skin, VectorLayer
from geoemf.writers.style import Band, Category, Extrusion, Ramp, Style, Symbol, TooltipField

VERDICT_COLOURS = {"exceeds": palette.VERMILION, "unknown": palette.YELLOW, "clear": palette.SKY}
VERDICT_LABELS = {
    "exceeds": phrase("label.exceeds_the_limit"),
    "unknown": phrase("label.unknown"),
    "clear": phrase("label.clear"),
}

_ZONE_LOOKS = {
    PUBLIC: (phrase("label.public_zone"), palette.PURPLE),
    SENSITIVE: (phrase("label.zone_for_sensitive_places"), "#a01a58"),  # not blue, which means clear
    OCCUPATIONAL: (phrase("label.occupational_zone"), "#5e3c99"),
}
_LEAST_VIEW_M = 80.0
_VIEW_IN_ZONES = 3.0
_SCENE_GROUND_CELLS = 60  # from the middle to the edge
QUOTIENT_EDGES = (0.01, 0.1, 0.5, 1.0, math.inf)
_QUOTIENT_LABELS = (
    figures("≤ {}", QUOTIENT_EDGES[0]),
    *(figures("{} – {}", *span) for span in pairwise(QUOTIENT_EDGES[:-1])),
    "> 1",
)
QUOTIENT_COLOURS = (
    "#f1f4f7",
    "#cfe6f5",
    palette.SKY,
    palette.BLUE,
    VERDICT_COLOURS["exceeds"],
)  # blue is clear
WHY_UNKNOWN_FIELDS = (
    TooltipField(
        "reason",
        phrase("label.reason"),
        labels={reason: phrase(f"exposure.reasons.{reason}") for reason in doubts.NEEDS},
        optional=True,
    ),
    TooltipField(
        "needs",
        phrase("label.needs"),
        labels={doubts.MEASUREMENT: phrase("label.a_measurement")},
        optional=True,
    ),
)
HEIGHT_FIELDS = (
    TooltipField("height_m", phrase("label.height"), "m", 1),
    TooltipField(
        "height_source",
        phrase("label.height_is"),
        labels={
            name: phrase(f"label.height_source.{name}") for name in ("data", "stated", "levels", "assumed")
        },
    ),
)
_SOLID = Extrusion("base_m", "roof_m")
_FINDING_FIELDS = (
    TooltipField("verdict", phrase("label.verdict"), labels=VERDICT_LABELS),
    TooltipField("quotient", phrase("label.quotient")),
    TooltipField("quotient_bound", phrase("label.upper_bound")),
    TooltipField("field_vm", phrase("label.field"), "V/m", 2),
    TooltipField("main_source", phrase("label.main_source")),
    TooltipField("height_agl_m", phrase("label.above_the_ground"), "m", 1),
    *WHY_UNKNOWN_FIELDS,
)
_BUILDING_FIELDS = (
    *_FINDING_FIELDS[:3],
    TooltipField("main_source", phrase("label.main_source")),
    *HEIGHT_FIELDS,
    TooltipField("tallest_m", phrase("label.tallest"), "m", 1),
    TooltipField("entry_height_m", phrase("label.enters_the_zone_at"), "m", 1, optional=True),
    *WHY_UNKNOWN_FIELDS,
)


def zone_look(name: str) -> tuple[str, str]:
    """A zone's label and colour."""
    return _ZONE_LOOKS.get(name, (phrase("label.zone_for_another_use"), palette.GREEN))


def view_radius_m(assessment: ExposureAssessment) -> float:
    """How far from the site there is something to see."""
    corners_m = [
        abs(corner[:2]).max()
        for zone in assessment.zones
        for box in zone.parts
        for corner in (box.low_m, box.high_m)
    ]
    masts_m = [
        max(abs(line.antenna.east_m), abs(line.antenna.north_m)) for line in assessment.distance.sources
    ]
    around_m = max(_LEAST_VIEW_M, _VIEW_IN_ZONES * assessment.distance.approach_distance_m)
    return max([max(masts_m) + around_m, *corners_m])


def _verdict_classes(**look: float) -> tuple[Category, ...]:
    return tuple(
        Category(verdict, VERDICT_LABELS[verdict], Symbol(fill=colour, **look))  # type: ignore[arg-type]
        for verdict, colour in VERDICT_COLOURS.items()
    )


def antenna_layer(assessment: ExposureAssessment) -> VectorLayer:
    antennas = [line.antenna for line in assessment.distance.sources]
    places = shapely.points(
        [(a.east_m, a.north_m, z) for a, z in zip(antennas, assessment.antenna_heights_m, strict=True)]
    )
    features = gpd.GeoDataFrame(
        source_rows(assessment.distance), geometry=places, crs=assessment.ground.frame.crs
    )
    tooltip = (
        TooltipField("frequency_mhz", phrase("label.frequency"), "MHz"),
        TooltipField("eirp_w", "EIRP", "W"),
        TooltipField("height_agl_m", phrase("label.above_the_ground"), "m", 1),
        TooltipField("azimuth_deg", phrase("label.azimuth"), "°", 0),
    )
    symbol = Symbol(colour=palette.WHITE, fill=palette.INK, marker="triangle", size_px=13)
    return VectorLayer(
        "antennas",
        phrase("label.antennas"),
        "point",
        features,
        Style(symbol, title_column="name", tooltip=tooltip),
    )


def point_layer(assessment: ExposureAssessment, points: pd.DataFrame) -> VectorLayer:
    places = shapely.points(points[["east_m", "north_m"]].to_numpy())
    features = gpd.GeoDataFrame(points, geometry=places, crs=assessment.ground.frame.crs)
    style = Style(column="verdict", classes=_verdict_classes(), label_column="name", tooltip=_FINDING_FIELDS)
    return VectorLayer("points", phrase("label.points"), "point", features, style)


def _zone_row(assessment: ExposureAssessment, zone: Zone, outline: shapely.Geometry) -> dict[str, object]:
    limits = assessment.distance.classes[zone.name].governing.name
    return {"zone": zone.name, "limits": limits, "area_m2": float(up(outline.area, 2)), "geometry": outline}


def _zone_classes(assessment: ExposureAssessment, **look: float) -> tuple[Category, ...]:
    looks = {zone.name: zone_look(zone.name) for zone in assessment.zones}
    return tuple(
        Category(name, label, Symbol(colour=colour, fill=colour, **look))  # type: ignore[arg-type]
        for name, (label, colour) in looks.items()
    )


def _polygons(assessment: ExposureAssessment, rows: list[dict[str, object]], *more: str) -> gpd.GeoDataFrame:
    names = ["zone", "limits", "area_m2", *more, "geometry"]
    return gpd.GeoDataFrame(rows, columns=names, geometry="geometry", crs=assessment.ground.frame.crs)


def zone_layer(assessment: ExposureAssessment) -> VectorLayer:
    """The footprints, with the heights between which each zone lies."""
    rows = [
        _zone_row(assessment, zone, zone.footprint)
        | {
            "lowest_agl_m": math.nan if zone.lowest_agl_m is None else float(down(zone.lowest_agl_m, 2)),
            "base_m": float(down(zone.bottom_m, 2)),
            "top_m": float(up(zone.top_m, 2)),
        }
        for zone in assessment.zones
        if zone.parts
    ]
    style = Style(
        column="zone",
        classes=_zone_classes(assessment, fill_opacity=0.2, width_px=2),
        tooltip=(
            TooltipField("limits", phrase("label.limits")),
            TooltipField("area_m2", phrase("label.area"), "m²", 0),
            TooltipField("lowest_agl_m", phrase("label.lowest_point_above_the_ground"), "m", 2),
        ),
        extrusion=Extrusion("base_m", "top_m"),
    )
    return VectorLayer(
        "zones",
        phrase("label.zones"),
        "polygon",
        _polygons(assessment, rows, "lowest_agl_m", "base_m", "top_m"),
        style,
    )


def slice_layer(assessment: ExposureAssessment) -> VectorLayer:
    rows = [
        _zone_row(assessment, zone, cut.outline) | {"kind": cut.kind, "height_m": cut.height_m}
        for zone in assessment.zones
        for cut in zone.slices
        if not cut.outline.is_empty
    ]
    style = Style(
        column="zone",
        classes=_zone_classes(assessment, fill_opacity=0.1, dashed=True),
        tooltip=(
            TooltipField("height_m", phrase("label.height"), "m", 1),
            TooltipField("area_m2", phrase("label.area"), "m²", 0),
        ),
    )
    return VectorLayer(
        "slices",
        phrase("label.slices_of_the_zones"),
        "polygon",
        _polygons(assessment, rows, "kind", "height_m"),
        style,
    )


def building_layer(assessment: ExposureAssessment, buildings: gpd.GeoDataFrame | None) -> VectorLayer:
    if buildings is None:
        names = ["id", *(field.column for field in _BUILDING_FIELDS), "base_m", "roof_m", "geometry"]
        buildings = gpd.GeoDataFrame(columns=names, geometry="geometry", crs=assessment.ground.frame.crs)
    style = Style(
        column="verdict",
        classes=_verdict_classes(fill_opacity=0.75, width_px=0.6),
        title_column="id",
        tooltip=_BUILDING_FIELDS,
        extrusion=_SOLID,
    )
    return VectorLayer("buildings", phrase("label.buildings"), "polygon", buildings, style, frames_view=False)


def buildable_layers(assessment: ExposureAssessment) -> tuple[RasterLayer, ...]:
    raster = assessment.buildable_height
    if raster is None or np.isnan(raster.values).all():
        return ()
    raster = replace(raster, values=down(raster.values, 2))
    least_m, most_m = float(np.nanmin(raster.values)), float(np.nanmax(raster.values))
    step_m = next(step for step in (0.5, 1, 2, 5, 10, 20, 50, 100, 1000) if (most_m - least_m) / step < 7)
    edges_m = np.arange(math.floor(least_m / step_m), math.floor(most_m / step_m) + 1) * step_m
    ramp = Ramp.stepped(edges_m.tolist())
    return (
        RasterLayer(
            "buildable_height",
            phrase("label.height_up_to_which_one_may_build"),
            raster,
            ramp,
            "m",
            2,
            hidden=True,
        ),
    )


def scene(assessment: ExposureAssessment, buildings: VectorLayer) -> Scene:
    """Buildings are coloured by quotient here; the read-out has the verdict."""
    ground, radius_m = assessment.ground, view_radius_m(assessment)
    masts = []
    for line, height_m in zip(assessment.distance.sources, assessment.antenna_heights_m, strict=True):
        antenna = line.antenna
        azimuth_deg = antenna.main_azimuth_deg if antenna.pattern.horizontal_beamwidth_deg else None
        masts.append(
            Mast(
                antenna.name,
                antenna.east_m,
                antenna.north_m,
                height_m - antenna.height_agl_m,
                height_m,
                azimuth_deg,
            )
        )
    meshes = [
        Mesh(zone_look(zone.name)[0], zone.mesh.vertices_m, zone.mesh.faces, zone_look(zone.name)[1])
        for zone in assessment.zones
        if len(zone.mesh.faces)
    ]
    bands = tuple(
        Band(edge, label, Symbol(fill=colour))
        for edge, label, colour in zip(QUOTIENT_EDGES, _QUOTIENT_LABELS, QUOTIENT_COLOURS, strict=True)
    )
    features = buildings.features
    # A building that may yet be in the zone must not look harmless.
    shown = features.assign(shade=features["quotient"].where(features["verdict"] != "unknown"))
    style = replace(
        buildings.style,
        symbol=Symbol(fill=VERDICT_COLOURS["unknown"]),
        column="shade",
        classes=bands,
        other_label=phrase("label.unknown"),
    )
    grid = Grid.around(ground.frame, radius_m, radius_m / _SCENE_GROUND_CELLS)
    return Scene(
        ground=ground.terrain.on_grid(grid, threads=1) if ground.terrain else ground.site_m,
        radius_m=radius_m,
        masts=tuple(masts),
        zones=tuple(meshes),
        buildings=replace(buildings, title=phrase("label.quotient"), features=shown, style=style)
        if len(features)
        else None,
        skin=_skin(assessment, features),
    )


def _skin(assessment: ExposureAssessment, buildings: pd.DataFrame) -> Skin | None:
    if not assessment.survey or not (facades := assessment.survey.facades):
        return None
    return Skin(facades.triangles_m, pd.Index(buildings["id"]).get_indexer(facades.ids), facades.bounds)
