"""Guards against a pattern that would make a zone too small."""

from pathlib import Path

from geoemf._core.run.provenance import notify
from geoemf.antenna.cut import signed_deg
from geoemf.antenna.inputs.patterns.conventions import HOW_TO_STATE, Conventions
from geoemf.antenna.pattern import Pattern
from geoemf.antenna.two_cuts import CutPattern
from geoemf.errors import InputError

_FARTHEST_PEAK_DEG = 45.0
_UNUSUAL_UPTILT_DEG = 2.0
_STRONGER_BEHIND_DB = 3.0
# Two cuts give the directivity only roughly, and real antennas have losses.
_GAIN_ABOVE_DIRECTIVITY_DB = 2.0
_GAIN_BELOW_DIRECTIVITY_DB = 5.0
_DISTANT_FREQUENCY_RATIO = 1.2


def check_peak(pattern: Pattern, path: Path, stated: Conventions) -> None:
    """Refuse a vertical peak far from the front horizon, unless the user has stated the convention."""
    peak_deg = pattern.peak_downtilt_deg
    cut = pattern.vertical if isinstance(pattern, CutPattern) else None
    if cut and (cut.front_half() is None or cut.at(peak_deg) > _STRONGER_BEHIND_DB):
        peak_deg = cut.peak_deg
    if -_FARTHEST_PEAK_DEG <= peak_deg <= -_UNUSUAL_UPTILT_DEG:
        notify("pattern-beam-upward", path=path, uptilt_deg=-peak_deg)
    if abs(peak_deg) <= _FARTHEST_PEAK_DEG:
        return
    off_deg, is_behind = min(abs(peak_deg), 180 - abs(peak_deg)), abs(peak_deg) > 180 - _FARTHEST_PEAK_DEG
    if stated.vertical is None:
        where = "behind the antenna" if is_behind else f"{off_deg:g}° from the horizon"
        raise InputError(
            f"{path}: the vertical peak lies {where}, so the file's angles probably start elsewhere than its "
            f"format says. Read that way it could make an exclusion zone far too small. {HOW_TO_STATE}"
        )
    notify(
        "pattern-peak-behind" if is_behind else "pattern-peak-off-horizon",
        path=path,
        convention=stated.vertical,
        off_deg=off_deg,
    )


def check_coverage_of_angles(pattern: CutPattern, path: Path) -> None:
    """Say where the file is silent."""
    if not pattern.horizontal.is_closed:
        first_deg, last_deg = pattern.horizontal.angles_deg[[0, -1]]
        notify("pattern-horizontal-incomplete", path=path, first_deg=first_deg, last_deg=last_deg)
    if pattern.vertical is None:
        notify("pattern-no-vertical-cut", path=path)
    elif not pattern.has_whole_front:
        first_deg, last_deg = signed_deg(pattern.vertical.angles_deg[[0, -1]])
        notify("pattern-vertical-incomplete", path=path, first_deg=first_deg, last_deg=last_deg)


def check_gain(pattern: Pattern, gain_dbi: float | None, path: Path) -> None:
    """Warn of a gain that does not go with the pattern's shape."""
    directivity_dbi = None if gain_dbi is None else pattern.directivity_dbi
    if gain_dbi is None or directivity_dbi is None:
        return
    if gain_dbi > directivity_dbi + _GAIN_ABOVE_DIRECTIVITY_DB:
        notify("gain-above-pattern", path=path, gain_dbi=gain_dbi, directivity_dbi=directivity_dbi)
    elif gain_dbi < directivity_dbi - _GAIN_BELOW_DIRECTIVITY_DB:
        notify("gain-below-pattern", path=path, gain_dbi=gain_dbi, directivity_dbi=directivity_dbi)


def check_frequency(pattern: Pattern, frequency_mhz: float, path: Path) -> None:
    """Warn of a pattern that was made for another band."""
    own_mhz = pattern.frequency_mhz
    if own_mhz and max(own_mhz / frequency_mhz, frequency_mhz / own_mhz) > _DISTANT_FREQUENCY_RATIO:
        notify("pattern-other-frequency", path=path, pattern_mhz=own_mhz, frequency_mhz=frequency_mhz)
