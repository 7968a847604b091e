"""SPLAT!: relative fields in a pair of files, .az and .el. Either one leads to the other."""

from collections.abc import Sequence

from geoemf._core.notation import locate_path
from geoemf._core.text_files import read_text
from geoemf.antenna.inputs.patterns.lines import (
    Line,
    Samples,
    StatedCuts,
    from_field_ratios,
    read_pairs,
    split_lines,
)
from geoemf.errors import InputError


def recognises(lines: Sequence[Line]) -> bool:
    return _kind(lines) is not None


def _kind(lines: Sequence[Line]) -> str | None:
    """An .az file begins with one number, and an .el file with two and then an angle above the horizon."""
    if len(lines) < 4:
        return None
    first, rows = lines[0].numbers() or [], [line.numbers(2) or [] for line in lines[1:4]]
    if not all(len(row) == 2 and 0 <= row[1] <= 1.01 for row in rows):
        return None
    if len(first) == 1 and ("," not in lines[0].text or len(lines[1].text.split()) == 2):
        return "az"
    return "el" if len(first) == 2 and -90 <= rows[0][0] < min(first[0], rows[1][0], 0) else None


def parse(lines: Sequence[Line]) -> list[StatedCuts]:
    path, kind = lines[0].path, _kind(lines)
    other_kind = "el" if kind == "az" else "az"
    files = {kind: lines}
    other = locate_path(f"{path.stem}.{other_kind}", path.parent)
    if other != path and other.is_file():
        files[other_kind] = split_lines(other, read_text(other))
        if _kind(files[other_kind]) != other_kind:
            raise InputError(
                f"{other} is not a SPLAT! .{other_kind} file. Mend it, or move it away from {path}."
            )
    rotation_deg = files["az"][0].row(1, 1)[0] % 360 if "az" in files else 0.0
    tilt_deg, toward_deg = files["el"][0].row(2, 2) if "el" in files else (0.0, 0.0)
    if abs(tilt_deg) > 90:
        raise files["el"][0].error("should be a mechanical tilt within ±90° and its azimuth.")
    return [
        StatedCuts(
            horizontal=_cut(files["az"][1:], rotation_deg) if "az" in files else None,
            vertical=_cut(files["el"][1:], 0.0) if "el" in files else None,
            vertical_convention="horizon-down",
            mechanical_tilt_deg=(tilt_deg, toward_deg % 360),
        )
    ]


def _cut(lines: Sequence[Line], rotation_deg: float) -> Samples:
    angles_deg, ratios = read_pairs(lines)
    return Samples(angles_deg + rotation_deg, from_field_ratios(ratios, lines[0].path))
