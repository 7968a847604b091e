"""The maps of a plan."""

from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from geoemf.plan.calculation import Plan
from geoemf.writers import palette, placement
from geoemf.writers.bundle import Bundle, VectorLayer
from geoemf.writers.pdf.document import Picture
from geoemf.writers.pdf.maps import Atlas, layer_named, restyled, selected
from geoemf.writers.pdf.translation import Wording
from geoemf.writers.style import Style, Symbol

_HEIGHT_MM = 162
_RING_HEIGHT_MM = 148
_TOWNS_IN_THE_RING = 3
_BY_NOISE = ("emin", "urban", "city")
_BY_INTERFERENCE = ("service", "service_without_image")
_OUTLINE = Symbol(palette.GREY, width_px=0.5)
_DOT = Symbol(palette.INK, palette.WHITE, width_px=0.7, size_px=5)


class PlanMaps:
    """Each takes its scale from what it is about."""

    def __init__(self, plan: Plan, bundle: Bundle, say: Wording) -> None:
        self._plan, self._bundle, self._say = plan, bundle, say
        self._whole = self._atlas_of(*self._layers("contours", "target_area"))
        self._settlements = self._all_settlements()

    def _atlas_of(self, *layers: VectorLayer | None) -> Atlas:
        framed = replace(self._bundle, layers=tuple(filter(None, layers)))
        return Atlas(self._bundle, placement.view_bounds_m(framed), _HEIGHT_MM, has_relief=True)

    def _layers(self, *names: str) -> list[VectorLayer | None]:
        return [layer_named(self._bundle, name) for name in names]

    def _contours(self, *names: str) -> VectorLayer | None:
        return selected(layer_named(self._bundle, "contours"), "contour", names)

    def _served_contours(self) -> VectorLayer | None:
        """The Emin contour too, unless it is the same line."""
        return self._contours(
            *_BY_INTERFERENCE, *([] if self._plan.service_area.is_noise_limited else ["emin"])
        )

    def _all_settlements(self) -> VectorLayer | None:
        """Also those beyond the contours, by which a reader finds the place."""
        if self._plan.population is None or not len(features := self._plan.population.settlements):
            return None
        style = Style(_OUTLINE, label_column="name", label_rank_column="population")
        layer = VectorLayer("settlements", self._say.bare("settlements"), "polygon", features, style)
        return _as_dots(layer) if (shapely.get_dimensions(features.geometry.to_numpy()) == 0).any() else layer

    def _over_settlements(
        self, atlas: Atlas, *layers: VectorLayer | None, below: VectorLayer | None = None
    ) -> Picture:
        site, border = self._layers("site", "border")
        return atlas.map([site, *layers, border, self._settlements, below], self._say)

    def emin(self) -> Picture:
        return self._over_settlements(self._whole, self._contours(*_BY_NOISE), *self._layers("target_area"))

    def service(self) -> Picture:
        stations, target, served = self._layers("stations", "target_area", "settlements")
        above = [
            restyled(stations, label_column="name"),
            _with_filled_service(self._served_contours()),
            target,
        ]
        served = restyled(served, label_column=None)
        atlas = self._atlas_of(self._contours("service"))
        if served and served.kind == "point":
            return self._over_settlements(atlas, *above, served)
        return self._over_settlements(atlas, *above, below=served)

    def shadow(self) -> Picture:
        return self._over_settlements(self._whole, self._served_contours(), below=self._layers("shadow")[0])

    def reference_points(self) -> Picture:
        points, target = self._layers("reference_points", "target_area")
        are_served = self._plan.contours["service"].polygon.contains(
            shapely.multipoints(placement.geometries_in(points, self._plan.frame.crs)) if points else None
        )
        atlas = self._atlas_of(points, self._contours("service" if are_served else "emin"))
        return self._over_settlements(atlas, points, self._served_contours(), target)

    def points_compared(self) -> Picture:
        points, frame = self._plan.test_points, self._plan.frame
        east_m, north_m = frame.to_local(np.append(points.lat, frame.lat), np.append(points.lon, frame.lon))
        bounds_m = (east_m.min(), north_m.min(), east_m.max(), north_m.max())
        site, tested, stations, border = self._layers("site", "test_points", "stations", "border")
        towns = self._settlements and _as_dots(
            replace(
                self._settlements,
                features=self._settlements.features.nlargest(_TOWNS_IN_THE_RING, "population"),
            )
        )
        layers = [site, _with_bearings(tested), restyled(stations, label_column="name"), towns]
        atlas = Atlas(self._bundle, bounds_m, _RING_HEIGHT_MM, has_relief=False)
        return atlas.map([*layers, self._contours("emin"), border], self._say)


def _with_filled_service(contours: VectorLayer | None) -> VectorLayer | None:
    """So that the served side of the line is plain where the Emin contour runs off the map."""

    def filled(member: Any) -> Any:
        symbol = replace(member.symbol, fill=member.symbol.colour, fill_opacity=0.15)
        return replace(member, symbol=symbol) if member.value == "service" else member

    return contours and restyled(contours, classes=tuple(map(filled, contours.style.classes)))


def _as_dots(layer: VectorLayer) -> VectorLayer:
    dots = shapely.point_on_surface(layer.features.geometry.to_numpy())
    features = layer.features.set_geometry(dots, crs=layer.features.crs)
    return replace(layer, kind="point", features=features, style=replace(layer.style, symbol=_DOT))


def _with_bearings(points: VectorLayer | None) -> VectorLayer | None:
    """Every third point of the ring is named by its radial."""
    if points is None:
        return None
    table = points.features
    is_named = (table["kind"] != "border") & (table["azimuth_deg"] % 30 == 0)
    named = table.assign(bearing=np.where(is_named, table["azimuth_deg"].astype(str) + "°", ""))
    return restyled(replace(points, features=named), label_column="bearing")
