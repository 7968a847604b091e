"""What the kernels take and give. Positions are east, north and up in metres, in any one frame."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Records = NDArray[Any]
Record = Any
# A box: its centre, then its half sizes. With no size it is a point, and a bound over it is the value there.
Cell = tuple[float, float, float, float, float, float]

NEAREST_M = 0.01  # ranges are never taken as shorter, so that a source inside a building gives a number

# The model inside a source's near field.
FAR_FIELD, POINT_SOURCE, CYLINDER, ELEMENTS, APERTURE = range(5)

# A source, or a panel of an array.
RADIATOR = np.dtype(
    [
        ("position_m", "f8", 3),
        ("rotation", "f8", (3, 3)),  # into its own right, forward and up
        ("table", "i8", 4),  # start in SourceField.tables, row length, and steps of elevation and of azimuth
        ("negated_table", "i8"),  # start of the table whose least is minus the greatest attenuation
        ("feed", "c16"),
        ("ends_polarization", "i8"),
        ("strength_w", "f8"),  # the power density at 1 m in the main beam, with reflection and time averaging
        ("cap_db", "f8"),
        ("heating_per_wm2", "f8"),
        ("stimulation_per_wm2", "f8"),
        ("average_factor", "f8"),
        ("group", "i8"),
        ("wavelength_m", "f8"),
        ("body_radius_m", "f8"),  # of the upright cylinder that holds the antenna
        ("body_half_height_m", "f8"),
        ("model", "i8"),
        ("near_field_m", "f8"),
        ("half_size_m", "f8"),
        ("beam_slopes", "f8", 2),  # tangents of the least and the greatest downtilt
        ("slant", "f8"),  # range along the beam for each metre from the axis
        ("transition_m", "f8"),  # r0 of the cylindrical model
        ("near_factor", "f8"),  # cylinder: 4π/12 for a sector; aperture: the tube's density over strength_w
        ("elements", "i8", 2),  # their range in SourceField.elements
        # What the doubts about it allow. All are 0 for a source as it is stated.
        ("place_doubt_m", "f8", 3),  # it may be this far off either way: east, north and up
        ("pattern_share", "f8"),  # the attenuation may be less by this share, and by the margin
        ("pattern_margin_db", "f8"),
        ("extent_m", "f8", 2),  # the radius and half length within which it radiates, in its own frame
        ("radial_m2", "f8"),  # over r⁴, the density of the radial field, which fills the pattern's nulls
        ("model_error", "f8"),  # a factor on the near-field model's greatest density
        ("feed_error", "f8"),  # the share by which the field of each panel of an array may differ
    ],
    align=True,
)

FINDING = np.dtype(
    [
        ("quotient", "f8"),
        ("bound", "f8"),
        ("point_m", "f8", 3),
        ("density_wm2", "f8"),
        ("main_source", "i8"),
        ("model", "i8"),
        ("is_reactive", "?"),
    ],
    align=True,
)


class SourceField(NamedTuple):
    """Sources under one class of limits."""

    sources: Records
    elements: Records
    tables: NDArray[np.float32]
    background_heating: float
    background_stimulation: float


class Goal(NamedTuple):
    """A search may end once its bound is down to `settle_below`, or it has found over `settle_above`.

    A bound need come no nearer to what was found than a factor: `fine_slack` above 0.1, and `slack` down to 0.01.
    """

    settle_below: float
    settle_above: float
    most_splits: int
    slack: float = 1.05
    fine_slack: float = 1.008
