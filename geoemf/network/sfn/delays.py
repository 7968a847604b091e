"""Static delays that serve more people, found on a sample of the cells where delays can matter."""

from collections.abc import Sequence

import numpy as np

from geoemf._core.run import progress
from geoemf._core.run.parallel import map_threads
from geoemf._core.units import FloatArray
from geoemf.network.sfn.kernels import PROBABILITY, Cells, sum_cells
from geoemf.network.sfn.tiles import SfnCase, some_cells

SAMPLE_CELLS = 1500
_LOCATIONS = 256  # Sobol's first points are evenly spread too
_STEPS_OF_GUARD = (2.0, 1.0, 0.5, 0.25, 0.5, 0.25, 0.125, 0.0625)
_PROBABILITY_WEIGHT = 0.2  # so that a step toward serving a cell counts before it is served
_LEAST_GAIN = 1e-4


def weighted_sample(cells: Cells, weights: FloatArray) -> tuple[Cells, FloatArray]:
    """At even steps through the total weight, which the sample keeps. Every member gets a slot."""
    total = weights.sum()
    marks = (np.arange(SAMPLE_CELLS if total else 0) + 0.5) * (total / SAMPLE_CELLS)
    chosen, counts = np.unique(np.searchsorted(np.cumsum(weights), marks), return_counts=True)
    sample = some_cells(cells, chosen)
    steady_db, rare_db = (
        np.ascontiguousarray(np.where(cells.slots >= 0, fields_db[:, cells.slots], np.float32(-np.inf)))
        for fields_db in (sample.steady_db, sample.rare_db)
    )
    whole = sample._replace(slots=np.arange(len(cells.slots)), steady_db=steady_db, rare_db=rare_db)
    return whole, counts * (total / SAMPLE_CELLS)


def joined(samples: Sequence[tuple[Cells, FloatArray]]) -> tuple[Cells, FloatArray]:
    """One sample from those of the tiles."""
    parts, weights = zip(*samples, strict=True)
    cells = Cells(*map(np.concatenate, zip(*parts, strict=True)))._replace(slots=parts[0].slots)
    return weighted_sample(cells, np.concatenate(weights))


def better_delays_us(case: SfnCase, cells: Cells, weights: FloatArray, threads: int | None) -> FloatArray:
    """Each transmitter in turn tries a step either way, with falling steps. The least delay ends as it began."""
    reception = case.reception._replace(draws=np.ascontiguousarray(case.reception.draws[:, :_LOCATIONS]))

    def score(delays_us: FloatArray) -> float:
        sums = sum_cells(case.members._replace(delay_us=delays_us), reception, cells, False)
        probability = np.nan_to_num(sums[:, PROBABILITY])
        merit = (probability >= reception.share) + _PROBABILITY_WEIGHT * probability
        return float(np.average(merit, weights=weights))

    delays_us, units = case.members.delay_us, np.eye(len(case.rasters))
    best = score(delays_us)
    with progress.tracking("Delays", len(_STEPS_OF_GUARD) * len(units)) as advance:
        for share in _STEPS_OF_GUARD:
            step_us = round(share * reception.timing_us[1])
            for unit in units:
                trials = [delays_us + sign * step_us * unit for sign in (1, -1)]
                scores = map_threads(score, trials, threads)
                if max(scores) > best + _LEAST_GAIN:
                    best, delays_us = max(scores), trials[int(np.argmax(scores))]
                advance(1)
    return delays_us - delays_us.min() + case.members.delay_us.min()
