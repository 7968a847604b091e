"""The objects that may stand in place of a path."""

import functools
import hashlib
from dataclasses import dataclass
from typing import Any, Protocol, runtime_checkable


@runtime_checkable
class TerrainModel(Protocol):
    """`geoemf.Terrain`, which this package lies below."""

    @property
    def locations(self) -> tuple[str, ...]: ...

    def heights_m(self, lat: Any, lon: Any, resolution_m: float = 50) -> Any: ...


def is_data_frame(value: object) -> bool:
    """Told by its attributes, so that a site file can be read without importing pandas."""
    return hasattr(value, "columns") and hasattr(value, "iloc")


@dataclass(frozen=True, eq=False, repr=False)
class Features:
    """A site's own copy of a GeoDataFrame."""

    frame: Any

    @functools.cached_property
    def digest(self) -> str:
        """SHA-256 of the coordinate system, the attributes and the geometry."""
        frame = self.frame
        digest = hashlib.sha256((frame.crs.to_wkt() if frame.crs else "").encode())
        digest.update(frame.to_wkb(hex=True).to_csv(lineterminator="\n").encode(errors="replace"))
        return digest.hexdigest()

    def __repr__(self) -> str:
        return f"a table of {len(self.frame):,} rows"
