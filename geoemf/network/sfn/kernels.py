"""The sum of a network's signals in each cell, over the locations in it.

Each field is log-normal over locations. Their sum has no closed form, so it is taken over a fixed set of
quasi-random locations. Unlike k-LNM this is exact for a lone signal, and keeps the useful and the interfering
part of one signal together. Powers are linear, in (µV/m)².
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geoemf._core.jit.kernel import kernel
from geoemf._core.units import FloatArray
from geoemf.plan.interference.summation_kernels import SummationRule, discrimination_share
from geoemf.propagation.vector_math import arctan2

Singles = NDArray[np.float32]

METRES_PER_US = 299.792458
RING_M = 2000.0
# Columns of the results.
PROBABILITY, WITHOUT_ECHOES, GAIN = 0, 1, 2
# Rows of the draws. Those from STRONGEST on go to the signals, by falling strength.
NOISE, OTHERS, STRONGEST = 0, 1, 2

_ARRIVAL, _WANTED, _INTERFERING, _DISTANCE, _RADIAL, _LOSS = range(6)  # rows of one cell's signals
_NEPERS_PER_DB = math.log(10) / 10
_NEGLIGIBLE = 1e-3
_GAIN_SPAN_DB, _GAIN_STEPS = 25.6, 8


class Members(NamedTuple):
    """The transmitters. `curves_db` is their tropospheric field by [member, ring, grid bearing in tens of °]."""

    x_m: FloatArray
    y_m: FloatArray
    delay_us: FloatArray
    polarization: FloatArray  # 1 horizontal, -1 vertical, 0 mixed or unknown
    curves_db: Singles


class Reception(NamedTuple):
    """`draws` holds factors on median powers, by [row, location]. `share` of the locations must be served."""

    timing_us: tuple[float, float, float]
    antenna: SummationRule
    noise: float  # the wanted power that noise alone asks for
    protection: float
    share: float
    draws: Singles


class Cells(NamedTuple):
    """Fields in dB(µV/m) by [cell, slot], and -inf beyond a member's radius. `slots` is -1 for a member with none."""

    x_m: FloatArray
    y_m: FloatArray
    others: FloatArray  # the median nuisance power of stations outside the network
    slots: NDArray[np.int64]
    steady_db: Singles
    rare_db: Singles


@kernel(inline=True)
def useful_share(after_us: float, timing_us: tuple[float, float, float]) -> float:
    """w(t), for a signal that arrives so long after the receiver's reference: EBU TR 024."""
    useful_us, guard_us, equalised_us = timing_us
    outside_us = max(-after_us, after_us - guard_us)
    is_lost = outside_us > max(min(useful_us, equalised_us - guard_us), 0.0)
    return 0.0 if is_lost else (1 - max(outside_us, 0.0) / useful_us) ** 2


@kernel(inline=True, relaxed=True)
def _by_curves_db(curves_db: Singles, member: int, ring: float, radial: float) -> float:
    inner, before = min(int(ring), curves_db.shape[1] - 2), min(int(radial), 35)
    onward = radial - before
    near = curves_db[member, inner, before] * (1 - onward) + curves_db[member, inner, before + 1] * onward
    far = (
        curves_db[member, inner + 1, before] * (1 - onward)
        + curves_db[member, inner + 1, before + 1] * onward
    )
    return near + (far - near) * (ring - inner)


@kernel(relaxed=True, refcounts=False)
def _lay_paths(
    members: Members, antenna: SummationRule, x_m: float, y_m: float, best: int, signals: FloatArray
) -> None:
    """Free of branches and of libm, so that it runs as vector code."""
    aim_east_m, aim_north_m = x_m - members.x_m[best], y_m - members.y_m[best]
    polarization = members.polarization[best]
    for member in range(len(members.x_m)):
        east_m, north_m = x_m - members.x_m[member], y_m - members.y_m[member]
        radial = arctan2(east_m, north_m) * (18 / math.pi)
        signals[_RADIAL, member] = radial + (36 if radial < 0 else 0)
        signals[_DISTANCE, member] = math.sqrt(east_m**2 + north_m**2)
    for member in range(len(members.x_m)):
        east_m, north_m = x_m - members.x_m[member], y_m - members.y_m[member]
        across, along = (
            east_m * aim_north_m - north_m * aim_east_m,
            east_m * aim_east_m + north_m * aim_north_m,
        )
        off_axis_deg = math.degrees(arctan2(abs(across), along))
        share = discrimination_share(off_axis_deg, antenna.flat_to_deg, antenna.full_from_deg)
        is_crossed = members.polarization[member] * polarization < 0
        signals[_LOSS, member] = antenna.cross_polar_db if is_crossed else share * antenna.discrimination_db


@kernel(refcounts=False)
def _receive(members: Members, antenna: SummationRule, cells: Cells, cell: int, signals: FloatArray) -> int:
    """Fill the signals as they are behind an antenna that points at the strongest, and return that member."""
    best, best_db = 0, -math.inf
    for member in range(len(members.x_m)):
        if cells.slots[member] >= 0 and cells.steady_db[cell, cells.slots[member]] > best_db:
            best, best_db = member, cells.steady_db[cell, cells.slots[member]]
    _lay_paths(members, antenna, cells.x_m[cell], cells.y_m[cell], best, signals)
    for member in range(len(members.x_m)):
        distance_m, loss_db, slot = signals[_DISTANCE, member], signals[_LOSS, member], cells.slots[member]
        wanted, rare_db = 0.0, -math.inf
        if slot >= 0 and cells.steady_db[cell, slot] > -math.inf:
            wanted = math.exp(_NEPERS_PER_DB * (cells.steady_db[cell, slot] - loss_db))
            rare_db = max(cells.rare_db[cell, slot], cells.steady_db[cell, slot])
        else:
            rare_db = _by_curves_db(members.curves_db, member, distance_m / RING_M, signals[_RADIAL, member])
        signals[_ARRIVAL, member] = distance_m / METRES_PER_US + members.delay_us[member]
        signals[_WANTED, member], signals[_INTERFERING, member] = (
            wanted,
            math.exp(_NEPERS_PER_DB * (rare_db - loss_db)),
        )
    return best


@kernel(relaxed=True, refcounts=False)
def _reference_us(signals: FloatArray, best: int, timing_us: tuple[float, float, float]) -> float:
    """Of the windows that hold the strongest signal and begin with a signal or end with it, the least disturbed."""
    strongest_us, guard_us = signals[_ARRIVAL, best], timing_us[1]
    chosen_us, least = strongest_us, math.inf
    for candidate in range(signals.shape[1] + 1):
        start_us = strongest_us - guard_us + 1e-9
        if candidate < signals.shape[1]:
            start_us = signals[_ARRIVAL, candidate]
        if strongest_us - guard_us <= start_us <= strongest_us:
            echoes = 0.0
            for member in range(signals.shape[1]):
                share = useful_share(signals[_ARRIVAL, member] - start_us, timing_us)
                power = signals[_INTERFERING, member]
                echoes += (1 - share) * power if share < 1 else 0.0
            if echoes < least:
                chosen_us, least = start_us, echoes
            if echoes == 0:
                break
    return chosen_us


@kernel(inline=True, relaxed=True)
def _add(sums: Singles, row: int, draws: Singles, draw: int, power: float) -> None:
    factor = np.float32(power)
    for location in range(draws.shape[1]):
        sums[row, location] += factor * draws[draw, location]


@kernel(inline=True, relaxed=True)
def _share_above(sums: Singles, row: int, level: float) -> float:
    count, least = np.int32(0), np.float32(level)
    for location in range(sums.shape[1]):
        count = np.int32(count + (sums[row, location] >= least))
    return count / sums.shape[1]


@kernel(relaxed=True, refcounts=False)
def _sum_over_locations(
    reception: Reception, parts: FloatArray, count: int, others: float, sums: Singles
) -> tuple[float, float]:
    """The shares served as it is, and if no echo interfered. `parts` is [useful, interfering, whole] by signal.

    Row 0 of `sums` is left with the useful power at each location.
    """
    draws = reception.draws
    noise, others_single = np.float32(reception.noise), np.float32(others)
    for location in range(draws.shape[1]):
        sums[0, location] = 0
        sums[1, location] = -noise * draws[NOISE, location] - others_single * draws[OTHERS, location]
        sums[2, location] = sums[1, location]
    for rank in range(count):
        useful, interfering, whole = parts[0, rank], parts[1, rank], parts[2, rank]
        _add(sums, 1, draws, STRONGEST + rank, useful - interfering)
        if whole:
            _add(sums, 0, draws, STRONGEST + rank, useful)
            _add(sums, 2, draws, STRONGEST + rank, whole)
    return _share_above(sums, 1, 0.0), _share_above(sums, 2, 0.0)


@kernel(relaxed=True, refcounts=False)
def _gain_db(sums: Singles, alone: float, share: float) -> float:
    """By how much the useful power that this share of the locations get exceeds `alone`, by halves."""
    gain_db, step_db = 0.0, _GAIN_SPAN_DB
    for _ in range(_GAIN_STEPS):
        step_db /= 2
        if _share_above(sums, 0, alone * math.exp(_NEPERS_PER_DB * (gain_db + step_db))) >= share:
            gain_db += step_db
    return gain_db


@kernel(inline=True)
def _insert(
    parts: FloatArray, count: int, first: int, useful: float, interfering: float, whole: float
) -> None:
    """Keep the parts in order of their weight, so that the order of the table does not matter."""
    place = count
    while place > first and parts[1, place - 1] + parts[2, place - 1] < interfering + whole:
        for row in range(3):
            parts[row, place] = parts[row, place - 1]
        place -= 1
    parts[0, place], parts[1, place], parts[2, place] = useful, interfering, whole


@kernel
def sum_cells(members: Members, reception: Reception, cells: Cells, wants_gain: bool) -> Singles:
    """[cell, column]. A cell is NaN where the field of an interfering part is unknown."""
    results, count = np.zeros((len(cells.x_m), 3), np.float32), len(members.x_m)
    signals, parts = np.empty((6, count)), np.empty((3, count))
    sums = np.empty((3, reception.draws.shape[1]), np.float32)
    lone_draws = np.sort(reception.draws[STRONGEST])
    lone_factor = lone_draws[len(lone_draws) - math.ceil(reception.share * len(lone_draws))]
    for cell in range(len(results)):
        best = _receive(members, reception.antenna, cells, cell, signals)
        start_us, strongest = _reference_us(signals, best, reception.timing_us), signals[_WANTED, best]
        parts[0, 0], parts[1, 0], parts[2, 0], used = strongest, 0.0, strongest, 1
        is_known = not math.isnan(cells.others[cell])
        for member in range(count):
            share, whole = (
                useful_share(signals[_ARRIVAL, member] - start_us, reception.timing_us),
                signals[_WANTED, member],
            )
            interfering = (
                (1 - share) * signals[_INTERFERING, member] * reception.protection if share < 1 else 0.0
            )
            is_known = is_known and not math.isnan(interfering)
            if member != best and (
                whole > _NEGLIGIBLE * strongest or interfering > _NEGLIGIBLE * reception.noise
            ):
                _insert(parts, used, 1, share * whole, interfering, whole)
                used += 1
        if not is_known:
            results[cell] = math.nan
            continue
        shares = _sum_over_locations(reception, parts, used, cells.others[cell], sums)
        results[cell, PROBABILITY], results[cell, WITHOUT_ECHOES] = shares
        if wants_gain and used > 1:
            results[cell, GAIN] = _gain_db(sums, strongest * lone_factor, reception.share)
    return results
