"""Upright sections through the zones, the ground and the buildings."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from geopandas import GeoDataFrame

from geoemf._core.units import FloatArray
from geoemf.exposure.field.sources import Sources
from geoemf.exposure.ground import Ground
from geoemf.exposure.zones.outline import vertical_cut
from geoemf.exposure.zones.probe import Probe
from geoemf.exposure.zones.zone import Zone, sectors

_MOST_BY_DEFAULT = 4
_SAME_PLANE_DEG = 5.0
_GROUND_SAMPLES = 201
_LEAST_HALF_LENGTH_M = 25.0
_LENGTH_OVER_ZONE = 1.6


@dataclass(frozen=True)
class CutBuilding:
    id: str
    from_m: float
    to_m: float
    base_m: float
    roof_m: float
    top_m: float  # of the checked solid
    verdict: str
    is_height_assumed: bool


@dataclass(frozen=True)
class CutAntenna:
    name: str
    distance_m: float
    base_m: float
    height_m: float


@dataclass(frozen=True)
class CrossSection:
    """Distances run along the azimuth from `through_m` (east, north); heights are on the ground's datum.

    `zones` holds polygons of distance and height by the zone's name. `ground_m` is NaN where unknown.
    """

    azimuth_deg: float
    through_m: tuple[float, float]
    distances_m: FloatArray
    ground_m: FloatArray
    zones: Mapping[str, shapely.MultiPolygon]
    antennas: tuple[CutAntenna, ...]
    buildings: tuple[CutBuilding, ...]


@dataclass(frozen=True)
class SectionInputs:
    """What sections are cut from. `buildings` are the checked ones, and `probes` go by the zones' names."""

    sources: Sources
    ground: Ground
    zones: Sequence[Zone]
    probes: Mapping[str, Probe]
    buildings: GeoDataFrame | None

    def sections(self, azimuths_deg: Sequence[float]) -> tuple[CrossSection, ...]:
        """Along the given azimuths through the first antenna; else along the main beams and to the worst building."""
        first_m = tuple(self.sources.positions_m[0, :2].tolist())
        if azimuths_deg:
            return tuple(self._section(first_m, azimuth_deg % 360) for azimuth_deg in azimuths_deg)
        planes = list(dict.fromkeys(((e, n), azimuth_deg) for e, n, _, azimuth_deg in sectors(self.sources)))
        planes = planes[:_MOST_BY_DEFAULT]
        for place_m, toward_deg in self._toward_worst_building():
            others_deg = [azimuth_deg for through_m, azimuth_deg in planes if through_m == place_m]
            if all(abs((toward_deg - other + 180) % 360 - 180) > _SAME_PLANE_DEG for other in others_deg):
                planes.append((place_m, toward_deg))
        return tuple(self._section(through_m, azimuth_deg) for through_m, azimuth_deg in planes)

    def _toward_worst_building(self) -> list[tuple[tuple[float, float], float]]:
        if self.buildings is None or not (self.buildings["quotient"] > 0.1).any():
            return []
        worst = self.buildings.loc[self.buildings["quotient"].idxmax()]
        offsets_m = np.array([worst["east_m"], worst["north_m"]]) - self.sources.positions_m[:, :2]
        nearest = int(np.argmin(np.hypot(*offsets_m.T)))
        # The worst point is mostly a corner, which a plane would only touch.
        inside_m = shapely.get_coordinates(
            worst.geometry.intersection(
                shapely.Point(worst["east_m"], worst["north_m"]).buffer(2)
            ).representative_point()
        )[0]
        east_m, north_m = self.sources.positions_m[nearest, :2].tolist()
        return [((east_m, north_m), round(np.degrees(np.arctan2(*(inside_m - (east_m, north_m))))) % 360.0)]

    def _section(self, through_m: tuple[float, ...], azimuth_deg: float) -> CrossSection:
        origin_m = np.array(through_m)
        along = np.array([np.sin(np.radians(azimuth_deg)), np.cos(np.radians(azimuth_deg))])
        cuts, half_m = {}, _LEAST_HALF_LENGTH_M
        for zone in self.zones:
            near = [
                box
                for box in zone.parts
                if (abs(box.centre_m[:2] - origin_m) <= box.size_m[:2].max() + 5).all()
            ]
            cuts[zone.name] = vertical_cut(self.probes[zone.name], near, origin_m, azimuth_deg)
            for box in near:
                half_m = max(
                    half_m,
                    _LENGTH_OVER_ZONE * float((abs(box.centre_m[:2] - origin_m) + box.size_m[:2] / 2).max()),
                )
        distances_m = np.linspace(-half_m, half_m, _GROUND_SAMPLES)
        track_m = origin_m + distances_m[:, None] * along
        antennas = [
            CutAntenna(
                antenna.name,
                float(along @ (place_m[:2] - origin_m)),
                place_m[2] - antenna.height_agl_m,
                place_m[2],
            )
            for antenna, place_m in zip(self.sources.antennas, self.sources.positions_m, strict=True)
            if np.hypot(*(place_m[:2] - origin_m)) <= half_m
        ]
        return CrossSection(
            azimuth_deg,
            (through_m[0], through_m[1]),
            distances_m,
            self.ground.at_m(*track_m.T),
            cuts,
            tuple(antennas),
            tuple(self._cut_buildings(shapely.LineString(track_m[[0, -1]]), origin_m, along)),
        )

    def _cut_buildings(
        self, track: shapely.LineString, origin_m: FloatArray, along: FloatArray
    ) -> list[CutBuilding]:
        if self.buildings is None:
            return []
        cut = []
        for building in self.buildings[self.buildings.intersects(track)].itertuples():
            for piece in shapely.get_parts(building.geometry.intersection(track)):
                ends_m = (shapely.get_coordinates(piece) - origin_m) @ along
                heights_m = building.base_m, building.roof_m, building.top_m
                is_assumed = building.height_source in ("assumed", "levels")
                cut.append(
                    CutBuilding(
                        building.id, ends_m.min(), ends_m.max(), *heights_m, building.verdict, is_assumed
                    )
                )
        return cut
