"""A plain table of angles and attenuations, as CSV or a spreadsheet."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from geoemf.antenna.inputs.patterns.lines import (
    Line,
    Samples,
    StatedCuts,
    from_field_ratios,
    from_losses,
    read_pairs,
)
from geoemf.errors import InputError
from geoemf.readers.tables.column_names import plain_name
from geoemf.readers.tables.sheets import Cells, read_sheets
from geoemf.readers.tables.table import InputTable

_MOST_TITLE_LINES = 20
# Headers in English and Hungarian, without accents. The first kind that fits a header is its column's.
_COLUMN_WORDS = {
    "angle": r"^(?!.*(att|loss|gain|field|db|csill)).*(angle|azimut|bearing|eleva|tilt|deg|szog|irany|fok)",
    "vertical": r"vertical|fuggoleges|^v(_|$)|elevation",
    "horizontal": r"horizontal|vizszintes|^h(_|$)|azimut",
    "value": r"att|loss|gain|field|e_?emax|db|csill|nyereseg|terero",
}
_VERTICAL_ANGLE = re.compile(r"vertical|elevation|tilt|fuggoleges|elevacio")


def parse(path: Path, lines: Sequence[Line], encoding: str | None) -> StatedCuts | None:
    """None if the file is no such table. With no header it must have just two columns."""
    for sheet in read_sheets(path, encoding):
        for header in sheet.opening:
            if names := _columns(header[1]):
                return _from_table(InputTable(path, sheet, header, names), names)
    starts = (
        index for index, line in enumerate(lines[:_MOST_TITLE_LINES]) if re.match(r'"?[+-]?\d', line.text)
    )
    start = next(starts, None)
    if start is None or not _are_pairs(lines[start:]):
        return None
    if start and re.search(
        rf"gain|field|volt|linear|{_VERTICAL_ANGLE.pattern}", plain_name(lines[start - 1].text)
    ):
        raise lines[start - 1].error("is not a known header. Write one like: angle, attenuation_db.")
    return _from_bare_rows(lines[start:])


def _columns(header: Cells) -> dict[str, str]:
    """Each header's kind, if the row names an angle and a value."""
    kinds = {}
    for cell in header:
        name = plain_name(str(cell))
        if kind := next((kind for kind, known in _COLUMN_WORDS.items() if re.search(known, name)), None):
            kinds[name] = kind
    return kinds if "angle" in kinds.values() and len(set(kinds.values())) > 1 else {}


def _from_table(table: InputTable, names: dict[str, str]) -> StatedCuts:
    kinds = list(names.values())
    if len(set(kinds)) < len(kinds) or ("value" in kinds and len(kinds) > 2):
        raise InputError(
            f"{table.place}: it is not clear which of {', '.join(names)} hold the pattern. Keep angle and "
            "attenuation_db, or angle, horizontal_db and vertical_db."
        )
    angle_name = plain_name(table.headers[table.indices["angle"]])
    cuts = {kind: _samples(table, kind) for kind in kinds if kind != "angle"}
    if "value" in cuts:
        cuts["vertical" if _VERTICAL_ANGLE.search(angle_name) else "horizontal"] = cuts["value"]
    return StatedCuts(
        horizontal=cuts.get("horizontal"),
        vertical=cuts.get("vertical"),
        vertical_convention="horizon-up" if "eleva" in angle_name else "horizon-down",
    )


def _samples(table: InputTable, column: str) -> Samples | None:
    """An empty cell is an angle that this cut does not have."""
    rows = [
        (row.number("angle", -360, 360), row.number(column, -999, 999))
        for row in table.rows
        if row.text(column)
    ]
    if not rows:
        return None
    angles_deg, values = np.array(rows).T
    header = table.headers[table.indices[column]].lower()
    if re.search(r"field|e/emax|térerő", header) and "db" not in header:
        return Samples(angles_deg, from_field_ratios(values, table.path))
    if re.search(r"gain|db[id]|nyereség", header):
        return Samples(angles_deg, -values)
    return Samples(angles_deg, from_losses(values, table.path))


def _are_pairs(lines: Sequence[Line]) -> bool:
    """Whether these are rows of an angle and a value, perhaps with some damaged, and not another format's."""
    counts = [len(line.numbers(2) or []) for line in lines]
    return counts[0] in (0, 2) and 2 * counts.count(2) >= len(counts)


def _from_bare_rows(lines: Sequence[Line]) -> StatedCuts:
    path = lines[0].path
    angles_deg, values = read_pairs(lines)
    if values.min() >= 0 and values.max() == 1:
        raise InputError(
            f"{path}: values from 0 to 1 may be relative fields or dB. Add a header that says which: "
            "'angle, field' or 'angle, attenuation_db'."
        )
    horizontal = Samples(angles_deg, from_losses(values, path))
    return StatedCuts(horizontal=horizontal, vertical=None, vertical_convention="horizon-down")
