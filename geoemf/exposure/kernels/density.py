"""Upper bounds of power density and quotient over a box. For a point they are the values themselves."""

import math

import numpy as np
from numpy.typing import NDArray

from geoemf._core.jit.kernel import kernel
from geoemf._core.units import FloatArray
from geoemf.exposure.kernels.angles import (
    View,
    elevations_rad,
    from_any_part,
    from_any_place,
    half_extent_m,
    least_attenuation_db,
    view_of,
)
from geoemf.exposure.kernels.records import (
    APERTURE,
    CYLINDER,
    ELEMENTS,
    NEAREST_M,
    Cell,
    Record,
    Records,
    SourceField,
)

_LOG_PER_DB = -math.log(10) / 10
_RADIAL_WAVELENGTHS = 1 / math.pi


@kernel(inline=True, refcounts=False)
def _edge_taper(outside_m: float, range_m: float, wavelength_m: float) -> float:
    """The share that diffraction carries past the edge of a beam: the envelope of a knife edge's shadow."""
    return 1 / (1 + (2 * math.pi * outside_m) ** 2 / (wavelength_m * max(range_m, NEAREST_M)))


@kernel(inline=True, refcounts=False)
def _greatest_gain(
    source: Record, tables: NDArray[np.float32], view: View, elevations: tuple[float, float]
) -> float:
    """Over the view's azimuths and these elevations, as a share of the main beam's."""
    least_db = least_attenuation_db(source, tables, source.table[0], view, elevations)
    least_db = max(least_db * (1 - source.pattern_share) - source.pattern_margin_db, 0.0)
    return math.exp(_LOG_PER_DB * min(least_db, source.cap_db))


@kernel(inline=True, refcounts=False)
def _cylinder_spread(source: Record, view: View) -> float:
    """The spatial peak of IEC 62232's cylindrical model on the main azimuth, but never above the spherical figure."""
    range_m = max(view.inner_m, NEAREST_M) * source.slant
    x = 2 * range_m / source.transition_m
    return min(source.near_factor * x / math.sqrt(1 + x * x), 1.0) / range_m**2


@kernel(refcounts=False)
def _gain_around(source: Record, tables: NDArray[np.float32], view: View) -> float:
    return _greatest_gain(source, tables, view, (-math.pi / 2, math.pi / 2))


@kernel(inline=True, refcounts=False)
def _cylinder(source: Record, tables: NDArray[np.float32], view: View, least: float) -> tuple[float, bool]:
    """The model's peak in a beam as tall as the panel, but at least `least`; and whether that beam holds the box."""
    first, last = source.beam_slopes[0], source.beam_slopes[1]
    upper_drops = (first * view.inner_m, first * view.outer_m)
    lower_drops = (last * view.inner_m, last * view.outer_m)
    least_off_m = max(view.low_m + min(upper_drops), -view.high_m - max(lower_drops))
    most_off_m = max(view.high_m + max(upper_drops), -view.low_m - min(lower_drops))
    range_m = max(view.inner_m, NEAREST_M) * source.slant
    # The taper grows with range, but more slowly than the density falls, so the nearest range bounds both.
    taper = _edge_taper(max(least_off_m - source.half_size_m, 0.0), range_m, source.wavelength_m)
    density = _cylinder_spread(source, view) * taper
    if density > least:
        density *= _gain_around(source, tables, view)
    return max(density, least), most_off_m <= source.half_size_m


@kernel(inline=True, refcounts=False)
def _aperture(source: Record, cell: Cell, view: View) -> float:
    """Close to a dish the beam is a tube as wide as the dish, which a point source would miss."""
    axis, position = source.rotation[1], source.position_m
    east, north, up = cell[0] - position[0], cell[1] - position[1], cell[2] - position[2]
    ahead_m = axis[0] * east + axis[1] * north + axis[2] * up
    farthest_ahead_m = ahead_m + half_extent_m(cell, axis[0], axis[1], axis[2])
    if farthest_ahead_m < 0:
        return 0.0
    aside_m = math.sqrt(max(east * east + north * north + up * up - ahead_m * ahead_m, 0.0))
    outside_m = aside_m - math.sqrt(cell[3] ** 2 + cell[4] ** 2 + cell[5] ** 2) - source.half_size_m
    in_tube = min(source.near_factor, 1 / max(view.nearest_m, NEAREST_M) ** 2)
    return in_tube * _edge_taper(max(outside_m, 0.0), farthest_ahead_m, source.wavelength_m)


@kernel(refcounts=False)
def _from_whole_body(source: Record, tables: NDArray[np.float32], view: View) -> tuple[float, bool]:
    """A bound of the near field: the whole pattern may start from any part of the antenna's body.

    The body shrinks to a point toward the far field. Nothing passes the model's own peak, with its error. Unless
    the bound is cut to that, which the second value tells, it is at least the spherical figure.
    """
    share = 1 - view.nearest_m / source.near_field_m
    wide = from_any_part(view, share * source.extent_m[0], share**2 * source.extent_m[1])
    gain, per_m2 = (
        _greatest_gain(source, tables, wide, elevations_rad(wide)),
        max(wide.nearest_m, NEAREST_M) ** -2,
    )
    density = (gain + source.radial_m2 * per_m2) * per_m2
    peak = source.near_factor * source.model_error
    if source.model != APERTURE:
        peak = _cylinder_spread(source, wide) * source.model_error
        if (
            peak * gain < density
        ):  # the gain at any elevation is no less, so it is looked up only if it may matter
            peak *= _gain_around(source, tables, wide)
    return min(density, peak), peak < density


@kernel(inline=True, refcounts=False)
def _path_difference_m(
    source: Record, element: Record, cell: Cell, nearest_m: tuple[float, float]
) -> tuple[float, float]:
    """An element's range less the centre's, at the middle of a box, and how much it can change in the box."""
    own, centre = element.position_m, source.position_m
    east, north, up = cell[0] - own[0], cell[1] - own[1], cell[2] - own[2]
    own_m = math.sqrt(east * east + north * north + up * up)
    east_0, north_0, up_0 = cell[0] - centre[0], cell[1] - centre[1], cell[2] - centre[2]
    centre_m = math.sqrt(east_0 * east_0 + north_0 * north_0 + up_0 * up_0)
    radius_m = math.sqrt(cell[3] ** 2 + cell[4] ** 2 + cell[5] ** 2)
    change_m = 2 * radius_m
    if radius_m > 0 and min(nearest_m) > 0:
        offset_m = math.sqrt((east - east_0) ** 2 + (north - north_0) ** 2 + (up - up_0) ** 2)
        # Taylor: the gradient is the difference of the two unit vectors, the Hessian at most 3·offset/(r·r0).
        slope_m = half_extent_m(
            cell,
            east / own_m - east_0 / centre_m,
            north / own_m - north_0 / centre_m,
            up / own_m - up_0 / centre_m,
        )
        change_m = min(change_m, slope_m + 1.5 * offset_m * radius_m**2 / (nearest_m[0] * nearest_m[1]))
    return own_m - centre_m, change_m


@kernel(refcounts=False)
def _element_sum(
    source: Record, elements: Records, tables: NDArray[np.float32], cell: Cell, nearest_m: float
) -> float:
    """The fields of an array with their phases, plus all that amplitudes and phases can change in the box."""
    wavenumber = 2 * math.pi / source.wavelength_m
    error = source.feed_error
    power, phasor, slack, in_phase, radial = 0.0, 0j, 0.0, 0.0, 0.0
    for index in range(source.elements[0], source.elements[1]):
        element = elements[index]
        view = view_of(element, cell)
        elevations = elevations_rad(view)
        high = low = math.sqrt(_greatest_gain(element, tables, view, elevations)) / max(
            view.nearest_m, NEAREST_M
        )
        if view.nearest_m < view.farthest_m or element.pattern_share:
            most_db = -least_attenuation_db(element, tables, element.negated_table, view, elevations)
            low = math.exp(_LOG_PER_DB / 2 * most_db) / max(view.farthest_m, NEAREST_M)
        if view.nearest_m < element.near_field_m:  # in a panel's own near field its phase is not known
            near, is_in_beam = _cylinder(element, tables, view, _from_whole_body(element, tables, view)[0])
            high = math.sqrt(near if is_in_beam else max(near, high**2))
            low = -high
        difference_m, change_m = _path_difference_m(source, element, cell, (view.nearest_m, nearest_m))
        middle, phase = (high + low) / 2, -wavenumber * difference_m
        feed = math.sqrt(element.feed.real**2 + element.feed.imag**2)
        phasor += element.feed * complex(middle * math.cos(phase), middle * math.sin(phase))
        slack += feed * (high - middle + middle * min(wavenumber * change_m, 2.0) + high * error)
        in_phase += feed * high
        if error:  # a dipole's radial field is 2/kr of its broadside one, and fills the nulls of its pattern
            radial += feed * _RADIAL_WAVELENGTHS * source.wavelength_m / max(view.nearest_m, NEAREST_M) ** 2
        if element.ends_polarization:
            power += min(abs(phasor) + slack, in_phase) ** 2 + radial**2
            phasor, slack, in_phase, radial = 0j, 0.0, 0.0, 0.0
    deepest_null = math.exp(_LOG_PER_DB * source.cap_db) / max(nearest_m, source.half_size_m) ** 2
    return max(power, deepest_null)


@kernel(refcounts=False)
def density_bound_wm2(
    source: Record, field: SourceField, cell: Cell, view: View, elevations: tuple[float, float]
) -> float:
    """The most that one source causes in a box, given the source's view of it."""
    is_near, near, needs_spherical = view.nearest_m < source.near_field_m, 0.0, True
    if is_near and source.model_error:
        near, needs_spherical = _from_whole_body(source, field.tables, view)
    is_replaced = False  # the spherical figure, by the model
    if is_near and source.model == CYLINDER:
        near, is_replaced = _cylinder(source, field.tables, view, near)
    elif is_near and source.model == ELEMENTS:
        near, is_replaced = _element_sum(source, field.elements, field.tables, cell, view.nearest_m), True
    is_whole_near = view.farthest_m < source.near_field_m
    spherical = 0.0
    if needs_spherical and not (is_replaced and is_whole_near):
        spherical = (
            _greatest_gain(source, field.tables, view, elevations) / max(view.nearest_m, NEAREST_M) ** 2
        )
    if is_near and source.model == APERTURE:
        near = max(near, _aperture(source, cell, view))
        spherical = min(spherical, source.near_factor) if is_whole_near else spherical
    return source.strength_w * max(near, spherical)


@kernel(inline=True, refcounts=False)
def _is_mounted_alike(first: Record, second: Record) -> bool:
    """As the bands of one panel are. The forward and up axes settle the third."""
    for axis in range(3):
        if (
            first.position_m[axis] != second.position_m[axis]
            or first.place_doubt_m[axis] != second.place_doubt_m[axis]
            or first.rotation[1, axis] != second.rotation[1, axis]
            or first.rotation[2, axis] != second.rotation[2, axis]
        ):
            return False
    return True


@kernel(refcounts=False)
def quotient_bound(field: SourceField, cell: Cell) -> float:
    """The most that all the sources cause in a box, over their limits."""
    heating, stimulation = field.background_heating, field.background_stimulation
    view, elevations = View(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0), (0.0, 0.0)
    for index in range(field.sources.size):
        source = field.sources[index]
        box = from_any_place(cell, source)
        if index == 0 or not _is_mounted_alike(source, field.sources[index - 1]):
            view = view_of(source, box)
            elevations = elevations_rad(view)
        density_wm2 = density_bound_wm2(source, field, box, view, elevations)
        heating += density_wm2 * source.heating_per_wm2
        if source.stimulation_per_wm2:
            stimulation += math.sqrt(density_wm2 * source.stimulation_per_wm2)
    return max(heating, stimulation * stimulation)


@kernel(inline=True, refcounts=False)
def cell_at(cells: FloatArray, row: int) -> Cell:
    return cells[row, 0], cells[row, 1], cells[row, 2], cells[row, 3], cells[row, 4], cells[row, 5]
