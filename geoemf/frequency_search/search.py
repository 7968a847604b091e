"""A plan's service contour on every channel, and a verdict on each."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from geoemf._core.geo.geodesy import LocalFrame
from geoemf._core.run import parallel, progress
from geoemf._core.run.notices import Notice
from geoemf._core.run.provenance import notify
from geoemf._core.units import FloatArray
from geoemf.antenna.model import Antenna
from geoemf.errors import MissingTerrainError
from geoemf.frequency_search.band import BandChannel
from geoemf.frequency_search.erp_limits import ErpLimits
from geoemf.frequency_search.headroom import Headroom, Neighbours
from geoemf.plan.calculation import assignment_for, window_around
from geoemf.plan.contours.contour import outline
from geoemf.plan.contours.contour_kernels import POSITION, RANGE_KM
from geoemf.plan.contours.height_rule import covering_and_served
from geoemf.plan.contours.heights import Target, with_dtm_heights
from geoemf.plan.contours.service_area import ServiceArea
from geoemf.plan.interference.planning_values import value_groups
from geoemf.plan.interference.spectrum import Spectrum, without_repeats
from geoemf.plan.planned import PlanInputs, area_target, planned_station
from geoemf.population.census import Census
from geoemf.population.headcount import counted_area
from geoemf.services.protection import Emissions, protection_ratios
from geoemf.services.station import AZIMUTHS_DEG, Station


@dataclass(frozen=True)
class Criteria:
    """What makes a channel usable, and the ERP up to which its limits are sought."""

    allowed_increase_db: float
    least_area_percent: float
    ceiling_dbw: float


@dataclass(frozen=True)
class ChannelResult:
    """One channel. What is not known is None, and so is `usable` where missing data leaves it open.

    `area_share` is the service area over that with no interference. `harms` is the most exposed station that would
    be harmed, and `excess_db` how much less ERP toward it would spare it. `suffers_from` limits the most radials.
    Only a usable channel has `limits`.
    """

    frequency_mhz: float
    name: str
    usable: bool | None
    reasons: tuple[Notice, ...]
    population: int | None = None
    edges_km: FloatArray | None = None
    area_km2: float | None = None
    area_share: float | None = None
    harms: Station | None = None
    excess_db: float | None = None
    suffers_from: Station | None = None
    limits: ErpLimits | None = None


@dataclass(frozen=True)
class _Coverage:
    served: ServiceArea
    noise_limited_km: FloatArray


def search_band(
    inputs: PlanInputs,
    tuned: Sequence[tuple[BandChannel, Antenna]],
    criteria: Criteria,
    threads: int | None,
) -> tuple[Station, list[ChannelResult]]:
    """The station as the site has it, and each channel with the antenna as it would be there, best first."""
    station = planned_station(inputs)
    candidates = [
        replace(
            station,
            frequency_mhz=antenna.frequency_mhz,
            erp_dbw=antenna.erp_dbw,
            attenuation_db=antenna.horizontal_attenuation_db(AZIMUTHS_DEG),
        )
        for _, antenna in tuned
    ]
    spectrum, target = _spectrum(inputs, station, candidates), area_target(inputs, station)
    with progress.tracking("Channels", len(candidates)) as advance:

        def cover(candidate: Station) -> _Coverage | str:
            coverage = _coverage(inputs, candidate, target, spectrum)
            advance(1)
            return coverage

        coverages = parallel.map_threads(cover, candidates, threads)
    known = [one for one in coverages if isinstance(one, _Coverage)]
    if not known:
        raise MissingTerrainError(coverages[0])
    census = _census(inputs, station, np.max([one.noise_limited_km for one in known], axis=0), target)
    neighbours, unrated = Neighbours(spectrum, criteria.allowed_increase_db), _unrated(spectrum)

    def judge(index: int) -> ChannelResult:
        result = _with_coverage(tuned[index][0], coverages[index], census, criteria)
        erp_dbw = candidates[index].radial_erp_dbw
        headrooms = neighbours.headrooms(
            index, erp_dbw, criteria.ceiling_dbw if result.usable else erp_dbw.max()
        )
        result = _with_harm(result, candidates[index], headrooms)
        result = _with_own_antennas(result, inputs, candidates[index])
        if unrated[index]:
            result = _doubted(result, Notice("channel-unrated", {"names": unrated[index]}))
        if result.usable:
            result = replace(result, limits=ErpLimits.within(headrooms, criteria.ceiling_dbw))
        advance(1)
        return result

    with progress.tracking("Interference caused", len(candidates)) as advance:
        results = parallel.map_threads(judge, range(len(candidates)), threads)
    _notify_of_values(spectrum)
    return station, sorted(results, key=_rank)


def _spectrum(inputs: PlanInputs, station: Station, candidates: list[Station]) -> Spectrum:
    """The station's own entry moves with it. One at the site on another frequency stays on the air."""
    assignment, planning = assignment_for(inputs, station), inputs.planning
    own = [station, assignment.station] if assignment else [station]
    others = without_repeats(inputs.stations or (), own, planning)
    emissions = Emissions.of(others, planning)
    interferes = np.any(
        [protection_ratios(one, emissions, planning).interferes for one in candidates], axis=0
    )
    others = with_dtm_heights(others, np.flatnonzero(interferes).tolist(), inputs.terrain)
    return Spectrum.of(others, candidates, planning, inputs.terrain, inputs.model)


def _unrated(spectrum: Spectrum) -> list[list[str]]:
    """For each channel, the stations in range that lack a protection ratio against it, or it against them."""
    positions_km, own = spectrum.rows[:, POSITION : POSITION + 3], spectrum.stations[spectrum.others :]
    is_near = np.linalg.norm(positions_km - positions_km[-1], axis=1)[: spectrum.others] <= RANGE_KM
    lacks = np.array([spectrum.ratios(one).is_unrated[: spectrum.others] for one in own]) & is_near
    ours, by_signal = Emissions.of(own, spectrum.planning), {}
    for row in np.flatnonzero(is_near):
        other = spectrum.stations[row]
        if other.signal not in by_signal:
            ratios = protection_ratios(other, ours, spectrum.planning)
            by_signal[other.signal] = ratios.is_unrated | (ratios.is_image & ~ratios.interferes)
        lacks[:, row] |= by_signal[other.signal]
    return [[spectrum.stations[row].name for row in np.flatnonzero(rows)] for rows in lacks]


def _coverage(
    inputs: PlanInputs, candidate: Station, target: Target | None, spectrum: Spectrum
) -> _Coverage | str:
    """The contours, or what is missing for them."""
    try:
        covering, served = covering_and_served(
            inputs, candidate, target, spectrum, spectrum.ratios(candidate)
        )
    except MissingTerrainError as error:
        return str(error)
    service = inputs.planning.service_of(candidate)
    assert service
    return _Coverage(served, inputs.model.range_km(covering, service.emin_dbuvm))


def _census(
    inputs: PlanInputs, station: Station, widest_km: FloatArray, target: Target | None
) -> Census | None:
    frame = LocalFrame(station.lat, station.lon)
    population = inputs.population_in(window_around(frame, float(widest_km.max()), target))
    if population is None:
        notify("search-without-population")
        return None
    census = population.in_crs(frame.crs)
    return None if census.count(outline(widest_km), counted_area("emin")).people is None else census


def _with_coverage(
    channel: BandChannel, coverage: _Coverage | str, census: Census | None, criteria: Criteria
) -> ChannelResult:
    if isinstance(coverage, str):
        return ChannelResult(*channel, None, (Notice("channel-lacks-heights", {"problem": coverage}),))
    polygon = outline(coverage.served.edges_km)
    share = min(polygon.area / outline(coverage.noise_limited_km).area, 1.0)
    limiting = Counter(filter(None, coverage.served.limiting)).most_common(1)
    worst = limiting[0][0] if limiting else None
    reasons: tuple[Notice, ...] = ()
    if worst and 100 * share < criteria.least_area_percent:
        values = {"name": worst.name, "frequency_mhz": worst.frequency_mhz, "percent": np.floor(100 * share)}
        reasons = (Notice("channel-suffers", values),)
    return ChannelResult(
        *channel,
        usable=not reasons,
        reasons=reasons,
        # Only the full count tells nobody from no data.
        population=round(census.people(polygon)) or census.count(polygon).people if census else None,
        edges_km=coverage.served.edges_km,
        area_km2=polygon.area / 1e6,
        area_share=share,
        suffers_from=worst,
    )


def _with_harm(result: ChannelResult, candidate: Station, headrooms: Sequence[Headroom]) -> ChannelResult:
    erp_dbw = candidate.radial_erp_dbw
    over = [(excess_db, one) for one in headrooms if (excess_db := one.excess_db(erp_dbw)) > 0]
    if over and not over[-1][1].is_bound:
        excess_db, worst = over[-1]
        excess_db = float(np.ceil(10 * excess_db) / 10)
        values = {"name": worst.station.name, "frequency_mhz": worst.station.frequency_mhz}
        reason = Notice("channel-harms", values | {"excess_db": excess_db})
        reasons = (reason, *result.reasons)
        return replace(result, usable=False, reasons=reasons, harms=worst.station, excess_db=excess_db)
    if over:
        return _doubted(result, Notice("channel-may-harm", {"names": [one.station.name for _, one in over]}))
    return result


def _with_own_antennas(result: ChannelResult, inputs: PlanInputs, candidate: Station) -> ChannelResult:
    """From one mast the two fields keep their ratio everywhere, so the ERPs alone decide."""
    planned = inputs.antenna
    others = [
        replace(
            candidate,
            name=one.name,
            frequency_mhz=one.frequency_mhz,
            erp_dbw=one.erp_dbw,
            service=None,
            sfn="",
        )
        for one in inputs.antennas
        if not inputs.planning.share_channel(one.frequency_mhz, planned.frequency_mhz)
    ]
    for other in others:
        for wanted, unwanted in ((candidate, other), (other, candidate)):
            ratios = protection_ratios(wanted, Emissions.of([unwanted], inputs.planning), inputs.planning)
            if unwanted.erp_dbw + ratios.steady_db[0] > wanted.erp_dbw:
                values = {"name": other.name, "frequency_mhz": other.frequency_mhz}
                reasons = (Notice("channel-taken-at-site", values), *result.reasons)
                return replace(result, usable=False, reasons=reasons)
    return result


def _doubted(result: ChannelResult, reason: Notice) -> ChannelResult:
    """What could be checked may rule a channel out, but cannot clear it."""
    return (
        result if result.usable is False else replace(result, usable=None, reasons=(*result.reasons, reason))
    )


def _notify_of_values(spectrum: Spectrum) -> None:
    service = spectrum.planning.service_of(spectrum.stations[-1])
    assert service
    groups = value_groups(spectrum, service, has_products=False)
    if unverified := [name for name, group in groups.items() if not group.verified]:
        notify("unverified-values", groups=unverified)


def _rank(result: ChannelResult) -> tuple[float, ...]:
    room_dbw = float(result.limits.radial_erp_dbw.mean()) if result.limits else 0.0
    figures = (result.population or 0, round(result.area_km2 or 0, 1), room_dbw)
    return (
        {True: 0, None: 1, False: 2}[result.usable],
        *(-figure for figure in figures),
        result.frequency_mhz,
    )
