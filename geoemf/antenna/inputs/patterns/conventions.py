"""Where a file's angles start, and which way they run."""

from dataclasses import dataclass
from typing import get_args

from geoemf._core.units import FloatArray
from geoemf.errors import InputError, did_you_mean
from geoemf.site.tables.antenna_pattern import HorizontalConvention, VerticalConvention

# For each: the file's angle at the front horizon, and whether greater angles lie lower.
_VERTICAL = {"horizon-down": (0, 1), "horizon-up": (0, -1), "zenith": (90, 1), "nadir": (90, -1)}

HOW_TO_STATE = (
    "Look up the file's convention in the maker's data sheet, and state it beside the pattern in the site "
    'file, such as vertical_convention = "zenith" (for geoemf pattern: --vertical-convention zenith). The '
    'choices are "zenith" (0° is straight up), "nadir" (0° is straight down), "horizon-down" (0° is the '
    'horizon and 90° the ground) and "horizon-up" (90° is the sky).'
)


@dataclass(frozen=True)
class Conventions:
    """None leaves the choice to the format."""

    vertical: VerticalConvention | None = None
    horizontal: HorizontalConvention | None = None

    def __post_init__(self) -> None:
        choices = {"vertical": get_args(VerticalConvention), "horizontal": get_args(HorizontalConvention)}
        for plane, known in choices.items():
            if (word := getattr(self, plane)) not in (None, *known):
                raise InputError(f"the {plane} convention '{word}' is unknown. {did_you_mean(word, known)}")

    def over(self, default: "Conventions") -> "Conventions":
        """These, and the default where these say nothing."""
        return Conventions(self.vertical or default.vertical, self.horizontal or default.horizontal)

    def azimuths_deg(self, angles_deg: FloatArray) -> FloatArray:
        """Clockwise from boresight."""
        return -angles_deg if self.horizontal == "anticlockwise" else angles_deg

    def downward_deg(self, angles_deg: FloatArray) -> FloatArray:
        """Down from the front horizon."""
        horizon_deg, sense = _VERTICAL[self.vertical or "horizon-down"]
        return sense * (angles_deg - horizon_deg)
