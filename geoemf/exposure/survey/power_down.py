"""How far each antenna must be turned down while someone works at a place."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from geoemf._core.run.progress import check_cancel
from geoemf._core.units import FloatArray
from geoemf.exposure.bounds import DECIDE, Findings, prove
from geoemf.exposure.case import CheckedSolids, ExposureCase
from geoemf.exposure.field.sources import scaled
from geoemf.exposure.kernels.records import Goal, SourceField
from geoemf.exposure.solids import Solids

_TOLERANCE_DB = 0.1
_ALONE = Goal(0.01, math.inf, 200, 1.3, 1.1)
_TOGETHER = DECIDE._replace(most_splits=600)


def alone(field: SourceField, solids: Solids, goal: Goal = _ALONE) -> Iterator[Findings]:
    """What each source causes with no other, and with no background."""
    for row in range(len(field.sources)):
        own = field._replace(
            sources=field.sources[row : row + 1], background_heating=0.0, background_stimulation=0.0
        )
        yield prove(own, solids, goal)


def power_down_rows(case: ExposureCase, place: CheckedSolids, class_name: str) -> Iterator[dict[str, Any]]:
    """A row for each antenna. `place` is one or more solids of one owner, which are all to be clear.

    The strongest antennas are turned down to a common level, so that the weak ones can stay as they are.
    One that is within a wavelength is switched off, since no model holds there.
    """
    field = case.worst.field_for(class_name, "" if place.owners is None else place.owners[0])
    each = list(alone(field, place.solids))
    bounds = np.array([findings.bound.max() for findings in each])
    is_on = ~np.array([findings.is_reactive.any() for findings in each])

    def factors_at(level: float) -> FloatArray:
        return is_on * np.minimum(level / np.maximum(bounds, 1e-30), 1)

    def is_met(level: float) -> bool:
        check_cancel()
        return bool((prove(scaled(field, factors_at(level)), place.solids, _TOGETHER).bound <= 1).all())

    enough = too_much = float(bounds.max())
    if not is_met(too_much):
        # Even the sum of amplitudes is met at this level, unless the background fills the limit.
        room = (1 - max(math.sqrt(field.background_heating), field.background_stimulation)) ** 2
        enough = min(max(room, 1e-6) / len(bounds) ** 2, too_much)
        while too_much > enough * 10 ** (_TOLERANCE_DB / 10):
            middle = math.sqrt(enough * too_much)
            enough, too_much = (middle, too_much) if is_met(middle) else (enough, middle)
    for antenna, bound, factor in zip(case.sources.antennas, bounds, factors_at(enough), strict=True):
        yield {
            "class": class_name,
            "antenna": antenna.name,
            "quotient_bound": bound,
            "power_factor": factor,
            "reduction_db": math.ceil(-100 * math.log10(factor) - 1e-9) / 10 + 0.0 if factor else math.nan,
            "switch_off": not factor,
        }
