"""Nuisance fields along a wanted station's radials, and the edge of its service.

Positions are Earth-centred, in km, so the antimeridian and the poles are ordinary places. A distance is the
arc over the chord, which is within metres of the geodesic at 1,000 km.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geoemf._core.jit.kernel import kernel
from geoemf._core.units import FloatArray
from geoemf.plan.contours.sea_kernels import Coast, Vector, dot, mix, sea_share, vector
from geoemf.plan.interference.summation_kernels import (
    SummationRule,
    combined_fields,
    discrimination_share,
    is_served,
)
from geoemf.propagation.p1546.curve_kernels import HIGHEST_H1_M, Signal, prepare_signal
from geoemf.propagation.p1546.mixed_kernels import mixed_field

# Columns of a row of stations: position, unit vectors, frequency, then heights and ERP in dB(kW) by radial.
POSITION, EAST, NORTH, UP, FREQUENCY, HEIGHTS, POWERS, COLUMNS = 0, 3, 6, 9, 12, 13, 49, 85
# Columns of a row of protection ratios.
STEADY, TROPOSPHERIC, CROSS_POLAR = 0, 1, 2

RANGE_KM = 1000.0
NEGLIGIBLE_BELOW_EMIN_DB = 50.0  # such a field moves the usable field by less than 0.001 dB
_NEAREST_KM = 0.001
_RADIUS_KM = 6371.0
_BOUND_SLACK_DB = 0.5  # the curves are not quite monotonic in height
_SEA_SLACK_DB = 4.0  # more so at sea, where the rule for antennas under 10 m meets the curves

Indices = NDArray[np.int64]


class InterferenceCase(NamedTuple):
    """One wanted station among the others. `ratios` has a row for each row of `stations`."""

    tables: FloatArray
    coast: Coast
    stations: FloatArray
    ratios: FloatArray
    wanted: FloatArray
    receiver: SummationRule
    steps_km: FloatArray
    bisections: int
    strongest: int


@kernel(inline=True)
def _seen_from(station: FloatArray, chord: Vector) -> tuple[float, float]:
    """The distance in km to the chord's far end, and its bearing in radials, 0 to 36."""
    half_angle = math.asin(min(math.sqrt(dot(chord, chord)) / (2 * _RADIUS_KM), 1.0))
    radial = math.atan2(dot(chord, vector(station, EAST)), dot(chord, vector(station, NORTH)))
    return 2 * _RADIUS_KM * half_angle, radial * (18 / math.pi) + (36 if radial < 0 else 0)


@kernel(inline=True)
def _between_radials(station: FloatArray, first_column: int, radial: float) -> float:
    below = int(radial)
    low, high = station[first_column + below % 36], station[first_column + (below + 1) % 36]
    return low + (high - low) * (radial - below)


@kernel(inline=True)
def _worse_field(
    tables: FloatArray,
    signals: tuple[Signal, Signal],
    ratios: FloatArray,
    h1_m: float,
    distance_km: float,
    sea: float,
) -> float:
    if distance_km > RANGE_KM:
        return -math.inf
    distance_km = max(distance_km, _NEAREST_KM)
    steady = mixed_field(tables, signals[0], h1_m, distance_km, sea) + ratios[STEADY]
    tropospheric = mixed_field(tables, signals[1], h1_m, distance_km, sea) + ratios[TROPOSPHERIC]
    return tropospheric if tropospheric > steady else steady  # NaN stays NaN


@kernel
def _signals(station: FloatArray, receiver: SummationRule) -> tuple[Signal, Signal]:
    frequency_mhz = station[FREQUENCY]
    return prepare_signal(frequency_mhz, 50.0), prepare_signal(
        frequency_mhz, receiver.tropospheric_time_percent
    )


@kernel(inline=True)
def _keep_if_strong(strongest: FloatArray, field: float) -> None:
    place = len(strongest) - 1
    if field > strongest[place]:
        while place and strongest[place - 1] < field:
            strongest[place] = strongest[place - 1]
            place -= 1
        strongest[place] = field


@kernel
def _extremes(station: FloatArray, first: float, last: float) -> tuple[float, float, float, float]:
    """The least and most height and power between two bearings, in radials. An unknown height may be any."""
    low_m, high_m, low_db, high_db = math.inf, -math.inf, math.inf, -math.inf
    for whole in range(int(first), int(last) + 2):
        radial = min(max(float(whole), first), last)
        height_m, power_db = (
            _between_radials(station, HEIGHTS, radial),
            _between_radials(station, POWERS, radial),
        )
        low_db, high_db = min(low_db, power_db), max(high_db, power_db)
        if math.isnan(height_m):
            low_m, high_m = -HIGHEST_H1_M, HIGHEST_H1_M
        else:
            low_m, high_m = min(low_m, height_m), max(high_m, height_m)
    return low_m, high_m, low_db, high_db


@kernel
def bound_nuisances(
    case: InterferenceCase, others: Indices, radius_km: float
) -> tuple[FloatArray, float, float]:
    """Bounds that hold everywhere within a radius of the wanted station.

    Returns the most that each other station can cause, the least that a field must be to count, and a step
    beyond which the others certainly leave no service. A mixed path's field lies between those of land and sea.
    """
    tables, wanted, receiver = case.tables, case.wanted, case.receiver
    has_sea = len(case.coast.edges) > 0
    most = np.full(len(others), -math.inf)
    least = np.full(case.strongest, -math.inf)
    for place in range(len(others)):
        station, ratios = case.stations[others[place]], case.ratios[others[place]]
        if ratios[STEADY] == -math.inf:
            continue
        chord = mix(vector(wanted, POSITION), 1.0, vector(station, POSITION), -1.0)
        distance_km, radial = _seen_from(station, chord)
        spread = 18.0 if distance_km <= radius_km else math.asin(radius_km / distance_km) * (18.1 / math.pi)
        low_m, high_m, low_db, high_db = _extremes(station, radial + 36 - spread, radial + 36 + spread)
        if ratios[CROSS_POLAR]:
            low_db, high_db = low_db - receiver.cross_polar_db, high_db - receiver.cross_polar_db
        else:
            low_db -= receiver.discrimination_db
        signals = _signals(station, receiver)
        nearest = _worse_field(tables, signals, ratios, high_m, distance_km - radius_km, 0.0)
        farthest = _worse_field(tables, signals, ratios, low_m, distance_km + radius_km, 0.0)
        if has_sea:
            near_sea = _worse_field(tables, signals, ratios, high_m, distance_km - radius_km, 1.0)
            far_sea = _worse_field(tables, signals, ratios, low_m, distance_km + radius_km, 1.0)
            nearest, farthest = max(nearest, near_sea + _SEA_SLACK_DB), min(farthest, far_sea - _SEA_SLACK_DB)
        most[place] = nearest + high_db + _BOUND_SLACK_DB
        _keep_if_strong(least, farthest + low_db - _BOUND_SLACK_DB)
    _, high_m, _, high_db = _extremes(wanted, 0.0, 35.0)
    signal = prepare_signal(wanted[FREQUENCY], 50.0)
    for step_km in case.steps_km:
        field = mixed_field(tables, signal, high_m, step_km, 0.0)
        if has_sea:
            field = max(field, mixed_field(tables, signal, high_m, step_km, 1.0) + _SEA_SLACK_DB)
        if step_km >= radius_km or not is_served(field + high_db + _BOUND_SLACK_DB, least, receiver):
            break
    return most, max(least[-1], receiver.emin_dbuvm - NEGLIGIBLE_BELOW_EMIN_DB), min(step_km, radius_km)


@kernel(inline=True)
def _along_radial(wanted: FloatArray, radial: int, distance_km: float) -> tuple[Vector, Vector]:
    """The vertical at a point of a radial, and the radial's direction there."""
    azimuth, arc = radial * (math.pi / 18), distance_km / _RADIUS_KM
    outward = mix(vector(wanted, EAST), math.sin(azimuth), vector(wanted, NORTH), math.cos(azimuth))
    up = mix(vector(wanted, UP), math.cos(arc), outward, math.sin(arc))
    return up, mix(outward, math.cos(arc), vector(wanted, UP), -math.sin(arc))


@kernel(inline=True)
def _point_under(wanted: FloatArray, up: Vector) -> Vector:
    return mix(vector(wanted, POSITION), 1.0, mix(up, 1.0, vector(wanted, UP), -1.0), _RADIUS_KM)


@kernel(inline=True)
def _discrimination_db(receiver: SummationRule, chord: Vector, up: Vector, ahead: Vector) -> float:
    """Against a signal that arrives along `chord`, where the wanted one travels `ahead`."""
    along = dot(chord, ahead)
    across = math.sqrt(max(dot(chord, chord) - along**2 - dot(chord, up) ** 2, 0.0))
    off_axis_deg = math.degrees(math.atan2(across, along))
    return receiver.discrimination_db * discrimination_share(
        off_axis_deg, receiver.flat_to_deg, receiver.full_from_deg
    )


@kernel
def _bounds_on_radial(
    case: InterferenceCase, others: Indices, most: FloatArray, radial: int, reach_km: float
) -> FloatArray:
    """`most`, less the least discrimination out to a distance. Outward, every station moves toward the beam."""
    up, ahead = _along_radial(case.wanted, radial, reach_km)
    point, bounds = _point_under(case.wanted, up), most.copy()
    for place in range(len(others)):
        if not case.ratios[others[place], CROSS_POLAR]:
            chord = mix(point, 1.0, vector(case.stations[others[place]], POSITION), -1.0)
            bounds[place] -= _discrimination_db(case.receiver, chord, up, ahead)
    return bounds


@kernel
def _wanted_field(case: InterferenceCase, signal: Signal, radial: int, distance_km: float) -> float:
    wanted, sea = case.wanted, 0.0
    if len(case.coast.edges):
        sea = sea_share(case.coast, vector(wanted, UP), _along_radial(wanted, radial, distance_km)[0])
    return (
        mixed_field(case.tables, signal, wanted[HEIGHTS + radial], distance_km, sea) + wanted[POWERS + radial]
    )


@kernel
def _noise_limit_km(case: InterferenceCase, signal: Signal, radial: int) -> float:
    """The first step at which the wanted field is below Emin. No search goes farther."""
    for step_km in case.steps_km:
        if not _wanted_field(case, signal, radial, step_km) >= case.receiver.emin_dbuvm:
            break
    return step_km


@kernel
def _strongest_at(
    case: InterferenceCase,
    shortlist: tuple[Indices, FloatArray, FloatArray, list[tuple[Signal, Signal]]],
    radial: int,
    distance_km: float,
    strongest: FloatArray,
) -> int:
    """Fill in the strongest nuisance fields at a point, and return the row of the worst station, or -1.

    A station that counts but whose height is unknown is returned at once, with NaN as the strongest field.
    """
    others, most, on_radial, signals = shortlist
    wanted, receiver = case.wanted, case.receiver
    up, ahead = _along_radial(wanted, radial, distance_km)
    point = _point_under(wanted, up)
    strongest[:] = -math.inf
    worst = -1
    for place in range(len(others)):
        if most[place] <= strongest[-1]:
            break  # the list is sorted, so no later station can count
        if on_radial[place] <= strongest[-1]:
            continue
        station, ratios = case.stations[others[place]], case.ratios[others[place]]
        chord = mix(point, 1.0, vector(station, POSITION), -1.0)
        path_km, bearing = _seen_from(station, chord)
        h1_m = _between_radials(station, HEIGHTS, bearing)
        sea = sea_share(case.coast, vector(station, UP), up) if len(case.coast.edges) else 0.0
        field = _worse_field(case.tables, signals[place], ratios, h1_m, path_km, sea)
        field += _between_radials(station, POWERS, bearing)
        if math.isnan(field):
            strongest[0] = math.nan
            return others[place]
        if field <= strongest[-1]:
            continue
        if ratios[CROSS_POLAR]:
            field -= receiver.cross_polar_db
        elif receiver.discrimination_db:
            field -= _discrimination_db(receiver, chord, up, ahead)
        if field > strongest[0]:
            worst = others[place]
        _keep_if_strong(strongest, field)
    return worst


@kernel
def _surely_served_dbuvm(case: InterferenceCase, most: FloatArray) -> float:
    """A wanted field that would be served even if every nuisance field reached its bound."""
    bounds = np.full((1, case.strongest), -math.inf)
    for bound in most:
        _keep_if_strong(bounds[0], bound)
    return max(combined_fields(bounds, case.receiver)[0], case.receiver.emin_dbuvm) + 0.001


@kernel
def trace_radials(
    case: InterferenceCase, others: Indices, most: FloatArray, edges_km: FloatArray, find_edges: bool
) -> tuple[FloatArray, Indices]:
    """The strongest nuisance fields and the worst station at each of the 36 edges, which it can first find.

    `others` are sorted by `most`, the bound on their fields, falling. An edge is NaN where a height that it
    needs is unknown.
    """
    wanted, receiver = case.wanted, case.receiver
    signals = [_signals(case.stations[row], receiver) for row in others]
    signal = prepare_signal(wanted[FREQUENCY], 50.0)
    nuisances = np.full((36, case.strongest), math.nan)
    worst = np.full(36, -1)
    for radial in range(36):
        strongest, on_radial, sure_dbuvm = nuisances[radial], most, math.inf
        if find_edges and len(others):
            on_radial = _bounds_on_radial(case, others, most, radial, _noise_limit_km(case, signal, radial))
            sure_dbuvm = _surely_served_dbuvm(case, on_radial)
        shortlist = (others, most, on_radial, signals)
        inside_km, outside_km, step, bisections = 0.0, math.nan, 0, 0
        while find_edges and bisections < case.bisections and step < len(case.steps_km):
            is_scanning = math.isnan(outside_km)
            distance_km = case.steps_km[step] if is_scanning else (inside_km + outside_km) / 2
            step, bisections = step + is_scanning, bisections + (not is_scanning)
            field = _wanted_field(case, signal, radial, distance_km)
            if field >= sure_dbuvm:
                inside_km = distance_km
                continue
            worst[radial] = _strongest_at(case, shortlist, radial, distance_km, strongest)
            if math.isnan(field) or math.isnan(strongest[0]):
                inside_km = math.nan
                break
            if is_served(field, strongest, receiver):
                inside_km = distance_km
            else:
                outside_km = distance_km
        if find_edges:
            edges_km[radial] = inside_km
        if math.isnan(edges_km[radial]):
            strongest[:] = math.nan
        else:
            worst[radial] = _strongest_at(case, shortlist, radial, edges_km[radial], strongest)
    return nuisances, worst
