"""The planning values that a plan rests on, and the protection ratios that it lacks."""

import numpy as np

from geoemf.plan.contours.contour_kernels import POSITION, RANGE_KM
from geoemf.plan.interference.spectrum import Spectrum
from geoemf.services.definition import Service
from geoemf.services.protection import Emissions, protection_ratios
from geoemf.services.station import Station
from geoemf.services.values import Group


def value_groups(spectrum: Spectrum, service: Service, *, has_products: bool) -> dict[str, Group]:
    """The tables by name. A plan with no other station near its frequency does not rest on protection ratios."""
    planning, names = spectrum.planning, list(service.field_groups)
    if len(spectrum.relevant):
        for row in [spectrum.others, *(rows[0] for rows in spectrum.victims)]:
            wanted = spectrum.stations[row]
            if wanted_service := planning.service_of(wanted):
                names += [*wanted_service.value_groups, *spectrum.ratios(wanted).tables]
        names.append("interference_caused")
    if has_products:
        names.append("aeronautical_band")
    return {name: planning.values.tables[name] for name in names}


def unrated_pairs(spectrum: Spectrum) -> tuple[tuple[Station, Station], ...]:
    """The wanted and the unwanted station, wherever the planned one and another in range lack a ratio."""
    stations, planned = spectrum.stations, spectrum.stations[spectrum.others]
    positions_km = spectrum.rows[:, POSITION : POSITION + 3]
    apart_km = np.linalg.norm(positions_km[: spectrum.others] - positions_km[spectrum.others], axis=1)
    in_range = np.flatnonzero(apart_km <= RANGE_KM)
    pairs = [(planned, stations[row]) for row in in_range[spectrum.ratios(planned).is_unrated[in_range]]]
    ours, lacks_by_signal = Emissions.of([planned], spectrum.planning), {}
    for other in (stations[row] for row in in_range):
        if (signal := other.signal) not in lacks_by_signal:
            ratios = protection_ratios(other, ours, spectrum.planning)
            lacks_by_signal[signal] = (ratios.is_unrated | (ratios.is_image & ~ratios.interferes))[0]
        if lacks_by_signal[signal]:
            pairs.append((other, planned))
    return tuple(pairs)
