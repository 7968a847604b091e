"""Load a sector's receivers into batches for a model's kernel, and store its results.

A model's kernel takes all of a sector in one call, a few batches at a time. So their points never leave the
processor's cache, and threads seldom wait for the interpreter.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geoemf._core.jit.kernel import kernel
from geoemf._core.units import FloatArray
from geoemf.coverage.sweep.beam import NO_CORRECTION, Beam, corrected_dbuvm, subtract_pattern
from geoemf.coverage.sweep.layout import GroundArrays, PathEnds
from geoemf.coverage.sweep.sampling import choose_points, sample_points
from geoemf.coverage.sweep.sectors import fill_cells
from geoemf.propagation.p1812.batch import BATCH_SIZE, Records


class SectorBuffers(NamedTuple):
    """The arrays of one sector. If `critical` is empty, `cells` and `points` hold one batch of whole profiles."""

    ground: GroundArrays
    ends: PathEnds
    beam: Beam
    receivers_m: FloatArray
    sector: tuple[int, int]  # its number, and how many there are
    reach: NDArray[np.int64]
    critical: NDArray[np.int32]
    cells: Records
    points: Records
    track: Records
    values: FloatArray  # the result, one for each receiver


@kernel
def load_batches(buffers: SectorBuffers, first: int) -> None:
    """Fill the cells and their points with the receivers from `first` on."""
    if buffers.critical.size:
        fill_cells(
            buffers.receivers_m[first:],
            buffers.ground.step_m,
            buffers.sector[0],
            buffers.sector[1],
            buffers.cells,
        )
        choose_points(buffers.cells, buffers.critical, buffers.points)
    sample_points(buffers.ground, buffers.reach, buffers.cells, buffers.points, buffers.track)


@kernel
def store_fields(buffers: SectorBuffers, first: int, fields_1kw_dbuvm: FloatArray) -> None:
    """Apply any correction, the pattern and the ERP, and store each receiver's field. NaN where terrain is missing."""
    if buffers.beam.correction != NO_CORRECTION:
        for batch in range(len(buffers.cells)):
            for i in range(BATCH_SIZE):
                distance_km, field = buffers.cells[batch].distance_km[i], fields_1kw_dbuvm[batch, i]
                fields_1kw_dbuvm[batch, i] = corrected_dbuvm(buffers.beam.correction, distance_km, field)
    if buffers.beam.attenuation_db.size:
        subtract_pattern(buffers.cells, buffers.ends, buffers.beam, fields_1kw_dbuvm)
    for receiver in range(min(fields_1kw_dbuvm.size, len(buffers.values) - first)):
        batch, i = receiver // BATCH_SIZE, receiver % BATCH_SIZE
        is_missing = math.isnan(buffers.cells[batch].ground_m[i])
        buffers.values[first + receiver] = (
            math.nan if is_missing else fields_1kw_dbuvm[batch, i] + buffers.beam.power_db
        )
