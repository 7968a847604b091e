"""Shapes drawn as SVG with the bundle's symbols, on a sheet measured in millimetres."""

from typing import Any

import shapely

from geoemf.writers.style import Symbol

PAGE_WIDTH_MM = 170.0
MM_PER_INCH = 25.4
MM_PER_PT = MM_PER_INCH / 72
LINE_MM_PER_PX = 0.6 * MM_PER_PT  # a screen's line widths look heavy on paper
MARKER_MM_PER_PX = 0.25

# Each is drawn from the marker's centre, and reaches {r} from it.
_MARKERS = {
    "circle": "m-{r} 0a{r} {r} 0 1 0 {d} 0a{r} {r} 0 1 0 -{d} 0z",
    "triangle": "m0 {r}l{r} -{d}h-{d}z",
    "square": "m-{r} -{r}h{d}v{d}h-{d}z",
    "diamond": "m0 {r}l{r} -{r}l-{r} -{r}l-{r} {r}z",
}
_DIAMOND_GROWTH = 2**0.5  # a square stood on its corner


class Sheet:
    """The origin is the lower left corner. What is drawn later lies on top."""

    def __init__(self, width_mm: float, height_mm: float) -> None:
        self.size_mm = width_mm, height_mm
        self._paths: list[str] = []

    def draw(self, geometries: Any, symbol: Symbol) -> None:
        """Points, lines and polygons alike."""
        parts = shapely.get_parts(shapely.get_parts(geometries))
        parts = parts[~shapely.is_empty(parts)]
        points, lines, polygons = (
            parts[shapely.get_dimensions(parts) == dimension] for dimension in range(3)
        )
        rings = shapely.get_rings(shapely.orient_polygons(polygons))
        self._add("".join(f"M{_coordinates(ring)}z" for ring in rings), symbol, symbol.fill)
        self._add("".join(f"M{_coordinates(line)}" for line in lines), symbol, None)
        size_mm = symbol.size_px * MARKER_MM_PER_PX * (_DIAMOND_GROWTH if symbol.marker == "diamond" else 1)
        marker = _MARKERS[symbol.marker].format(r=f"{size_mm / 2:.3f}", d=f"{size_mm:.3f}")
        for point in points:
            self._add(f"M{_coordinates(point)}{marker}", symbol, symbol.fill)

    def _add(self, outline: str, symbol: Symbol, fill: str | None) -> None:
        if not outline:
            return
        pen_mm = symbol.width_px * LINE_MM_PER_PX
        dashes = f' stroke-dasharray="{4 * pen_mm:.3f} {2 * pen_mm:.3f}"' if symbol.dashed else ""
        self._paths.append(
            f'<path d="{outline}" fill="{fill or "none"}" fill-opacity="{symbol.fill_opacity}" '
            f'stroke="{symbol.colour}" stroke-width="{pen_mm:.3f}"{dashes}/>'
        )

    def svg(self) -> bytes:
        width, height = (f"{side_mm:.3f}" for side_mm in self.size_mm)
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}mm" height="{height}mm" '
            f'viewBox="0 0 {width} {height}">'
            f'<g transform="matrix(1 0 0 -1 0 {height})" stroke-linejoin="round">{"".join(self._paths)}</g></svg>'
        ).encode("ascii")


def _coordinates(geometry: Any) -> str:
    return " ".join(map("{:.2f}".format, shapely.get_coordinates(geometry).ravel().tolist()))
