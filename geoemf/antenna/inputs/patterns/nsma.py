"""NSMA WG16.99.050 / TIA-804 (.adf)."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from geoemf.antenna.cut import Cut
from geoemf.antenna.inputs.patterns.lines import (
    Line,
    Samples,
    StatedCuts,
    frequency_in_mhz,
    from_field_ratios,
    gain_in_dbi,
    read_pairs,
)
from geoemf.errors import InputError

_KEY_AND_VALUE = re.compile(r"([A-Za-z][A-Za-z0-9]{5})\s*:[\s,;]*(.*)", re.DOTALL)
_PLANES = {"H": "H", "AZ": "H", "V": "V", "EL": "V"}
_ROUNDING_DB = 0.5


@dataclass
class _Block:
    """One PATCUT, with the keys in force at its end."""

    keys: dict[str, Line]
    rows: list[Line] = field(default_factory=list)

    def word(self, key: str) -> str:
        return self.keys[key].text.upper().replace(" ", "") if key in self.keys else ""

    def number(self, key: str) -> float | None:
        return self.keys[key].first_number() if key in self.keys else None

    @property
    def is_co_polar(self) -> bool:
        return len(set(self.word("POLARI").split("/"))) == 1


def recognises(lines: Sequence[Line]) -> bool:
    return any(re.match(r"(REVNUM|PATCUT)\s*:", line.text, re.I) for line in lines)


def parse(lines: Sequence[Line]) -> list[StatedCuts]:
    """One pattern for each frequency."""
    blocks = [block for block in _blocks(lines) if block.is_co_polar and block.word("PATCUT") in _PLANES]
    if not blocks:
        raise InputError(f"{lines[0].path} has no co-polar cut named H, V, AZ or EL. Ask the maker for one.")
    by_frequency: dict[float | None, list[_Block]] = {}
    for block in blocks:
        by_frequency.setdefault(block.number("PATFRE"), []).append(block)
    return [_pattern(group) for group in by_frequency.values()]


def _blocks(lines: Sequence[Line]) -> list[_Block]:
    keys: dict[str, Line] = {}
    blocks: list[_Block] = []
    for line in lines:
        if found := _KEY_AND_VALUE.fullmatch(line.text.partition("!")[0]):
            key, value = found[1].upper(), replace(line, text=found[2].strip(" ,;\t"))
            if key == "ENDFIL":
                return blocks
            if key == "PATCUT":
                blocks.append(_Block({**keys, key: value}))
            elif blocks and not blocks[-1].rows:
                blocks[-1].keys[key] = value
            else:
                keys[key] = value
        elif blocks and not line.text.startswith("!"):
            blocks[-1].rows.append(replace(line, text=line.text.partition("!")[0]))
    raise InputError(f"{lines[0].path} does not end with ENDFIL. The file is cut short: get it again.")


def _pattern(blocks: Sequence[_Block]) -> StatedCuts:
    first = blocks[0]
    place, gain = first.keys["PATCUT"].path, first.number("MDGAIN")
    cuts = {
        plane: _strongest([_samples(block) for block in blocks if _PLANES[block.word("PATCUT")] == plane])
        for plane in "HV"
    }
    return StatedCuts(
        horizontal=cuts["H"],
        vertical=cuts["V"],
        vertical_convention="horizon-up",
        name=first.keys["MODNUM"].text if "MODNUM" in first.keys else None,
        gain_dbi=None if gain is None else gain_in_dbi(gain, first.word("GUNITS").partition("/")[0], place),
        frequency_mhz=frequency_in_mhz(first.number("PATFRE"), ""),
    )


def _samples(block: _Block) -> Samples:
    heading, unit = block.keys["PATCUT"], block.word("GUNITS").partition("/")[2]
    if len(block.rows) < max(block.number("NUPOIN") or 0, 1):
        raise heading.error(f"has only {len(block.rows)} rows, fewer than NUPOIN says. Get the file again.")
    for row in block.rows:
        if re.fullmatch(r"[+-]?\d+,[+-]?\d+(,\d+)+,?", row.text):
            raise row.error("has commas that may be decimal marks. Write decimal points.")
    angles_deg, values = read_pairs(block.rows, columns=3)
    if unit == "LIN":
        return Samples(angles_deg, from_field_ratios(values, heading.path))
    if unit not in ("DBR", "DBI", "DBD"):
        raise InputError(f"{heading.path}: GUNITS '{block.word('GUNITS')[:20]}' should be like DBI/DBR.")
    if unit == "DBR" and values.max() > _ROUNDING_DB:
        raise InputError(
            f"{heading.path}, line {heading.number}: GUNITS says DBR, dB relative to the peak, but the cut "
            f"reaches +{values.max():g}. The file was converted wrongly: use the maker's original, or write "
            "DBI/DBI if the values are gains."
        )
    return Samples(angles_deg, -values)


def _strongest(cuts: Sequence[Samples]) -> Samples | None:
    """Of several cuts in one plane, such as one for each polarisation, the strongest at each angle."""
    if len(cuts) < 2:
        return cuts[0] if cuts else None
    angles_deg = np.unique(np.concatenate([cut.angles_deg for cut in cuts]))
    each = [Cut.from_samples(cut.angles_deg, cut.attenuation_db).normalised().at(angles_deg) for cut in cuts]
    return Samples(angles_deg, np.min(each, axis=0))
