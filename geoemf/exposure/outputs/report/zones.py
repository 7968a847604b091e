"""The chapter on the zones: their sizes, the plan view and the sections."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from geoemf.exposure.outputs.report.places import listed_buildings
from geoemf.exposure.outputs.report.terms import class_name
from geoemf.exposure.outputs.sections import sections_figure
from geoemf.exposure.results import ExposureAssessment
from geoemf.exposure.zones.section import CrossSection
from geoemf.writers import palette
from geoemf.writers.bundle import Bundle, VectorLayer
from geoemf.writers.charts import as_svg, house_style
from geoemf.writers.pdf.columns import Columns, grouped, tabulated
from geoemf.writers.pdf.document import Document, Label, Picture
from geoemf.writers.pdf.drawing import MM_PER_INCH, PAGE_WIDTH_MM
from geoemf.writers.pdf.labels import Lettering
from geoemf.writers.pdf.maps import Atlas, restyled
from geoemf.writers.pdf.translation import Wording
from geoemf.writers.style import Style, Symbol

_PLAN_HEIGHT_MM = 145
_LEAST_RADIUS_M = 40.0
_RADIUS_IN_DISTANCES = 1.7
_SECTIONS_IN_A_FIGURE = 3
_TALLEST_FIGURE_MM = 232
_TALLEST_SECTION_MM = 125


def zones(document: Document, result: ExposureAssessment, bundle: Bundle) -> None:
    say = document.say.at("exposure.zones")
    if not result.zones:
        document.paragraph(say("left_out"))
        return
    document.paragraph(say("introduction" if any(zone.parts for zone in result.zones) else "none"))
    _sizes(document, say, bundle)
    listed = listed_buildings(result)
    numbers = dict(zip(listed["id"], listed["number"].astype(str), strict=True))
    numbered = say("numbers") if numbers else ""
    plan_view = _plan_view(say, result, bundle, numbers)
    document.figure(say("plan_view", numbers=numbered), plan_view)
    for start in range(0, len(result.sections), _SECTIONS_IN_A_FIGURE):
        some = result.sections[start : start + _SECTIONS_IN_A_FIGURE]
        azimuths = say.several([section.azimuth_deg for section in some], "°", 1)
        datum = say("above_ground" if bundle.summary["ground_asl_m"] is None else "above_sea")
        document.figure(
            say("sections", azimuths=azimuths), replace(_sections(say, some, numbers), note=datum)
        )


def _sizes(document: Document, say: Wording, bundle: Bundle) -> None:
    make = Columns(say)
    zone_column = make.words("zone", 1.8, lambda name: class_name(say, name))
    table = pd.DataFrame(
        [
            {"zone": name, **figures}
            for name, figures in bundle.summary["zones"].items()
            if figures["footprint_m2"]
        ]
    )
    if len(table):
        columns = [
            zone_column,
            make.numbers("footprint_m2", 2, "m²", "up"),
            make.numbers("volume_m3", 3, "m³", "up"),
            make.numbers("lowest_agl_m", 2, "m", "down").headed(width=1.6),
        ]
        document.table(tabulated(say("sizes"), table, columns))
    if "zone_distances" in bundle.tables:
        sides = [
            make.numbers(f"{side}_m", 2, "m", "up").headed(width=0.8)
            for side in ("front", "side", "back", "above", "below")
        ]
        columns = [
            zone_column,
            make.words("antennas", 2.6),
            make.typed_numbers("azimuth_deg", "°"),
            *grouped(say("reach"), *sides),
        ]
        document.table(
            tabulated(say("distances"), bundle.tables["zone_distances"], columns, say("distances_note"))
        )


def _plan_view(say: Wording, result: ExposureAssessment, bundle: Bundle, numbers: dict[str, str]) -> Picture:
    radius_m = _radius_m(result)
    layers = [layer for layer in bundle.layers if layer.name != "buildings"]
    layers[1:1] = _guides(say, result)
    buildings = next(layer for layer in bundle.layers if layer.name == "buildings")
    if numbers:
        table = buildings.features.assign(number=buildings.features["id"].map(numbers))
        buildings = replace(buildings, features=table)
    labelled = restyled(buildings, label_column="number" if numbers else None, label_rank_column=None)
    atlas = Atlas(bundle, (-radius_m, -radius_m, radius_m, radius_m), _PLAN_HEIGHT_MM, has_relief=False)
    return atlas.map([*layers, labelled], say)


def _radius_m(result: ExposureAssessment) -> float:
    """Close enough to tell the zone from the buildings beside it."""
    distance = result.distance
    masts_m = max(max(abs(line.antenna.east_m), abs(line.antenna.north_m)) for line in distance.sources)
    zones_m = [np.abs(zone.footprint.bounds).max() for zone in result.zones if zone.parts]
    return max([masts_m + max(_LEAST_RADIUS_M, _RADIUS_IN_DISTANCES * distance.stated_distance_m), *zones_m])


def _guides(say: Wording, result: ExposureAssessment) -> Iterator[VectorLayer]:
    """The approach distance round the antennas, and where the sections are cut."""
    crs, distance = result.ground.frame.crs, result.distance
    masts = shapely.multipoints([(line.antenna.east_m, line.antenna.north_m) for line in distance.sources])
    ring = GeoDataFrame(geometry=[masts.buffer(distance.stated_distance_m, quad_segs=32).boundary], crs=crs)
    title = say.bare("approach_ring", distance=say.number(distance.stated_distance_m, 0, "m"))
    yield VectorLayer("approach", title, "line", ring, Style(Symbol(palette.INK, width_px=1.2, dashed=True)))
    tracks = [_track(section) for section in result.sections]
    lines = GeoDataFrame(geometry=tracks, crs=crs)
    yield VectorLayer("cuts", say.bare("cuts"), "line", lines, Style(Symbol(palette.GREY, width_px=0.7)))
    names = {"name": [say.short(section.azimuth_deg, "°", 1) for section in result.sections]}
    ends = GeoDataFrame(names, geometry=[shapely.Point(track.coords[-1]) for track in tracks], crs=crs)
    end_style = Style(Symbol(palette.GREY, palette.GREY, size_px=4), label_column="name")
    yield VectorLayer("cut_ends", say.bare("cut_ends"), "point", ends, end_style)


def _track(section: CrossSection) -> shapely.LineString:
    along = np.array([np.sin(np.radians(section.azimuth_deg)), np.cos(np.radians(section.azimuth_deg))])
    return shapely.LineString(np.array(section.through_m) + section.distances_m[[0, -1], None] * along)


def _sections(say: Wording, sections: Sequence[CrossSection], numbers: dict[str, str]) -> Picture:
    with house_style():
        figure = sections_figure(sections, say.language)
        for axes in figure.axes:
            for axis in (axes.xaxis, axes.yaxis):
                axis.set_major_formatter(FuncFormatter(lambda value, _: say.short(value, "", 2)))
        size_mm = figure.get_size_inches() * MM_PER_INCH
        tallest_mm = min(_TALLEST_SECTION_MM * len(sections), _TALLEST_FIGURE_MM)
        size_mm *= min(PAGE_WIDTH_MM / size_mm[0], tallest_mm / size_mm[1])
        labels = _building_numbers(figure, size_mm, sections, numbers)
        return Picture(as_svg(figure), size_mm[0], size_mm[1], labels=labels)


def _building_numbers(
    figure: Figure, size_mm: np.ndarray, sections: Sequence[CrossSection], numbers: dict[str, str]
) -> list[Label]:
    lettering = Lettering((0, 0, size_mm[0], size_mm[1]))
    for axes, section in zip(figure.axes, sections, strict=True):
        for building in section.buildings:
            middle_m = (building.from_m + building.to_m) / 2, (building.base_m + building.roof_m) / 2
            x_mm, y_mm = (axes.transData - figure.transFigure).transform(middle_m) * size_mm
            lettering.offer(Label(numbers.get(building.id, ""), x_mm, y_mm, 7, is_strong=True))
    return lettering.labels
