"""[data]: the files that describe the site's surroundings."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, ValidationInfo

from geoemf.site.section import SitePath, SitePaths, SiteTable
from geoemf.site.tables.layer import LayerSource


def _path_or_table(value: Any, info: ValidationInfo) -> Any:
    if isinstance(value, LayerSource):
        return value
    return {"encoding": info.data.get("encoding")} | (value if isinstance(value, dict) else {"path": value})


Layer = Annotated[LayerSource, BeforeValidator(_path_or_table)]


class DataSection(SiteTable):
    """Everything is optional: a command does what the given data allows."""

    encoding: str | None = None  # first, so that the layers below can take it over
    dtm: SitePaths = ()
    dtm_crs: str | None = None
    dtm_unit: Literal["m", "ft", "us-ft"] | None = None
    sea_tiles: tuple[str, ...] = ()
    p1546_curves: SitePath | None = None
    sea: Layer | None = None
    settlements: Layer | None = None
    gazetteer: SitePath | None = None
    population_grid: SitePath | None = None
    population_spread: Literal["auto", "area", "buildings"] = "auto"
    border: Layer | None = None
    target_area: Layer | None = None
    roads: Layer | None = None
    buildings: Layer | None = None
    stations: SitePaths = ()
    points: SitePath | None = None
    notice: str | None = None  # a credit or a caveat that every map and report shows
