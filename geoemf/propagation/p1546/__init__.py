"""Rec. ITU-R P.1546-6: field strength from empirical curves, 30 to 4000 MHz and up to 1000 km.

Kernels that need the model call `mixed_kernels.mixed_field` or `path_kernels.path_field`.
"""

from geoemf.propagation.p1546.curves import Curves, closed_form_curves
from geoemf.propagation.p1546.path_kernels import Steps
from geoemf.propagation.p1546.prediction import Path, Prediction, Receiver, curve_field, predict
from geoemf.propagation.p1546.profile import path_from_profile, predict_from_profile

__all__ = [
    "Curves",
    "Path",
    "Prediction",
    "Receiver",
    "Steps",
    "closed_form_curves",
    "curve_field",
    "path_from_profile",
    "predict",
    "predict_from_profile",
]
