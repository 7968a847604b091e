"""The loop over buildings and points."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geoemf._core.jit.kernel import kernel
from geoemf._core.units import FloatArray
from geoemf.exposure.kernels.angles import elevations_rad, from_any_place, squared_gap_m2, view_of
from geoemf.exposure.kernels.density import cell_at, density_bound_wm2
from geoemf.exposure.kernels.records import (
    FAR_FIELD,
    NEAREST_M,
    POINT_SOURCE,
    Cell,
    Goal,
    Record,
    Records,
    SourceField,
)
from geoemf.exposure.kernels.search import QUEUE_COLUMNS, Point, greatest, is_settled, nearest_on_outline

_ROUNDING = 1 + 1e-9


class Prisms(NamedTuple):
    """A row for each solid, but for `outlines`, in which `rows` gives each solid's range."""

    cells: FloatArray
    rows: NDArray[np.int64]
    outlines: FloatArray
    passed: FloatArray  # the shares of power that get through a wall and through the roof
    extra: FloatArray


class Nearby(NamedTuple):
    """Room for copies of the sources that matter to one solid, and their places among all."""

    sources: Records
    indices: NDArray[np.int64]


@kernel(inline=True, refcounts=False)
def _nearest_point(source: Record, box: Cell, outline: FloatArray) -> tuple[Point, float]:
    """The solid's point nearest to a source, and the level distance to it."""
    east, north, up = source.position_m[0], source.position_m[1], source.position_m[2]
    wall_east, wall_north, distance_m, is_inside = nearest_on_outline(outline, east, north)
    up = min(max(up, box[2] - box[5]), box[2] + box[5])
    return ((east, north, up), 0.0) if is_inside else ((wall_east, wall_north, up), distance_m)


@kernel(inline=True, refcounts=False)
def _is_reactive(source: Record, box: Cell, outline: FloatArray) -> bool:
    """Whether the solid comes within a wavelength of the antenna's body."""
    point, level_m = _nearest_point(source, box, outline)
    aside_m = max(level_m - source.body_radius_m, 0.0)
    over_m = max(abs(point[2] - source.position_m[2]) - source.body_half_height_m, 0.0)
    return aside_m**2 + over_m**2 < source.wavelength_m**2


@kernel(inline=True, refcounts=False)
def _is_convex(outline: FloatArray) -> bool:
    left = right = False
    corners = len(outline) - 1
    for row in range(corners):
        a, b, c = outline[row], outline[(row + 1) % corners], outline[(row + 2) % corners]
        turn = (b[0] - a[0]) * (c[1] - b[1]) - (b[1] - a[1]) * (c[0] - b[0])
        if not a[2] or (a[0] == b[0] and a[1] == b[1]):
            return False  # a second ring, or a repeated corner that could hide a turn
        left, right = left or turn > 1e-6, right or turn < -1e-6
    return not (left and right)


@kernel(inline=True, refcounts=False)
def _share_passed(source: Record, box: Cell, outline: FloatArray, wall: float, roof: float) -> float:
    """The loss that every ray from the source into the solid is sure to meet."""
    _, _, distance_m, is_inside = nearest_on_outline(outline, source.position_m[0], source.position_m[1])
    over_m = source.position_m[2] - (box[2] + box[5])
    if len(outline) == 1:
        return wall
    if (is_inside or distance_m <= source.body_radius_m) and over_m <= source.body_half_height_m:
        return 1.0  # the antenna may be indoors
    if over_m + source.body_half_height_m <= 0:
        return wall
    is_over_roof = is_inside and distance_m >= source.body_radius_m
    return roof if is_over_roof and _is_convex(outline) else max(wall, roof)


@kernel(refcounts=False)
def _gather(
    field: SourceField, prisms: Prisms, row: int, faint: float, nearby: Nearby, finding: Record
) -> tuple[int, int, float, float]:
    """Copy the sources that matter. Gives their count, the strongest, their bound and that of the rest.

    These bounds take the main beam at the nearest range, which costs almost nothing.
    """
    box, outline = cell_at(prisms.cells, row), prisms.outlines[prisms.rows[row, 0] : prisms.rows[row, 1]]
    wall, roof = prisms.passed[row, 0], prisms.passed[row, 1]
    count, strongest, most, distant = 0, 0, -1.0, 0.0
    heating, stimulation = field.background_heating, field.background_stimulation
    finding.is_reactive = False
    for index in range(field.sources.size):
        source = field.sources[index]
        gap_m2 = max(squared_gap_m2(source, from_any_place(box, source), -1.0), NEAREST_M**2)
        if gap_m2 < (source.wavelength_m + source.body_radius_m + source.body_half_height_m) ** 2:
            finding.is_reactive |= _is_reactive(source, box, outline)
        density_wm2 = source.strength_w / gap_m2
        part = density_wm2 * source.heating_per_wm2
        if source.model > POINT_SOURCE and gap_m2 < source.near_field_m**2:
            heating = math.inf  # a near-field model may give more than the main beam
        elif part < faint and source.stimulation_per_wm2 == 0:
            distant += part
            continue
        heating += part
        stimulation += math.sqrt(density_wm2 * source.stimulation_per_wm2)
        nearby.sources[count], nearby.indices[count] = source, index
        if wall < 1 or roof < 1:
            nearby.sources[count].strength_w *= _share_passed(source, box, outline, wall, roof)
        weight = part + density_wm2 * source.stimulation_per_wm2
        if weight > most:
            strongest, most = count, weight
        count += 1
    return count, strongest, max(heating, stimulation * stimulation), distant


@kernel(refcounts=False)
def _describe(
    field: SourceField, indices: NDArray[np.int64], point: Point, finding: Record, shares: FloatArray
) -> None:
    """The quotient at a point, its main source and model, and what each group of sources adds."""
    heating, stimulation = field.background_heating, field.background_stimulation
    most, most_near, total_wm2 = -1.0, -1.0, 0.0
    finding.main_source, finding.model = -1, FAR_FIELD
    shares[:] = 0.0
    for index in range(field.sources.size):
        source = field.sources[index]
        cell = from_any_place((point[0], point[1], point[2], 0.0, 0.0, 0.0), source)
        view = view_of(source, cell)
        density_wm2 = density_bound_wm2(source, field, cell, view, elevations_rad(view))
        total_wm2 += density_wm2
        heating += density_wm2 * source.heating_per_wm2
        stimulation += math.sqrt(density_wm2 * source.stimulation_per_wm2)
        alone = density_wm2 * max(source.heating_per_wm2, source.stimulation_per_wm2)
        if shares.size:
            shares[source.group] += alone
        if alone > most:
            most, finding.main_source = alone, indices[index]
        if alone > most_near and view.nearest_m < source.near_field_m:
            most_near, finding.model = alone, source.model
    finding.quotient, finding.density_wm2 = max(heating, stimulation * stimulation), total_wm2
    for axis in range(3):
        finding.point_m[axis] = point[axis]


@kernel
def fill_findings(
    field: SourceField,
    prisms: Prisms,
    goal: Goal,
    faint: float,
    nearby: Nearby,
    out: tuple[Records, FloatArray],
) -> None:
    """The greatest quotient in each solid, and its bound."""
    findings, shares = out
    queue = np.empty((goal.most_splits + 1, QUEUE_COLUMNS))
    for row in range(findings.size):
        finding = findings[row]
        box, outline = cell_at(prisms.cells, row), prisms.outlines[prisms.rows[row, 0] : prisms.rows[row, 1]]
        count, strongest, bound, distant = _gather(field, prisms, row, faint, nearby, finding)
        near = SourceField(
            nearby.sources[:count],
            field.elements,
            field.tables,
            field.background_heating,
            field.background_stimulation,
        )
        point = (outline[0, 0], outline[0, 1], box[2] + box[5])
        if count:
            point = _nearest_point(near.sources[strongest], box, outline)[0]
        _describe(near, nearby.indices, point, finding, shares[row])
        others = distant + prisms.extra[row]
        if not is_settled(goal, finding.quotient, bound, 1 - others):
            found, point, bound = greatest(
                near, (box, outline), (finding.quotient, point), goal, 1 - others, queue
            )
            if found > finding.quotient:
                _describe(near, nearby.indices, point, finding, shares[row])
        finding.bound = max(bound, finding.quotient) * _ROUNDING + others
