"""Pattern tables in the form that gives the least attenuation over any window of angles in a few look-ups.

Along each axis the nodes are followed by the least of blocks of 2, 4, 8 … steps, so a window that is wide
one way and narrow the other loses nothing. kernels/angles.py reads them.
"""

import weakref

import numpy as np
from numpy.typing import NDArray

from geoemf.antenna.table import PatternTable

Pyramid = NDArray[np.float32]

_pyramids: weakref.WeakKeyDictionary[PatternTable, dict[int, Pyramid]] = weakref.WeakKeyDictionary()


def _with_blocks(nodes: Pyramid) -> Pyramid:
    levels, blocks = [nodes], np.minimum(nodes[:-1], nodes[1:])
    while len(blocks) > 1:
        pairs = blocks[::2].copy()
        pairs[: len(blocks) // 2] = np.minimum(pairs[: len(blocks) // 2], blocks[1::2])
        levels.append(blocks := pairs)
    return np.concatenate([*levels, blocks])  # interpolation reads one row past the end, with no weight


def _pyramid(table: PatternTable, sign: int) -> Pyramid:
    made = _pyramids.setdefault(table, {})
    if sign not in made:
        exact = sign * table.attenuation_db
        nodes = exact.astype(np.float32)
        if sign > 0:
            nodes = np.where(nodes > exact, np.nextafter(nodes, np.float32(0)), nodes)
        else:
            nodes = -_pyramid(table, 1)[: exact.shape[0], : exact.shape[1]]
        made[sign] = _with_blocks(_with_blocks(nodes.T).T)
    return made[sign]


class TableStore:
    """Lays the pyramids of a job's patterns end to end, each once."""

    def __init__(self) -> None:
        self._starts: dict[tuple[PatternTable, int], int] = {}
        self._size = 0

    def start(self, table: PatternTable, sign: int = 1) -> int:
        """Where a table's pyramid begins. With sign -1, that of the negated attenuation."""
        if (table, sign) not in self._starts:
            self._starts[table, sign] = self._size
            self._size += _pyramid(table, sign).size
        return self._starts[table, sign]

    def entry(self, table: PatternTable) -> tuple[int, int, int, int]:
        """The `table` field of a radiator."""
        rows, columns = table.attenuation_db.shape
        return self.start(table), _pyramid(table, 1).shape[1], rows - 1, columns - 1

    def joined(self) -> Pyramid:
        parts = [_pyramid(table, sign).ravel() for table, sign in self._starts]
        return parts[0] if len(parts) == 1 else np.concatenate([np.zeros(0, np.float32), *parts])
