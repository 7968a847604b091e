"""Fitting a correction to measurements, and its error on areas that the fit did not see."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from geoemf._core.run.provenance import notify
from geoemf._core.units import FloatArray
from geoemf.coverage.comparison import Comparison
from geoemf.coverage.correction import Correction
from geoemf.coverage.sweep.beam import correction_db
from geoemf.errors import InputError

SLOPE_RANGE_DB = (-40.0, 20.0)  # the field must still fall with distance
LOSS_SHARE_RANGE = (-0.5, 1.0)  # a shadow must not turn into a gain

_LEAST_POINTS, _LEAST_SQUARES, _ENOUGH_SQUARES = 30, 5, 10
_SQUARE_SIDES_M = (10_000, 5000, 2000, 1000, 500, 250)
_SAME_PLACE_M = 25
_NEAREST_KM = 0.01
_LEAST_SCATTER_DB = 1.0
# What a slope and a share are expected to be. A term that the measurements do not settle stays near 0.
_USUAL_SLOPE_DB, _USUAL_LOSS_SHARE = 10.0, 0.5


@dataclass(frozen=True)
class Tuning:
    """In `held_out`, each point is predicted by a fit to all squares of `square_km` but its own."""

    correction: Correction
    untuned: Comparison
    held_out: Comparison
    square_km: float
    squares: int


def tune_model(untuned: Comparison, receivers_m: FloatArray, loss_db: FloatArray, case: Correction) -> Tuning:
    """`loss_db` is the model's loss beyond free space at each point. `case` says what is being tuned."""
    used = np.flatnonzero(~np.isnan(untuned.error_db))
    side_m, squares = _squares(receivers_m[used])
    places = _labels(receivers_m[used], _SAME_PLACE_M)
    weights = 1 / np.bincount(places)[places]  # a vehicle that stands still adds nothing
    points = np.array([np.maximum(untuned.distance_km, _NEAREST_KM), loss_db, -untuned.error_db])[:, used]
    predicted = untuned.predicted_dbuvm.copy()
    for square in range(squares.max() + 1):
        is_held = squares == square
        terms = _fitted(case, points[:, ~is_held], weights[~is_held]).terms
        predicted[used[is_held]] += [correction_db(terms, km, db) for km, db in points[:2, is_held].T]
    held_out = replace(untuned, predicted_dbuvm=predicted)
    correction = replace(
        _fitted(case, points, weights),
        points=len(used),
        rx_height_m=float(np.median(untuned.height_agl_m[used])),
        held_out_deviation_db=round(held_out.deviation_db or 0.0, 2),
    )
    notify("tuned-to-what-was-received")
    if held_out.rms_error_db >= untuned.rms_error_db:
        notify("tuning-does-not-help", held_out_db=held_out.rms_error_db, untuned_db=untuned.rms_error_db)
    return Tuning(correction, untuned, held_out, side_m / 1000, int(squares.max()) + 1)


def _labels(receivers_m: FloatArray, side_m: float) -> NDArray[np.intp]:
    return np.unique(np.floor(receivers_m / side_m), axis=0, return_inverse=True)[1].ravel()


def _squares(receivers_m: FloatArray) -> tuple[float, NDArray[np.intp]]:
    """The largest squares of which there are enough. Neighbouring readings share their errors."""
    for side_m in _SQUARE_SIDES_M:
        if (squares := _labels(receivers_m, side_m)).max() + 1 >= _ENOUGH_SQUARES:
            break
    if len(receivers_m) < _LEAST_POINTS or squares.max() + 1 < _LEAST_SQUARES:
        raise InputError(
            f"Tuning needs {_LEAST_POINTS} measurements in {_LEAST_SQUARES} squares of {side_m} m or more, and there "
            f"are {len(receivers_m)} in {squares.max() + 1}. Measure more widely, or compare without tuning."
        )
    return side_m, squares


def _fitted(case: Correction, points: FloatArray, weights: FloatArray) -> Correction:
    """Bounded least squares. `points` has rows of distance, loss and the correction that each point asks for."""
    from scipy.optimize import lsq_linear

    distance_km, loss_db, wanted_db = points
    scales = np.sqrt(weights)
    design = np.column_stack([np.ones(len(scales)), np.log10(distance_km), loss_db]) * scales[:, None]
    free_fit_db = design @ np.linalg.lstsq(design, wanted_db * scales)[0] / scales
    scatter_db = max(float(np.std(wanted_db - free_fit_db)), _LEAST_SCATTER_DB)
    priors = np.diag([0, scatter_db / _USUAL_SLOPE_DB, scatter_db / _USUAL_LOSS_SHARE])
    bounds = np.transpose([(-np.inf, np.inf), SLOPE_RANGE_DB, LOSS_SHARE_RANGE])
    targets = np.append(wanted_db * scales, np.zeros(3))
    offset_db, slope_db, loss_share = lsq_linear(
        np.vstack([design, priors]), targets, bounds, "bvls"
    ).x.tolist()
    return replace(
        case,
        offset_db=round(offset_db, 2),
        slope_db=round(slope_db, 2),
        loss_share=round(loss_share, 4),
        distance_km=(round(float(distance_km.min()), 3), round(float(distance_km.max()), 3)),
        loss_db=(round(float(loss_db.min()), 2), round(float(loss_db.max()), 2)),
    )
