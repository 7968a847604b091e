"""Rec. ITU-R P.1812-8: the loss over a terrain profile, 30 MHz to 6 GHz.

Equation numbers are those that the ITU's reference implementation cites. It mixes two numberings from (71) on, so
those may differ by a few from the Recommendation's text.
"""

from geoemf.propagation.p1812.prediction import basic_loss, field_dbuvm, loss_steps
from geoemf.propagation.p1812.totals import COASTAL_LAND, INLAND, SEA

__all__ = ["COASTAL_LAND", "INLAND", "SEA", "basic_loss", "field_dbuvm", "loss_steps"]
