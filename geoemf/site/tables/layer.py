"""A vector layer, named by a path or by a table that says more about it."""

from pathlib import Path
from typing import Any, Literal

from pydantic import Field, PrivateAttr

from geoemf.site.memory import Features
from geoemf.site.section import SitePaths, SiteTable


class LayerSource(SiteTable):
    """`columns` maps geoemf's column names to the file's."""

    paths: SitePaths = Field(
        alias="path",
        min_length=1,
        description="The file, archive or folder that holds the layer, or a list of them that are its tiles.",
    )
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
    height_unit: Literal["m", "ft", "us-ft"] | None = Field(
        None, description="The unit of the buildings' heights. A layer that is mapped in feet must state it."
    )
    _features: Features | None = PrivateAttr(default=None)

    @property
    def path(self) -> Path:
        """The layer's file, or the first of its tiles."""
        return self.paths[0]

    def of_file(self, path: Path) -> "LayerSource":
        """The same description, of one file."""
        return self.model_copy(update={"paths": (path,)})

    @property
    def features(self) -> Features | None:
        """The GeoDataFrame that stands in place of a file. `path` then only names its key, for messages."""
        return self._features

    def holding(self, features: Features, key: str) -> "LayerSource":
        """The same description, of a layer in memory."""
        source = self.of_file(Path(f"[data] {key}"))
        source._features = features
        return source

    def as_typed(self) -> dict[str, Any]:
        return super().as_typed() | {"path": self._features or (self.paths if self.paths[1:] else self.path)}
