"""The roof plan: the walkable surface round the antennas, with its boundaries, barriers and signs."""

import math
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path as Outline

from geoemf._core.locale.catalogue import figures, in_language, phrase
from geoemf._core.rounding import up
from geoemf.exposure.outputs.layers import QUOTIENT_COLOURS, VERDICT_COLOURS
from geoemf.exposure.outputs.survey import BOUNDARY_COLOURS, SIGN_COLOURS, SURFACE_RAMP
from geoemf.exposure.results import ExposureAssessment
from geoemf.exposure.survey.survey import Survey
from geoemf.writers import palette
from geoemf.writers.charts import house_style
from geoemf.writers.language import site_notice

SIZE_IN = (8.0, 8.6)

_LEAST_HALF_M = 12.0
_LEAST_LABELLED_M = 2.0
_MARGIN = 1.12
_DIGITS_BOX = {"facecolor": palette.WHITE, "edgecolor": "none", "alpha": 0.85, "pad": 1.2}


def _window_m(result: ExposureAssessment, survey: Survey) -> tuple[float, float, float, float]:
    """A square that holds the antennas, the roofs that carry them, and what is closed off."""
    own = [line.antenna for line in result.distance.sources if not line.antenna.is_listed]
    masts = shapely.multipoints([(antenna.east_m, antenna.north_m) for antenna in own])
    near = masts.buffer(max(result.distance.stated_distance_m, _LEAST_HALF_M))
    shapes = [masts.buffer(_LEAST_HALF_M), *(area.outline for area in survey.closed_areas)]
    if result.buildings is not None:
        shapes += [
            host & near for host in result.buildings.geometry[result.buildings["hosts_mast"].fillna(False)]
        ]
    west_m, south_m, east_m, north_m = shapely.total_bounds(shapes)
    half_m = _MARGIN * max(east_m - west_m, north_m - south_m) / 2
    middle_m = (west_m + east_m) / 2, (south_m + north_m) / 2
    return middle_m[0] - half_m, middle_m[1] - half_m, middle_m[0] + half_m, middle_m[1] + half_m


def _add_shapes(axes: Axes, shapes: Any, **look: Any) -> bool:
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(shapes)))
    if len(rings):
        outline = Outline.make_compound_path(*(Outline(np.array(ring.coords), closed=True) for ring in rings))
        axes.add_artist(PathPatch(outline, **look))
    return bool(len(rings))


def _draw_surface(axes: Axes, survey: Survey, window_m: tuple[float, ...]) -> None:
    grid, cell_m = survey.surface.grid, survey.surface.grid.resolution_m
    columns = np.flatnonzero((grid.x_m > window_m[0] - cell_m) & (grid.x_m < window_m[2] + cell_m))
    rows = np.flatnonzero((grid.y_m > window_m[1] - cell_m) & (grid.y_m < window_m[3] + cell_m))
    west_m, south_m, east_m, north_m = grid.part(rows[0], columns[0], len(rows), len(columns)).bounds
    edges = [*(step.value for step in SURFACE_RAMP.steps), 1e30]
    axes.imshow(
        survey.surface.values[np.ix_(rows, columns)],
        cmap=ListedColormap(QUOTIENT_COLOURS).with_extremes(bad=palette.GREY),
        norm=BoundaryNorm(edges, len(QUOTIENT_COLOURS)),
        extent=(west_m, east_m, south_m, north_m),
        interpolation="none",
    )


def _draw_buildings(axes: Axes, result: ExposureAssessment, window_m: tuple[float, ...]) -> bool:
    """Tells whether a roof's level is in doubt."""
    if result.buildings is None:
        return False
    shown = result.buildings[result.buildings.intersects(shapely.box(*window_m))]
    is_assumed = (shown["height_source"].isin(["assumed", "levels"])).to_numpy()
    shapes = shown.geometry.to_numpy()
    _add_shapes(axes, shapes, fill=False, edgecolor="#4a5560", linewidth=0.9)
    return _add_shapes(
        axes, shapes[is_assumed], fill=False, hatch="//", edgecolor=VERDICT_COLOURS["unknown"], linewidth=0
    )


def _draw_areas(axes: Axes, survey: Survey, language: str) -> None:
    for area in survey.closed_areas:
        colour, lines = BOUNDARY_COLOURS[area.class_name], list(area.barrier.geoms)
        _add_shapes(axes, [area.outline], fill=False, edgecolor=colour, linewidth=0.9, linestyle="--")
        for line in lines:
            axes.plot(*line.xy, color=colour, linewidth=2.4)
        marker: Any = {
            "color": SIGN_COLOURS[area.class_name],
            "markeredgecolor": palette.INK,
            "markersize": 5.5,
        }
        axes.plot(*shapely.get_coordinates(area.signs).T, "D", **marker)
        for line in (line for line in lines if line.length > _LEAST_LABELLED_M):
            place = line.interpolate(0.3, normalized=True)
            length = in_language(figures("{:.1f} m", float(up(line.length, 1))), language)
            axes.annotate(
                length, place.coords[0], (5, 5), textcoords="offset points", color=colour, bbox=_DIGITS_BOX
            )


def _draw_antennas(axes: Axes, result: ExposureAssessment, arrow_m: float) -> None:
    antennas = [line.antenna for line in result.distance.sources]
    beams = {
        (a.east_m, a.north_m, round(a.main_azimuth_deg, -1))
        for a in antennas
        if a.pattern.horizontal_beamwidth_deg
    }
    for east_m, north_m, azimuth_deg in sorted(beams):
        ahead_m = arrow_m * math.sin(math.radians(azimuth_deg)), arrow_m * math.cos(math.radians(azimuth_deg))
        axes.arrow(
            east_m,
            north_m,
            *ahead_m,
            width=arrow_m / 25,
            head_width=arrow_m / 4,
            color=palette.INK,
            linewidth=0,
            zorder=3,
        )
    places_m = np.transpose([(antenna.east_m, antenna.north_m) for antenna in antennas])
    axes.plot(*places_m, "^", color=palette.INK, markeredgecolor=palette.WHITE, markersize=9, zorder=4)


def roof_plan_figure(result: ExposureAssessment, language: str) -> Figure:
    survey = result.survey
    assert survey

    def say(key: str) -> str:
        return in_language(phrase(f"label.survey.{key}"), language)

    figure, window_m = Figure(SIZE_IN), _window_m(result, survey)
    axes = figure.add_axes((0.09, 0.185, 0.87, 0.87 * SIZE_IN[0] / SIZE_IN[1] - 0.02))
    _draw_surface(axes, survey, window_m)
    has_assumed = _draw_buildings(axes, result, window_m)
    _draw_areas(axes, survey, language)
    _draw_antennas(axes, result, (window_m[2] - window_m[0]) / 16)
    axes.set(xlim=window_m[::2], ylim=window_m[1::2], xlabel=say("east"), ylabel=say("north"))
    steps = zip(SURFACE_RAMP.steps, QUOTIENT_COLOURS, strict=True)
    keys: list[Any] = [
        Patch(color=colour, label=f"Q {in_language(step.label, language)}") for step, colour in steps
    ]
    for name in dict.fromkeys(area.class_name for area in survey.closed_areas):
        keys.append(Line2D([], [], color=BOUNDARY_COLOURS[name], linewidth=2.4, label=say(f"barrier_{name}")))
        look = {"color": SIGN_COLOURS[name], "markeredgecolor": palette.INK, "marker": "D", "linestyle": ""}
        keys.append(Line2D([], [], label=say(f"sign_{name}"), **look))  # type: ignore[arg-type]
    keys.append(Line2D([], [], color=palette.INK, marker="^", linestyle="", label=say("antenna")))
    if has_assumed:
        keys.append(
            Patch(
                facecolor="#8a8f98",
                hatch="////",
                edgecolor=VERDICT_COLOURS["unknown"],
                label=say("level_in_doubt"),
            )
        )
    figure.legend(handles=keys, loc="lower center", ncols=3, frameon=False, fontsize=9)
    return figure


@house_style()
def write_roof_plan(path: Path, result: ExposureAssessment, language: str) -> None:
    figure = roof_plan_figure(result, language)
    note = site_notice(result.site.data.notice or "", language)
    figure.text(0.96, 0.995, note, ha="right", va="top", fontsize=8, color=palette.GREY, parse_math=False)
    figure.savefig(path, dpi=110, pil_kwargs={"compress_level": 3})
