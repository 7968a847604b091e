"""The greatest quotient in each solid, with a bound that no point of it can pass."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geoemf._core.run.parallel import map_threads, thread_count
from geoemf._core.units import FloatArray
from geoemf.exposure.kernels.records import FINDING, RADIATOR, Goal, Records, SourceField
from geoemf.exposure.kernels.solids import Nearby, Prisms, fill_findings
from geoemf.exposure.solids import Solids

EXCEEDS, CLEAR, UNKNOWN = "exceeds", "clear", "unknown"

MEASURE = Goal(1e-3, math.inf, 60_000)  # figures within 1 % above 0.1
DECIDE = Goal(1.0, 1.0, 20_000)  # the verdict only

_BATCHES_PER_THREAD = 8


@dataclass(frozen=True, eq=False)
class Findings:
    """A row for each solid. `shares[row, operator]` is the quotient of that operator's sources alone."""

    records: Records
    shares: FloatArray

    @property
    def quotient(self) -> FloatArray:
        return self.records["quotient"]

    @property
    def bound(self) -> FloatArray:
        return self.records["bound"]

    @property
    def point_m(self) -> FloatArray:
        """Where `quotient` was found."""
        return self.records["point_m"]

    @property
    def main_source(self) -> NDArray[np.int64]:
        """Its place among the field's sources, or -1 if all were faint."""
        return self.records["main_source"]

    @property
    def is_reactive(self) -> NDArray[np.bool_]:
        return self.records["is_reactive"]

    @property
    def is_clear(self) -> NDArray[np.bool_]:
        return (self.bound <= 1) & ~self.is_reactive

    @property
    def verdicts(self) -> NDArray[Any]:
        """For solids whose size and place are certain."""
        return np.select([self.quotient > 1, self.is_clear], [EXCEEDS, CLEAR], UNKNOWN).astype(object)

    def joined(self, other: "Findings") -> "Findings":
        """The findings of solids that consist of these and the other's, row by row."""
        is_worse = other.quotient > self.quotient
        records = self.records.copy()
        records[is_worse] = other.records[is_worse]
        records["bound"] = np.maximum(self.bound, other.bound)
        records["is_reactive"] = self.is_reactive | other.is_reactive
        return Findings(records, np.where(is_worse[:, None], other.shares, self.shares))


def prove(
    field: SourceField,
    solids: Solids,
    goal: Goal = MEASURE,
    *,
    faint: float = 0.0,
    operators: int = 0,
    threads: int | None = 1,
) -> Findings:
    """Search each solid by branch and bound.

    A source whose main beam would add less than `faint` to a solid goes into its bound only.
    `operators` is the number of groups whose shares are wanted: all of them, or 0.
    """
    count = len(solids)
    extras = np.broadcast_to(np.asarray(solids.extra, float), count)
    losses_db = np.column_stack(
        [np.broadcast_to(db, count) for db in (solids.wall_loss_db, solids.roof_loss_db)]
    )
    cells, passed = solids.cells(), 10 ** (-losses_db / 10)
    findings = Findings(np.zeros(count, FINDING), np.zeros((count, operators)))
    workers = thread_count(threads)
    batches = 1 if workers == 1 else max(min(workers * _BATCHES_PER_THREAD, count), 1)

    def search(first: int) -> None:
        batch = slice(first, None, batches)  # interleaved, since the costly buildings are neighbours
        prisms = Prisms(
            cells[batch].copy(),
            solids.rows[batch].copy(),
            solids.outlines,
            passed[batch].copy(),
            extras[batch].copy(),
        )
        nearby = Nearby(np.zeros(len(field.sources), RADIATOR), np.zeros(len(field.sources), np.int64))
        out = np.zeros(len(prisms.rows), FINDING), np.zeros((len(prisms.rows), operators))
        fill_findings(field, prisms, goal, float(faint), nearby, out)
        findings.records[batch], findings.shares[batch] = out

    map_threads(search, range(batches), workers)
    return findings
