"""EDX (.pat)."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from geoemf._core.units import FloatArray
from geoemf.antenna.inputs.patterns.lines import (
    Line,
    Samples,
    StatedCuts,
    from_field_ratios,
    gain_in_dbi,
    read_pairs,
)
from geoemf.errors import InputError

_HEADING = re.compile(r"['‘’](.{0,200})['‘’][\s,;]*(.*)")
_END_OF_AZIMUTHS = re.compile(r"999([.,]0*)?([\s,;].*)?")
_FIELD_RATIO, _DECIBELS = 1, 2


def recognises(lines: Sequence[Line]) -> bool:
    return bool(_HEADING.fullmatch(lines[0].text))


def parse(lines: Sequence[Line]) -> list[StatedCuts]:
    path = lines[0].path
    name, rest = _HEADING.findall(lines[0].text)[0]
    numbers = replace(lines[0], text=rest).numbers(2) or []
    if len(numbers) != 2 or numbers[1] not in (_FIELD_RATIO, _DECIBELS):
        raise lines[0].error("should be a name in quotes, the gain in dBi, and 1 (fields) or 2 (dB).")
    gain_dbi, unit = numbers

    def samples(angles_deg: FloatArray, values: FloatArray) -> Samples:
        return Samples(angles_deg, from_field_ratios(values, path) if unit == _FIELD_RATIO else -values)

    end = next((index for index, line in enumerate(lines) if _END_OF_AZIMUTHS.fullmatch(line.text)), None)
    if end is None:
        raise InputError(f"{path} has no line 999 after its azimuths. The file is cut short: get it again.")
    slices = _slices(lines[end + 1 :])
    return [
        StatedCuts(
            horizontal=samples(*read_pairs(lines[1:end])),
            vertical=samples(*_strongest(slices)) if slices else None,
            vertical_convention="horizon-up",
            name=name.strip(),
            gain_dbi=gain_in_dbi(gain_dbi, "dBi", path)
            if gain_dbi
            else None,  # EDX ignores it, so 0 is unset
        )
    ]


def _slices(lines: Sequence[Line]) -> list[tuple[FloatArray, FloatArray]]:
    if not lines:
        return []
    count, points = map(int, lines[0].row(2, 2))
    if count == 0:
        return []
    if count < 0 or points < 1 or len(lines) - 1 != count * (points + 1):
        raise lines[0].error(
            f"(slices, points) does not fit the {len(lines) - 1} lines after it. Get the file again."
        )
    return [read_pairs(lines[start : start + points]) for start in range(2, len(lines), points + 1)]


def _strongest(slices: Sequence[tuple[FloatArray, FloatArray]]) -> tuple[FloatArray, FloatArray]:
    """One vertical cut that no slice exceeds."""
    angles_deg = np.unique(np.concatenate([angles for angles, _ in slices]))
    levels = np.full(angles_deg.size, -np.inf)
    for angles, values in slices:
        order = np.argsort(angles)
        levels = np.maximum(levels, np.interp(angles_deg, angles[order], values[order], -np.inf, -np.inf))
    return angles_deg, levels
