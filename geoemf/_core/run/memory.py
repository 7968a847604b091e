"""Refusing a job that cannot fit. Linux promises memory that it lacks, and then kills the process unannounced."""

import math
import os
from contextlib import suppress
from pathlib import Path

from geoemf.errors import InputError

_CONTAINER_LIMIT = Path("/sys/fs/cgroup/memory.max")


def installed_bytes() -> float:
    """Infinite where the system does not tell. Windows raises MemoryError when it runs out."""
    limits = [math.inf]
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    with suppress(ValueError, OSError):
        limits.append(int(_CONTAINER_LIMIT.read_bytes()))
    return min(limit for limit in limits if limit > 0)


def require_room(cells: float, least_bytes_per_cell: float) -> None:
    """Refuse a raster that needs more than all of the memory."""
    needed, installed = cells * least_bytes_per_cell, installed_bytes()
    if needed > installed:
        raise InputError(
            f"A raster of {cells:,.0f} cells needs at least {needed / 1e9:.1f} GB of memory, and this computer "
            f"has {installed / 1e9:.1f} GB. Use a coarser resolution or a smaller area."
        )
