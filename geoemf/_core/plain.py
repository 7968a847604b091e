"""Results as the plain values that JSON holds."""

import dataclasses
import datetime
import enum
import math
from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

import numpy as np


def plain(value: Any) -> Any:
    """Dictionaries, lists, text and finite numbers. What is missing or not finite becomes None."""
    if type(value) in (str, int, bool):
        return value
    if isinstance(value, enum.Enum):
        return plain(value.value)
    if isinstance(value, np.float32):
        return plain(float(str(value)))  # 0.1, not 0.10000000149
    if isinstance(value, np.generic):
        return plain(value.item())
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if type(value).__name__ in ("NAType", "NaTType"):  # by name, so that pandas need not be imported
        return None
    if isinstance(value, Mapping):
        return {str(plain(key)): plain(entry) for key, entry in value.items()}
    if dataclasses.is_dataclass(value):
        return {field.name: plain(getattr(value, field.name)) for field in dataclasses.fields(value)}
    if isinstance(value, PurePath | datetime.date):
        return str(value)
    return [plain(entry) for entry in value]
