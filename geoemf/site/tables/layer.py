"""A vector layer, named by a path or by a table that says more about it."""

from pathlib import Path
from typing import Any

from pydantic import Field, PrivateAttr

from geoemf.site.memory import Features
from geoemf.site.section import SitePath, SiteTable


class LayerSource(SiteTable):
    """`columns` maps geoemf's column names to the file's."""

    path: SitePath = Field(description="The file, archive or folder that holds the layer.")
    layer: str | None = Field(None, description="The layer's name, if the file holds several.")
    crs: str | None = Field(
        None, description="The layer's coordinate system, if the file states none or a wrong one."
    )
    encoding: str | None = Field(None, description='The code page of its text, such as "cp1250".')
    where: str | None = Field(None, description="A condition in SQL that picks the features to read.")
    columns: dict[str, str] = Field(
        default_factory=dict,
        description="The file's name for each of geoemf's columns, where it is an unusual one.",
    )
    _features: Features | None = PrivateAttr(default=None)

    @property
    def features(self) -> Features | None:
        """The GeoDataFrame that stands in place of a file. `path` then only names its key, for messages."""
        return self._features

    def holding(self, features: Features, key: str) -> "LayerSource":
        """The same description, of a layer in memory."""
        source = self.model_copy(update={"path": Path(f"[data] {key}")})
        source._features = features
        return source

    def as_typed(self) -> dict[str, Any]:
        return super().as_typed() | ({"path": self._features} if self._features else {})
