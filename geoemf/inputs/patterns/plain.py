"""A plain table: angle and attenuation, and optionally a third column for the vertical cut."""

import re
from collections.abc import Sequence

import numpy as np

from geoemf import journal
from geoemf.inputs.patterns.lines import Line, Samples, StatedCuts, from_field_ratios, from_losses
from geoemf.units import FloatArray

_MOST_TITLE_LINES = 20
_FIELD_WORDS = re.compile(r"field|e/emax|térerő")
_GAIN_WORDS = re.compile(r"gain|dbi|dbd|nyereség")
_VERTICAL_WORDS = re.compile(r"vertical|elevation|tilt|függőleges|eleváció")
_HORIZONTAL_WORDS = re.compile(r"horizontal|azimut|vízszintes|irány")


def recognises(lines: Sequence[Line]) -> bool:
    return _first_row(lines) is not None


def _first_row(lines: Sequence[Line]) -> int | None:
    starts = (index for index, line in enumerate(lines[:_MOST_TITLE_LINES]) if len(line.numbers(2) or []) > 1)
    return next(starts, None)


def parse(lines: Sequence[Line]) -> list[StatedCuts]:
    """The header, if there is one, tells fields and gains from losses, and which cut comes first."""
    start = _first_row(lines) or 0
    header = lines[start - 1].text.lower() if start else ""
    columns = len(lines[start].row(2, 3))
    if columns == 3 and not (_VERTICAL_WORDS.search(header) and _HORIZONTAL_WORDS.search(header)):
        raise lines[start].error("has three numbers. Name the columns: angle, horizontal, vertical.")
    table = np.array([_row(line, columns) for line in lines[start:]])
    cuts = [Samples(table[:, 0], _attenuation_db(values, header, lines[start])) for values in table.T[1:]]
    vertical_at, horizontal_at = _position(_VERTICAL_WORDS, header), _position(_HORIZONTAL_WORDS, header)
    first, second = cuts[0], cuts[1] if columns == 3 else None
    is_vertical_first = vertical_at < horizontal_at
    return [
        StatedCuts(
            horizontal=second if is_vertical_first else first,
            vertical=first if is_vertical_first else second,
            vertical_convention="horizon-up" if re.search("elevation|eleváció", header) else "horizon-down",
        )
    ]


def _position(words: re.Pattern[str], header: str) -> int:
    """Where the last of the words stands, which is in the column of values and not that of angles."""
    return max((found.start() for found in words.finditer(header)), default=len(header))


def _row(line: Line, columns: int) -> list[float]:
    values = line.row(columns, columns)
    if abs(values[0]) > 360 or max(map(abs, values)) > 1000:
        raise line.error("is out of range. An angle lies within ±360°, and a level within ±1000 dB.")
    return values


def _attenuation_db(values: FloatArray, header: str, first_row: Line) -> FloatArray:
    if _FIELD_WORDS.search(header) and "db" not in header:
        return from_field_ratios(values, first_row.path)
    if _GAIN_WORDS.search(header):
        return -values
    if values.min() > 0 and values.max() == 1:
        journal.warn(
            f"{first_row.path}: the values were read as dB of attenuation, but end at 1 as relative fields do. "
            "If they are fields, name the column 'field'."
        )
    return from_losses(values, first_row.path)
