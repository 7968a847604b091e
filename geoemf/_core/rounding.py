"""Rounding to the safe side."""

from typing import Any

import numpy as np


def up(values: Any, decimals: Any) -> Any:
    """Rounded up, but for the last bits of a float."""
    return np.ceil(values * 10.0**decimals - 1e-7) / 10.0**decimals + 0.0


def down(values: Any, decimals: Any) -> Any:
    return 0.0 - up(-values, decimals)
