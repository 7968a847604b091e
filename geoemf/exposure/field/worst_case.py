"""The most that an antenna can radiate in each direction, over the range of each doubt about it.

docs/exposure-methods.md gives the evidence for each range.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

from geoemf._core.units import from_db
from geoemf.antenna.analytic import Dipole, Dish, Sector3gpp, SectorF1336
from geoemf.antenna.model import Antenna
from geoemf.antenna.pattern import Pattern, PatternMethod
from geoemf.antenna.table import PatternTable
from geoemf.exposure import doubts
from geoemf.exposure.field import near_field, widened_tables
from geoemf.exposure.kernels import records

GAIN_ERROR_DB = 1.5  # of a gain that follows from beamwidths or a diameter
# A real antenna attenuates by at least (1 - share) times what a generic pattern does, less the margin.
GENERIC_SHARE, GENERIC_MARGIN_DB = 0.25, 1.0
FLANK_SHARE = 0.07  # the same for any other pattern, since no range is quite the far field
PEAK_ERROR_DB = 0.1  # a pattern's peak can lie between its samples, and its phase centre off the middle
COUPLING_MARGIN_DB = 1.0  # of an array's far field, off its main beam
CYLINDER_ERROR_DB, APERTURE_ERROR_DB = 1.5, 3.0
FEED_ERROR = 0.1  # of each panel's field in an array, for coupling and the tower
# An antenna of unknown size is from this much to this much of the least length that its beam needs.
LENGTH_RANGE = (0.8, 1.6)
LONGEST_CASE_M = 2.8  # of a panel for several bands, in which one band may lie anywhere
NEAR_FIELD_EXCESS = 1.5  # no model gives more over the main beam from the antenna's nearest part

_GUARD_BODIES = 10
_CASES_FROM_MHZ, _CASES_FROM_WAVELENGTHS = 400.0, 1.0
_SECTOR_GAIN_PER_WAVELENGTH = 9.3  # of a line that fills a 65° sector
_BOOM_BEAM_DEG = 70.0  # a Yagi with a beam of θ degrees is at most (70/θ)² wavelengths long
_YAGI_BEAMS_DEG = (18.0, 100.0)
_TALL_BEAM_DEG = 30.0  # a narrower beam comes from a stack, which has side lobes
_SIDE_LOBE_DB = 12.0
_RADIAL_GAIN = 3.0


@dataclass(frozen=True)
class Size:
    """What a panel can be: the least length that its band fills, and the most that it measures."""

    shortest_m: float
    longest_m: float
    widest_m: float


def doubts_of(antenna: Antenna) -> set[str]:
    """Those that apply to an antenna, wherever it stands."""
    panels = _panels(antenna)
    has_size = bool(antenna.length_m or antenna.diameter_m) or all(_is_dipole(p) for p in panels)
    applies = {
        doubts.MODEL_ERROR: has_size or antenna.pattern.has_vertical,
        doubts.SIZE_UNKNOWN: not has_size and any(size_range(panel).longest_m for panel in panels),
        doubts.GENERIC_PATTERN: any(_is_generic(panel.pattern) for panel in panels),
        doubts.GAIN_ASSUMED: "gain_dbi" in antenna.assumed_keys,
        doubts.AZIMUTH_ASSUMED: "azimuth_deg" in antenna.assumed_keys,
        doubts.STATION_HEIGHT: "height_agl_m" in antenna.assumed_keys,
    }
    return {doubt for doubt, is_so in applies.items() if is_so}


def _panels(antenna: Antenna) -> list[Antenna]:
    """An array's panel of each polarisation, as an antenna of its own; or else the antenna itself."""
    if not antenna.array:
        return [antenna]
    return [
        replace(antenna, pattern=panel.pattern, gain_dbi=panel.gain_dbi, downtilt_deg=0.0)
        for panel in antenna.array.panels
    ]


def _is_dipole(antenna: Antenna) -> bool:
    return isinstance(antenna.pattern, Dipole)


def _is_generic(pattern: Pattern) -> bool:
    return isinstance(pattern, Sector3gpp | SectorF1336 | Dish)


def _lacks_side_lobes(pattern: Pattern) -> bool:
    return isinstance(pattern, Sector3gpp) and pattern.widths_deg[1] < _TALL_BEAM_DEG


def size_range(panel: Antenna) -> Size:
    """All that its length, its beam and its gain allow. With none of them it stays a point."""
    wavelength_m, stated_m = panel.wavelength_m, panel.length_m
    if panel.diameter_m:
        return Size(*[panel.diameter_m] * 3)
    if _is_dipole(panel):
        return Size(wavelength_m / 2, max(stated_m or 0.0, wavelength_m / 2), wavelength_m / 2)
    needed_m = near_field.length_for_beam_m(panel)
    if not panel.pattern.has_vertical and panel.gain_dbi is not None:
        needed_m = from_db(panel.gain_dbi) / _SECTOR_GAIN_PER_WAVELENGTH * wavelength_m
        needed_m = min(needed_m, LONGEST_CASE_M / LENGTH_RANGE[1]) if needed_m >= wavelength_m else 0.0
    if stated_m:
        return Size(min(stated_m, needed_m or stated_m), max(stated_m, needed_m), _widest_m(panel))
    may_share_a_case = (
        panel.frequency_mhz >= _CASES_FROM_MHZ and needed_m >= _CASES_FROM_WAVELENGTHS * wavelength_m
    )
    longest_m = max(LENGTH_RANGE[1] * needed_m, LONGEST_CASE_M * may_share_a_case)
    return Size(LENGTH_RANGE[0] * needed_m, longest_m, _widest_m(panel))


def _widest_m(panel: Antenna) -> float:
    """Across the beam, as its width needs; or along it, if the beam could be a Yagi's."""
    pattern = panel.pattern
    if not pattern.has_vertical:
        return 0.0
    across_deg, up_deg = pattern.horizontal_beamwidth_deg or math.inf, pattern.vertical_beamwidth_deg
    wavelengths = max(LENGTH_RANGE[1] * near_field.BEAMWIDTH_DEG_WAVELENGTHS / across_deg, 0.5)
    if (
        up_deg
        and _YAGI_BEAMS_DEG[0] < min(across_deg, up_deg)
        and max(across_deg, up_deg) < _YAGI_BEAMS_DEG[1]
    ):
        wavelengths = max(wavelengths, _BOOM_BEAM_DEG**2 / (across_deg * up_deg))
    return wavelengths * panel.wavelength_m


def main_beam_bound(antenna: Antenna) -> tuple[float, float]:
    """A range, and the factor on its main beam that no doubt passes beyond that range. For a single panel."""
    size, gain_error = size_range(antenna), from_db(GAIN_ERROR_DB * ("gain_dbi" in antenna.assumed_keys))
    body_m = math.hypot(size.longest_m, size.widest_m) / 2 if size.longest_m else 0.0
    excess = NEAR_FIELD_EXCESS / (1 - 1 / _GUARD_BODIES) ** 2 if body_m else 1.0
    peak_error = from_db(PEAK_ERROR_DB * antenna.pattern.has_vertical)
    return antenna.wavelength_m + _GUARD_BODIES * body_m, excess * gain_error * peak_error


def _has_pattern_error(antenna: Antenna, method: PatternMethod, allowed: Collection[str]) -> bool:
    """The plain sum is chosen where a rule prescribes it, and is then taken at its word."""
    return doubts.MODEL_ERROR in allowed and method == "envelope" and antenna.pattern.has_vertical


def mounted(antenna: Antenna, method: PatternMethod, allowed: Collection[str]) -> Antenna:
    """With the most gain that it can have. If it may face anywhere, its tilt may lean any way."""
    if doubts.GAIN_ASSUMED in allowed:
        antenna = replace(antenna, erp_w=antenna.erp_w * from_db(GAIN_ERROR_DB))
    if _has_pattern_error(antenna, method, allowed):
        antenna = replace(antenna, erp_w=antenna.erp_w * from_db(PEAK_ERROR_DB))
    if doubts.AZIMUTH_ASSUMED in allowed:
        swing_deg = abs(antenna.downtilt_deg) + antenna.downtilt_swing_deg
        antenna = replace(antenna, downtilt_deg=0.0, downtilt_swing_deg=swing_deg)
    return antenna


def table(antenna: Antenna, method: PatternMethod, allowed: Collection[str]) -> PatternTable:
    """The least attenuation that the allowed doubts leave in each direction."""
    found, pattern = antenna.table(method), antenna.pattern
    if doubts.GENERIC_PATTERN in allowed and isinstance(pattern, Sector3gpp) and _lacks_side_lobes(pattern):
        found = widened_tables.with_side_lobes(found, antenna, pattern)
    if _has_pattern_error(antenna, method, allowed) and pattern.is_from_cuts:
        found = widened_tables.between_cuts(found, pattern)
    return widened_tables.facing_anywhere(found) if doubts.AZIMUTH_ASSUMED in allowed else found


def parameters(antenna: Antenna, method: PatternMethod, allowed: Collection[str]) -> dict[str, Any]:
    """The fields of the antenna's radiator that the allowed doubts change."""
    if not antenna.array:
        return _panel_parameters(antenna, method, allowed)
    fields: dict[str, Any] = {}
    panels = _panels(antenna)
    if _has_pattern_error(antenna, method, allowed):
        fields |= {"pattern_share": FLANK_SHARE, "pattern_margin_db": COUPLING_MARGIN_DB}
    if doubts.GENERIC_PATTERN in allowed:
        fields |= {"pattern_share": GENERIC_SHARE, "pattern_margin_db": GENERIC_MARGIN_DB}
        if any(_lacks_side_lobes(panel.pattern) for panel in panels):
            fields["cap_db"] = _SIDE_LOBE_DB
    if doubts.MODEL_ERROR in allowed:
        fields |= {"feed_error": FEED_ERROR, "near_field_m": _near_field_m(antenna, antenna.size_m or 0.0)}
    if _has_extent(panels[0], allowed):
        sizes = [size_range(panel) for panel in panels]
        longest_m = max(size.longest_m for size in sizes)
        radius_m = max(_body_radius_m(panel, size) for panel, size in zip(panels, sizes, strict=True))
        fields |= near_field.array_body(antenna, radius_m, longest_m / 2)
        widest_m = max(longest_m, *(size.widest_m for size in sizes))
        fields["near_field_m"] = _near_field_m(antenna, antenna.array.span_m + widest_m)
    return fields


def element_parameters(
    antenna: Antenna, method: PatternMethod, allowed: Collection[str]
) -> list[tuple[PatternTable, dict[str, Any]]]:
    """For each polarisation of an array, the table and the fields of its panels."""
    return [
        (
            table(panel, method, allowed),
            {} if _is_dipole(panel) else _panel_parameters(panel, method, allowed),
        )
        for panel in (_panels(antenna) if antenna.array else ())
    ]


def _has_extent(panel: Antenna, allowed: Collection[str]) -> bool:
    has_size = panel.length_m or panel.diameter_m or _is_dipole(panel)
    return (doubts.MODEL_ERROR if has_size else doubts.SIZE_UNKNOWN) in allowed


def _near_field_m(antenna: Antenna, size_m: float) -> float:
    """Beyond each of the usual criteria for the far field: 5λ, 5D and 2D²/λ."""
    return max(10 * antenna.wavelength_m, 5 * size_m, 3 * size_m**2 / antenna.wavelength_m)


def _body_radius_m(panel: Antenna, size: Size) -> float:
    """Only a boom or a wide aperture reaches out: the thickness of a panel is within the wavelength kept free."""
    reach_m = max(size.widest_m - 1.5 * panel.wavelength_m, 0.0)
    return min(reach_m, panel.length_m or math.inf) / 2


def _panel_parameters(panel: Antenna, method: PatternMethod, allowed: Collection[str]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    if _has_pattern_error(panel, method, allowed):
        fields["pattern_share"] = FLANK_SHARE
    if doubts.GENERIC_PATTERN in allowed and _is_generic(panel.pattern):
        fields |= {"pattern_share": GENERIC_SHARE, "pattern_margin_db": GENERIC_MARGIN_DB}
    size = size_range(panel)
    if not size.longest_m or not _has_extent(panel, allowed):
        return fields
    half_m = size.longest_m / 2
    fields |= {
        "near_field_m": _near_field_m(panel, max(size.longest_m, size.widest_m)),
        "half_size_m": half_m,
    }
    if panel.diameter_m:
        return (
            near_field.parameters(panel)
            | fields
            | {
                "extent_m": (half_m, half_m),
                "model_error": from_db(APERTURE_ERROR_DB),
            }
        )
    fields |= near_field.cylinder(panel, size.shortest_m) | {"model": records.CYLINDER}
    fields |= near_field.panel_body(panel, _body_radius_m(panel, size), half_m)
    if not panel.pattern.has_vertical:  # its full gain in all directions already bounds any length
        return fields | {"model_error": math.inf}
    # A dipole's radial field is 2/kr of its broadside one. In a stack each dipole has less of the power.
    radial_m2 = (panel.wavelength_m / math.pi) ** 2 * min(_RADIAL_GAIN / from_db(panel.gain_dbi or 0.0), 1)
    return fields | {
        "extent_m": (size.widest_m / 2, half_m),
        "radial_m2": radial_m2,
        "model_error": from_db(CYLINDER_ERROR_DB),
    }
