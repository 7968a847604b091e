"""Read a pattern file of any format, which is recognised by its content."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from geoemf._core.run.provenance import warn
from geoemf._core.text_files import decode, is_spreadsheet, read_bytes
from geoemf._core.units import FloatArray
from geoemf.antenna.cut import Cut, signed_deg
from geoemf.antenna.inputs.patterns import edx, msi, ngmn, nsma, plain, radio_mobile, splat
from geoemf.antenna.inputs.patterns.checks import check_coverage_of_angles, check_peak
from geoemf.antenna.inputs.patterns.conventions import Conventions
from geoemf.antenna.inputs.patterns.lines import StatedCuts, split_lines
from geoemf.antenna.pattern import Pattern
from geoemf.antenna.sphere import LeaningPattern
from geoemf.antenna.two_cuts import CutPattern
from geoemf.errors import InputError

# From the most distinctive to the least.
_TEXT_FORMATS = {
    "NSMA": nsma,
    "MSI": msi,
    "EDX": edx,
    "SPLAT!": splat,
    "Radio Mobile": radio_mobile,
}


@dataclass(frozen=True)
class PatternFile:
    """Only an NSMA file can hold more than one pattern."""

    format: str
    patterns: tuple[Pattern, ...]

    def nearest(self, frequency_mhz: float | None) -> Pattern:
        """The pattern for a frequency; with none, the first."""
        if frequency_mhz is None:
            return self.patterns[0]
        return min(self.patterns, key=lambda one: abs((one.frequency_mhz or math.inf) - frequency_mhz))


def read_pattern_file(
    path: Path, stated: Conventions | None = None, encoding: str | None = None
) -> PatternFile:
    """`stated` holds the conventions that the user has stated, which prevail over the format's."""
    stated = stated or Conventions()
    content = read_bytes(path, "pattern file")
    text = "" if is_spreadsheet(content) else decode(content, path, encoding)  # it holds only a plain table
    if ngmn.recognises(text):
        pattern = ngmn.parse(path, text, stated)
        check_peak(pattern, path, stated)
        return PatternFile("NGMN", (pattern,))
    lines = split_lines(path, text)
    for name, reader in _TEXT_FORMATS.items():
        if lines and reader.recognises(lines):
            return PatternFile(name, tuple(_from_cuts(one, path, stated) for one in reader.parse(lines)))
    if cuts := plain.parse(path, lines, encoding):
        return PatternFile("CSV", (_from_cuts(cuts, path, stated),))
    raise InputError(
        f"{path} is not an antenna pattern in a known format: {', '.join(_TEXT_FORMATS)}, NGMN or CSV. "
        "Ask the maker for an MSI file, or write rows of angle and attenuation in dB."
    )


def _from_cuts(cuts: StatedCuts, path: Path, stated: Conventions) -> Pattern:
    conventions = stated.over(Conventions(cuts.vertical_convention))
    if cuts.horizontal:
        horizontal = _cut(
            conventions.azimuths_deg(cuts.horizontal.angles_deg), cuts.horizontal.attenuation_db, path
        )
    elif cuts.vertical:
        warn(f"{path} has no horizontal cut, so the antenna counts as omnidirectional.")
        horizontal = Cut.from_samples([0, 90, 180, 270], np.zeros(4))
    else:
        raise InputError(f"{path} holds no rows of a pattern. Get the file again.")
    vertical = None
    if cuts.vertical:
        vertical = _cut(
            conventions.downward_deg(cuts.vertical.angles_deg), cuts.vertical.attenuation_db, path
        )
        vertical = _facing_the_beam(vertical, horizontal)
    pattern = CutPattern(
        name=cuts.name or path.stem,
        gain_dbi=cuts.gain_dbi,
        frequency_mhz=cuts.frequency_mhz,
        horizontal=horizontal,
        vertical=vertical,
    )
    check_peak(pattern, path, stated)
    check_coverage_of_angles(pattern, path)
    downtilt_deg, toward_deg = cuts.mechanical_tilt_deg
    if downtilt_deg:
        warn(f"{path}: the file's mechanical tilt of {downtilt_deg:g}° is applied. downtilt_deg adds to it.")
        return LeaningPattern(
            name=pattern.name, upright=pattern, downtilt_deg=downtilt_deg, toward_deg=toward_deg
        )
    return pattern


def _cut(angles_deg: FloatArray, attenuation_db: FloatArray, path: Path) -> Cut:
    if np.unique(angles_deg.round(6) % 360).size < 3:
        raise InputError(f"{path}: a cut has fewer than three angles. Give the whole pattern.")
    return Cut.from_samples(angles_deg, attenuation_db).normalised()


def _facing_the_beam(vertical: Cut, horizontal: Cut) -> Cut:
    """Where both cuts peak behind boresight, the back half is the one that describes the beam."""
    front = vertical.front_half()
    is_weak_in_front = front is not None and front.attenuation_db.min() > 3
    if is_weak_in_front and abs(signed_deg(horizontal.peak_deg)) > 90:
        return Cut.from_samples(180 - vertical.angles_deg, vertical.attenuation_db)
    return vertical
