"""Read a pattern file of any format, which is recognised by its content."""

import io
import math
import zipfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from geoemf._core.run.provenance import notify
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
_SPREADSHEET_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_WORKBOOK_MEMBERS = ("xl/", "content.xml")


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
    text = _text(path, encoding)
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
    raise _unknown_format_error(path)


def _text(path: Path, encoding: str | None) -> str:
    """A spreadsheet has none, since it can hold only a plain table."""
    content = read_bytes(path, "pattern file")
    if is_spreadsheet(content):
        if path.suffix.lower() in _SPREADSHEET_SUFFIXES or _holds_workbook(content):
            return ""
        raise _unknown_format_error(path)
    try:
        return decode(content, path, encoding)
    except InputError as error:
        if b"\0" in content and not content.startswith((b"\xff\xfe", b"\xfe\xff")):  # binary, and not UTF-16
            raise _unknown_format_error(path) from error
        raise


def _holds_workbook(content: bytes) -> bool:
    """Other programs' patterns come in the same containers as spreadsheets: Planet's .pafx is a zip."""
    if not content.startswith(b"PK"):
        return "Workbook".encode("utf-16-le") in content  # the name of an XLS file's stream
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return any(name.startswith(_WORKBOOK_MEMBERS) for name in archive.namelist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return False


def _unknown_format_error(path: Path) -> InputError:
    return InputError(
        f"{path} is not an antenna pattern in a known format: {', '.join(_TEXT_FORMATS)}, NGMN or CSV. "
        "Ask the maker for an MSI file, or write a table with the header 'angle, attenuation_db' or "
        "'angle, horizontal_db, vertical_db'."
    )


def _from_cuts(cuts: StatedCuts, path: Path, stated: Conventions) -> Pattern:
    conventions = stated.over(Conventions(cuts.vertical_convention))
    if cuts.horizontal:
        horizontal = _cut(
            conventions.azimuths_deg(cuts.horizontal.angles_deg), cuts.horizontal.attenuation_db, path
        )
    elif cuts.vertical:
        notify("pattern-no-horizontal-cut", path=path)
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
        notify("pattern-tilt-applied", path=path, downtilt_deg=downtilt_deg)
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
