"""What a command hands to the writers. Every file is made from one bundle, so their figures agree.

Titles and labels are phrases of the catalogue, which `language.translated` words in the reader's language.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Protocol

from numpy.typing import NDArray

from geoemf._core.geo.geodesy import LocalFrame
from geoemf._core.geo.grid import Grid, Raster
from geoemf._core.run.provenance import Provenance
from geoemf._core.units import FloatArray
from geoemf.writers.options import OutputOptions
from geoemf.writers.style import Ramp, Style

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from pandas import DataFrame


class Relief(Protocol):
    """A terrain model, as far as maps need one."""

    def on_grid(self, grid: Grid) -> Raster: ...


@dataclass(frozen=True)
class VectorLayer:
    """A layer of layers.gpkg, in any CRS, with or without Z. An empty one keeps its `kind`."""

    name: str
    title: str
    kind: Literal["point", "line", "polygon"]
    features: GeoDataFrame
    style: Style = field(default_factory=Style)
    frames_view: bool = True  # the first view holds every visible layer that has this set


@dataclass(frozen=True)
class Blocks:
    """A raster too large for memory. `read` yields the first row, first column and values of each block.

    Blocks do not overlap. Cells in none of them have no result.
    """

    grid: Grid
    read: Callable[[], Iterable[tuple[int, int, NDArray[Any]]]]


@dataclass(frozen=True)
class RasterLayer:
    """`<name>.tif`. Floats are written as float32 with NaN for no result; integers need their `nodata`.

    A click on the map reads out the cell, rounded to `decimals`, or its label in a categorical ramp.
    """

    name: str
    title: str
    raster: Raster
    ramp: Ramp
    unit: str = ""
    decimals: int = 0
    nodata: int | None = None
    hidden: bool = False
    tags: Mapping[str, str] = field(default_factory=dict)  # metadata of the GeoTIFF
    blocks: Blocks | None = None  # what the GeoTIFF holds, where `raster` is only an overview for maps


@dataclass(frozen=True)
class RadialReadout:
    """A quantity that a click reads out, tabulated round the site: `values[azimuth, distance]`.

    Azimuths and distances rise. The map interpolates linearly in azimuth and in the logarithm of distance,
    and shows nothing beyond the ends of `distances_km` or where a value is NaN.
    """

    label: str
    unit: str
    azimuths_deg: FloatArray
    distances_km: FloatArray
    values: FloatArray
    decimals: int = 1


@dataclass(frozen=True)
class Mesh:
    """A closed surface. Vertices are east, north and height in the scene's frame; faces are triangles."""

    label: str
    vertices_m: FloatArray
    faces: NDArray[Any]
    colour: str


@dataclass(frozen=True)
class Mast:
    """An antenna and the pole under it, in the scene's frame. `azimuth_deg` is None for an omni."""

    name: str
    east_m: float
    north_m: float
    base_m: float
    antenna_m: float
    azimuth_deg: float | None = None


@dataclass(frozen=True)
class Skin:
    """Triangles that take the place of some buildings' plain walls and roofs, as [triangle, corner, axis].

    `rows` are their buildings' places in the layer, and `values` are coloured by the layer's classes.
    """

    triangles_m: FloatArray
    rows: NDArray[Any]
    values: FloatArray


@dataclass(frozen=True)
class Scene:
    """The 3D view: metres east and north of the bundle's `site`, and heights on the terrain model's datum.

    `ground` is a raster of heights in the site's frame, or one height where the ground was taken as flat.
    `buildings` needs an extrusion in its style, which also gives the colours and the read-out.
    The view reaches `radius_m` from the site each way.
    """

    ground: Raster | float
    radius_m: float
    masts: tuple[Mast, ...] = ()
    zones: tuple[Mesh, ...] = ()
    buildings: VectorLayer | None = None
    skin: Skin | None = None


@dataclass(frozen=True)
class Verdict:
    """What a reader must see first. It heads each page and stays in view on a phone, so keep it short.

    `headline` is one sentence, and `details` are a few more. The tone is "doubt" wherever a check is incomplete.
    """

    tone: Literal["good", "bad", "doubt"]
    headline: str
    details: tuple[str, ...] = ()


@dataclass(frozen=True)
class Bundle:
    """The results of a command. Layers and rasters are listed from the top down, layers over rasters."""

    command: str
    title: str  # the user's name for the site; never translated
    summary: Mapping[str, Any]  # top-level keys of summary.json; NumPy values and dataclasses are fine
    provenance: Provenance
    models: tuple[str, ...] = ()
    subtitle: str = ""  # what the map shows
    verdict: Verdict | None = None
    facts: tuple[tuple[str, str], ...] = ()  # a few headline figures for the pages: label, value with unit
    notice: str = ""  # shown on every map, such as that the data are invented
    credits: tuple[str, ...] = ()  # attribution of the input data
    tables: Mapping[str, DataFrame] = field(default_factory=dict)  # <name>.csv, and a sheet each
    layers: tuple[VectorLayer, ...] = ()
    rasters: tuple[RasterLayer, ...] = ()
    terrain: Relief | Raster | None = None  # for the hillshade; a model is read over the map's extent
    site: LocalFrame | None = None  # a click reads out distance and bearing from here
    readouts: tuple[RadialReadout, ...] = ()
    scene: Scene | None = None  # scene.html, and the solids of the KMZ
    files: Mapping[str, Callable[[Path], object]] = field(default_factory=dict)  # name: writer of that path
    report: Callable[[Path, Bundle, OutputOptions], object] | None = None  # writer of report.pdf

    def __post_init__(self) -> None:
        """Fetched data that the run has read is always credited, and only once."""
        fetched = [source.full_credit for source in self.provenance.sources]
        others = [credit for credit in self.credits if not any(credit in whole for whole in fetched)]
        object.__setattr__(self, "credits", tuple(dict.fromkeys([*others, *fetched])))
