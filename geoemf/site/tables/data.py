"""[data]: the files that describe the site's surroundings."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)

from geoemf.site.editing import own_copy
from geoemf.site.memory import Features, TerrainModel
from geoemf.site.section import Number, SitePath, SitePaths, SiteTable
from geoemf.site.tables.layer import LayerSource


def _path_or_table(value: Any, info: ValidationInfo) -> Any:
    if isinstance(value, LayerSource):
        return value
    table = {"encoding": info.data.get("encoding")} | (value if isinstance(value, dict) else {"path": value})
    features = own_copy(table.get("path"))
    if not isinstance(features, Features):
        return table
    if getattr(features.frame, "active_geometry_name", None) is None:
        raise ValueError("this table has no geometry. Give a GeoDataFrame, or a path.")
    return LayerSource.model_validate(table | {"path": "."}).holding(features, info.field_name or "")


def _unless_terrain(value: Any, as_paths: ValidatorFunctionWrapHandler) -> Any:
    return value if isinstance(value, TerrainModel) else as_paths(value)


if TYPE_CHECKING:
    TerrainSource = tuple[Path, ...] | TerrainModel
else:
    TerrainSource = Annotated[SitePaths, WrapValidator(_unless_terrain)]
Layer = Annotated[LayerSource, BeforeValidator(_path_or_table)]


class DataSection(SiteTable):
    """Everything is optional: a command does what the given data allows."""

    encoding: str | None = Field(
        None, description='The code page of the files that are not Unicode, such as "cp1250".'
    )  # first, so that the layers below can take it over
    dtm: TerrainSource = Field(
        (), description="The terrain model: a raster, a folder of rasters, or a list of these."
    )
    dtm_crs: str | None = Field(None, description="The terrain's coordinate system, if its files state none.")
    dtm_unit: Literal["m", "ft", "us-ft"] | None = Field(
        None, description="The unit of the terrain's heights, if its files state none or a wrong one."
    )
    dtm_geoid_m: Number | None = Field(
        None,
        ge=-120,
        le=120,
        description="The geoid's height above the ellipsoid in m, which is taken off terrain "
        "that states heights above the ellipsoid.",
    )
    sea_tiles: tuple[str, ...] = Field((), description="One-degree tiles that are open sea, such as N42E007.")
    p1546_curves: SitePath | None = Field(None, description="Your copy of the ITU's tables of P.1546 curves.")
    sea: Layer | None = Field(None, description="Polygons of the sea.")
    settlements: Layer | None = Field(
        None, description="Polygons or points of settlements, with their names and populations."
    )
    gazetteer: SitePath | None = Field(
        None, description="A table of populations, which is joined to the settlements."
    )
    population_grid: Layer | None = Field(
        None, description="The people in each cell: rasters, or polygons with a population column."
    )
    population_spread: Literal["auto", "area", "buildings"] = Field(
        "auto",
        description="Where a settlement's people are taken to live: over its area, or in its buildings.",
    )
    border: Layer | None = Field(None, description="The outline of the station's own country.")
    target_area: Layer | None = Field(None, description="The area that the licence is for.")
    roads: Layer | None = Field(None, description="Lines of roads, on which reference points are proposed.")
    buildings: Layer | None = Field(None, description="Buildings with their heights and uses.")
    stations: SitePaths = Field((), description="Lists of other transmitters, as tables or ITU notice files.")
    points: SitePath | None = Field(None, description="A table of places at which exposure is checked.")
    notice: str | None = Field(None, description="A credit or a caveat that every map and report shows.")

    @model_validator(mode="after")
    def _open_terrain_keeps_its_header(self) -> Self:
        if isinstance(self.dtm, TerrainModel) and (self.dtm_crs or self.dtm_unit or self.dtm_geoid_m):
            raise ValueError(
                "dtm_geoid_m, dtm_crs and dtm_unit apply to paths. For a Terrain, give them to Terrain.open."
            )
        return self

    @property
    def dtm_paths(self) -> tuple[Path, ...]:
        """The terrain's files and folders, whether or not it is open already."""
        return self.dtm if isinstance(self.dtm, tuple) else tuple(map(Path, self.dtm.locations))
