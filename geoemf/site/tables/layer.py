"""A vector layer, named by a path or by a table that says more about it."""

from pydantic import Field

from geoemf.site.section import SitePath, SiteTable


class LayerSource(SiteTable):
    """`columns` maps geoemf's column names to the file's."""

    path: SitePath
    layer: str | None = None
    crs: str | None = None
    encoding: str | None = None
    where: str | None = None
    columns: dict[str, str] = Field(default_factory=dict)
