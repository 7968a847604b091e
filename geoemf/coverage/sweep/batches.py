"""Receivers on their way into a model's lanes and out again.

A model's kernel takes all of a sector in one call, a few batches at a time. So their points never leave the
processor's cache, and threads seldom wait for the interpreter.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geoemf._core.jit.kernel import kernel
from geoemf._core.units import FloatArray
from geoemf.coverage.sweep.beam import Beam, subtract_pattern
from geoemf.coverage.sweep.layout import Ends, Land
from geoemf.coverage.sweep.sampling import choose_points, sample_points
from geoemf.coverage.sweep.sectors import fill_cells
from geoemf.propagation.p1812.batch import LANES, Records


class Feed(NamedTuple):
    """With no `places`, `cells` and `points` come filled with one batch of whole profiles."""

    land: Land
    ends: Ends
    beam: Beam
    receivers_m: FloatArray
    sector: tuple[int, int]  # its number, and how many there are
    reach: NDArray[np.int64]
    places: NDArray[np.int32]
    cells: Records
    points: Records
    track: Records
    values: FloatArray  # the result, one for each receiver


@kernel
def load_lanes(feed: Feed, first: int) -> None:
    """Fill the cells and their points with the receivers from `first` on."""
    if feed.places.size:
        fill_cells(feed.receivers_m[first:], feed.land.step_m, feed.sector[0], feed.sector[1], feed.cells)
        choose_points(feed.cells, feed.places, feed.points)
    sample_points(feed.land, feed.reach, feed.cells, feed.points, feed.track)


@kernel
def empty_lanes(feed: Feed, first: int, fields: FloatArray) -> None:
    """The way back, from `fields` of 1 kW as [batch, lane]. A path that lacks data gives NaN."""
    if feed.beam.attenuation_db.size:
        subtract_pattern(feed.cells, feed.ends, feed.beam, fields)
    for lane in range(min(fields.size, len(feed.values) - first)):
        batch, i = lane // LANES, lane % LANES
        is_missing = math.isnan(feed.cells[batch].ground_m[i])
        feed.values[first + lane] = math.nan if is_missing else fields[batch, i] + feed.beam.power_db
