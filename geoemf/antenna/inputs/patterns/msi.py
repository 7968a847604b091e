"""MSI / Planet (.msi, .pln, .prn, .txt)."""

import re
from collections.abc import Sequence
from dataclasses import replace

from geoemf.antenna.inputs.patterns.lines import (
    Line,
    Samples,
    StatedCuts,
    frequency_in_mhz,
    from_losses,
    gain_in_dbi,
    read_pairs,
)

_CUT_HEADING = re.compile(r"(HORIZONTAL|VERTICAL)(?:[\s:;,=]+(\d{1,7})(?:[.,]0*)?)?[\s;,]*", re.I | re.ASCII)
_KEY_AND_VALUE = re.compile(r"([A-Za-z_]*)[\s:;,=]*(.*)", re.DOTALL)


def recognises(lines: Sequence[Line]) -> bool:
    return any(_CUT_HEADING.fullmatch(line.text) for line in lines)


def parse(lines: Sequence[Line]) -> list[StatedCuts]:
    """The TILT line is left unread: the vertical cut holds the tilt already."""
    starts = [index for index, line in enumerate(lines) if _CUT_HEADING.fullmatch(line.text)]
    header = _header(lines[: starts[0]])
    cuts: dict[str, Samples | None] = {}
    for start, end in zip(starts, [*starts[1:], len(lines)], strict=True):
        plane = lines[start].text[0].upper()
        if plane in cuts:
            raise lines[start].error("starts this cut a second time. Keep one pattern in a file.")
        cuts[plane] = _cut(lines[start], lines[start + 1 : end])
    name, frequency = header.get("NAME"), header.get("FREQUENCY")
    return [
        StatedCuts(
            horizontal=cuts.get("H"),
            vertical=cuts.get("V"),
            vertical_convention="horizon-down",
            name=name.text if name else None,
            gain_dbi=_gain_dbi(header.get("GAIN")),
            frequency_mhz=frequency_in_mhz(frequency.first_number(), frequency.text) if frequency else None,
        )
    ]


def _header(lines: Sequence[Line]) -> dict[str, Line]:
    """Each key's line, holding only the value."""
    header: dict[str, Line] = {}
    for line in lines:
        key, value = _KEY_AND_VALUE.findall(line.text)[0]
        header.setdefault(key.upper(), replace(line, text=value))
    if lines and not header.keys() & {"NAME"} and next(iter(header)) not in ("GAIN", "FREQUENCY", "MAKE"):
        header["NAME"] = lines[0]
    return header


def _gain_dbi(line: Line | None) -> float | None:
    if line is None or not line.text:
        return None
    unit = re.search(r"db\s?([id])", line.text.lower())
    value = replace(line, text=re.sub(r"db\s?[id]?|[()\[\]:=]", " ", line.text.lower())).numbers()
    if value is None or len(value) != 1:
        raise line.error("is not a gain. Write it like GAIN 15.5 dBi, or GAIN 13.35 dBd.")
    return gain_in_dbi(value[0], "db" + (unit[1] if unit else "d"), f"{line.path}, line {line.number}")


def _cut(heading: Line, lines: Sequence[Line]) -> Samples | None:
    announced = int(_CUT_HEADING.findall(heading.text)[0][1] or 0)
    rows = [line for line in lines if not line.text.upper().startswith("COMMENT")]
    angles_deg, losses_db = read_pairs(rows)
    if len(rows) < announced:
        raise heading.error(f"is followed by only {len(rows)} rows. The file is cut short: get it again.")
    return Samples(angles_deg, from_losses(losses_db, heading.path)) if rows else None
