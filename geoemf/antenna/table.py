"""The one form of every pattern: attenuation on an even grid of angles, bilinear in dB (see lookup.py)."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geoemf._core.units import FloatArray
from geoemf.antenna.lookup import fill_attenuations_db

STEPS_DEG = (1.0, 0.5, 0.25, 0.2, 0.1)
DEEPEST_NULL_DB = 60.0  # what a field of zero counts as
_SAMPLES_AT_ONCE = 500_000


def rotation_matrix(azimuth_deg: float, downtilt_deg: float) -> FloatArray:
    """Its rows are the antenna's right, forward and up, each as (east, north, up)."""
    sin_a, cos_a = math.sin(math.radians(azimuth_deg)), math.cos(math.radians(azimuth_deg))
    sin_t, cos_t = math.sin(math.radians(downtilt_deg)), math.cos(math.radians(downtilt_deg))
    return np.array(
        [[cos_a, -sin_a, 0.0], [sin_a * cos_t, cos_a * cos_t, -sin_t], [sin_a * sin_t, cos_a * sin_t, cos_t]]
    )


def azimuth_nodes_deg(step_deg: float) -> FloatArray:
    """0° to 360°, both included."""
    return np.linspace(0, 360, round(360 / step_deg) + 1)


def elevation_nodes_deg(step_deg: float) -> FloatArray:
    """-90° to +90°, both included."""
    return np.linspace(-90, 90, round(180 / step_deg) + 1)


def step_at_most_deg(wanted_deg: float) -> float:
    """The coarsest usual step that is as fine as wanted, or else the finest."""
    return next((step for step in STEPS_DEG if step <= wanted_deg), STEPS_DEG[-1])


def step_through_deg(angles_deg: ArrayLike) -> float:
    """The coarsest usual step that has a node at each of the angles, or else the finest."""
    for step in STEPS_DEG:
        nodes = np.asarray(angles_deg) / step
        if np.all(np.abs(nodes - np.round(nodes)) < 1e-7):
            return step
    return STEPS_DEG[-1]


@dataclass(frozen=True, eq=False)
class PatternTable:
    """`attenuation_db[row, column]` below the stated gain, never negative. Tables are shared: do not write."""

    attenuation_db: FloatArray

    def __post_init__(self) -> None:
        object.__setattr__(self, "attenuation_db", np.ascontiguousarray(self.attenuation_db, dtype=float))

    @property
    def elevation_step_deg(self) -> float:
        return 180 / (self.attenuation_db.shape[0] - 1)

    @property
    def azimuth_step_deg(self) -> float:
        return 360 / (self.attenuation_db.shape[1] - 1)

    def toward(
        self, azimuth_deg: ArrayLike, elevation_deg: ArrayLike, rotation: FloatArray | None = None
    ) -> FloatArray:
        """Attenuation at world angles, or with no rotation at the antenna's own. Arrays broadcast."""
        azimuths, elevations = np.broadcast_arrays(
            np.asarray(azimuth_deg, float), np.asarray(elevation_deg, float)
        )
        out = np.empty(azimuths.size)
        turned = np.eye(3) if rotation is None else rotation
        fill_attenuations_db(self.attenuation_db, turned, azimuths.flatten(), elevations.flatten(), out)
        return out.reshape(azimuths.shape)

    def directivity_dbi(self) -> float:
        """The peak over the mean on the sphere."""
        azimuths = azimuth_nodes_deg(min(self.azimuth_step_deg, 1.0))[:-1]
        elevations = elevation_nodes_deg(min(self.elevation_step_deg, 0.5))
        power = 10 ** (-self.toward(azimuths, elevations[:, None]) / 10)
        return 10 * math.log10(power.max() / mean_on_sphere(power, elevations))


def mean_on_sphere(values: FloatArray, elevations_deg: FloatArray) -> float:
    """Of values on even rows of elevation and even columns of azimuth, with no column twice."""
    return float(np.average(values.mean(axis=1), weights=np.cos(np.radians(elevations_deg))))


def tabulate(
    attenuation_db: Callable[[FloatArray, FloatArray], FloatArray],
    azimuth_step_deg: float,
    elevation_step_deg: float,
) -> PatternTable:
    """A table that errs toward less attenuation than a function of (azimuths, a column of elevations)."""
    azimuths, elevations = (
        azimuth_nodes_deg(azimuth_step_deg / 2),
        elevation_nodes_deg(elevation_step_deg / 2),
    )
    strips = []
    for strip in np.array_split(elevations, math.ceil(azimuths.size * elevations.size / _SAMPLES_AT_ONCE)):
        sampled = np.broadcast_to(attenuation_db(azimuths, strip[:, None]), (strip.size, azimuths.size))
        strips.append(_halved_from_below(np.clip(sampled, 0, 100).T).T)
    values = _halved_from_below(np.concatenate(strips))
    values[:, 0] = values[:, -1] = np.minimum(values[:, 0], values[:, -1])
    return PatternTable(values)


def _halved_from_below(samples: FloatArray) -> FloatArray:
    """Every other row, lowered where the straight line between two would pass above the row left out.

    Only the weaker end drops, so a null cannot drag its neighbour down. It drops by four times the excess,
    which makes the line a tangent of the parabola through the three samples.
    """
    first, middle, last = samples[:-2:2], samples[1::2], samples[2::2]
    drop = 4 * np.maximum((first + last) / 2 - middle, 0)
    least = np.minimum(np.minimum(first, last), middle)
    nodes = samples[::2].copy()
    nodes[:-1] = np.maximum(first - drop, least)
    nodes[1:] = np.minimum(nodes[1:], np.maximum(last - drop, least))
    return nodes
