"""map.html: a folium map with Leaflet and all data inside the one file."""

import html
import re
from pathlib import Path
from typing import Any

import folium
from xstatic.pkg import leaflet

from geoemf._core.geo.grid import Raster
from geoemf.writers import placement
from geoemf.writers.bundle import Bundle
from geoemf.writers.options import OutputOptions
from geoemf.writers.style import RASTER_OPACITY
from geoemf.writers.web import map_cells, map_features, page

_OSM_CREDIT = '© <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> contributors'
_ONLINE_MAPS = (
    {
        "title": "OpenStreetMap",
        "url": "https://tile.openstreetmap.org/{z}/{x}/{y}.png",
        "attribution": _OSM_CREDIT,
        "maxNativeZoom": 19,
    },
    {
        "title": "OpenTopoMap",
        "url": "https://{s}.tile.opentopomap.org/{z}/{x}/{y}.png",
        "attribution": f'{_OSM_CREDIT}, SRTM, © <a href="https://opentopomap.org">OpenTopoMap</a> (CC-BY-SA)',
        "maxNativeZoom": 17,
    },
)


class _Verbatim(folium.Element):
    """Text that folium does not run through Jinja, as it does all else."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self.text = text

    def render(self, **_: Any) -> str:
        return self.text


class _OfflineMap(folium.Map):
    """A map with none of folium's remote assets."""

    default_js = []  # noqa: RUF012 - folium's own declaration
    default_css = []  # noqa: RUF012
    glyphicons_css = ""

    def get_name(self) -> str:
        return "map"


def _leaflet(file_name: str) -> str:
    """Leaflet's script or styles, less their references to other files."""
    text = (Path(leaflet.BASE_DIR) / file_name).read_text(encoding="utf-8")
    return re.sub(r"//# sourceMappingURL=\S+|background-image: url\(images/[^)]*\);", "", text)


def map_content(bundle: Bundle, shade: Raster | None, options: OutputOptions) -> dict[str, Any]:
    frame = placement.centre(bundle)
    west, south, east, north = placement.bounds_near(placement.view_bounds_m(bundle), frame.crs, frame.lon)
    step_deg = 1e-7 if north - south < 0.1 else 1e-6 if north - south < 2 else 1e-5
    return {
        "view": [[south, west], [north, east]],
        "site": bundle.site and [bundle.site.lat, bundle.site.lon],
        "meridian": frame.lon,
        "step": step_deg,
        "layers": [
            map_features.layer_data(layer, frame.lon, step_deg, options.language) for layer in bundle.layers
        ],
        "rasters": map_cells.rasters_data(bundle.rasters, frame.lon),
        "rasterOpacity": RASTER_OPACITY,
        "shade": shade and map_cells.shade_data(shade, frame.lon),
        "readouts": [map_cells.readout_data(readout) for readout in bundle.readouts],
        "onlineMaps": _ONLINE_MAPS if options.online_maps else (),
    }


def write_map(path: Path, bundle: Bundle, shade: Raster | None, options: OutputOptions) -> None:
    frame = placement.centre(bundle)
    view = _OfflineMap(
        (frame.lat, frame.lon), tiles=None, zoom_control="bottomright", font_size="13px", zoom_snap=0.25
    )
    figure: Any = view.get_root()
    figure.title = html.escape(bundle.title)
    styles = page.head(_leaflet("leaflet.css"), page.asset("page.css", "map.css"))
    figure.header.add_child(_Verbatim(f"{styles}<script>{_leaflet('leaflet.js')}</script>"))
    figure.html.add_child(
        _Verbatim(page.data_element(bundle, options.language, map_content(bundle, shade, options)))
    )
    scripts = page.asset("page.js", "map_cells.js", "map_features.js", "map_readout.js", "map.js")
    figure.script.add_child(_Verbatim(scripts))
    path.write_text(figure.render(), encoding="utf-8", errors="replace")
