"""Guards against a pattern that would make a zone too small."""

from pathlib import Path

from geoemf._core.run.provenance import warn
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
        warn(
            f"{path}: the beam points {-peak_deg:g}° above the horizon. If the data sheet shows a downtilt, the "
            "file's angles run the other way: state its vertical_convention."
        )
    if abs(peak_deg) <= _FARTHEST_PEAK_DEG:
        return
    if abs(peak_deg) > 180 - _FARTHEST_PEAK_DEG:
        where = "behind the antenna"
    else:
        off_deg = min(abs(peak_deg), 180 - abs(peak_deg))
        where = f"{off_deg:g}° from the horizon"
    if stated.vertical is None:
        raise InputError(
            f"{path}: the vertical peak lies {where}, so the file's angles probably start elsewhere than its "
            f"format says. Read that way it could make an exclusion zone far too small. {HOW_TO_STATE}"
        )
    warn(f'{path}: with vertical_convention = "{stated.vertical}" the peak lies {where}. Check that it does.')


def check_coverage_of_angles(pattern: CutPattern, path: Path) -> None:
    """Say where the file is silent."""
    if not pattern.horizontal.is_closed:
        first_deg, last_deg = pattern.horizontal.angles_deg[[0, -1]]
        warn(
            f"{path}: the horizontal cut covers only {first_deg:g}° to {last_deg:g}°. The rest counts as 0 dB."
        )
    if pattern.vertical is None:
        warn(f"{path} has no vertical cut, so no attenuation above or below the horizon is assumed.")
    elif not pattern.has_whole_front:
        first_deg, last_deg = signed_deg(pattern.vertical.angles_deg[[0, -1]])
        warn(
            f"{path}: the vertical cut covers only {first_deg:g}° to {last_deg:g}° below the horizon. "
            "The rest counts as 0 dB."
        )


def check_gain(pattern: Pattern, gain_dbi: float | None, path: Path) -> None:
    """Warn of a gain that does not go with the pattern's shape."""
    directivity_dbi = None if gain_dbi is None else pattern.directivity_dbi
    if gain_dbi is None or directivity_dbi is None:
        return
    if gain_dbi > directivity_dbi + _GAIN_ABOVE_DIRECTIVITY_DB:
        doubt = "more than the pattern can support", "the beam may be wider in the file than it is"
    elif gain_dbi < directivity_dbi - _GAIN_BELOW_DIRECTIVITY_DB:
        doubt = "far less than the pattern implies", "a gain that is too low makes a zone too small"
    else:
        return
    warn(
        f"{path}: the gain of {gain_dbi:.2f} dBi is {doubt[0]}, which is about {directivity_dbi:.1f} dBi. "
        f"Check the gain, its unit and the cuts against the data sheet: {doubt[1]}."
    )


def check_frequency(pattern: Pattern, frequency_mhz: float, path: Path) -> None:
    """Warn of a pattern that was made for another band."""
    own_mhz = pattern.frequency_mhz
    if own_mhz and max(own_mhz / frequency_mhz, frequency_mhz / own_mhz) > _DISTANT_FREQUENCY_RATIO:
        warn(
            f"{path} is a pattern for {own_mhz:g} MHz, but is used at {frequency_mhz:g} MHz, where its gain and "
            "beam differ. Use the maker's file for that frequency."
        )
