"""Radio Mobile (.ant): one level a line, 360 around the horizon and then the vertical cut from the zenith."""

from collections.abc import Sequence

import numpy as np

from geoemf.antenna.inputs.patterns.lines import Line, Samples, StatedCuts
from geoemf.errors import InputError

_COUNTS = (360, 540, 541, 720)


def recognises(lines: Sequence[Line]) -> bool:
    """Lines like 10,3 could be a CSV's angle and value; but there the first part never repeats or falls."""
    start = lines[:360]
    values = [numbers[0] for line in start if (numbers := line.numbers()) and len(numbers) == 1]
    return len(values) > max(0.9 * len(start), 36) and bool(np.any(np.diff(np.trunc(values)) == 0))


def parse(lines: Sequence[Line]) -> list[StatedCuts]:
    path = lines[0].path
    levels_db = np.array([line.row(1, 1)[0] for line in lines])
    if levels_db.size not in _COUNTS:
        raise InputError(
            f"{path} has {levels_db.size} values, but a Radio Mobile pattern has 360, 540, 541 or 720. "
            "Get the file again."
        )
    if np.abs(levels_db).max() > 1000 or (levels_db.min() >= 0 and levels_db.max() > 0):
        raise InputError(
            f"{path}: the values run from {levels_db.min():g} to {levels_db.max():g}, but a Radio Mobile "
            "pattern holds dB below the peak, as zero or negative numbers. Check their sign and unit."
        )
    horizontal_db, vertical_db = -levels_db[:360], -levels_db[360:]
    if vertical_db.size == 180:
        vertical_db = np.append(vertical_db, vertical_db[-1])  # this kind stops 1° short of the nadir
    return [
        StatedCuts(
            horizontal=Samples(np.arange(360.0), horizontal_db),
            vertical=Samples(np.arange(vertical_db.size, dtype=float), vertical_db)
            if vertical_db.size
            else None,
            vertical_convention="zenith",
        )
    ]
