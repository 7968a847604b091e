"""What a raster's heights count from. The ellipsoid lies up to 100 m off sea level, which shows as a step."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from geoemf._core.run.provenance import notify
from geoemf.errors import InputError
from geoemf.terrain.sources import ELLIPSOID, Source

_MOST_GEOID_M = 120.0


def above_sea_level(sources: list[Source], geoid_m: float | None) -> list[Source]:
    """Rasters over the ellipsoid are lowered by the geoid's height. Without it they may not meet the others."""
    ellipsoidal = [source for source in sources if source.vertical_datum == ELLIPSOID]
    if geoid_m is not None:
        if not abs(geoid_m) <= _MOST_GEOID_M:
            raise InputError(f"geoid_m = {geoid_m:g}: give the geoid's height from -120 to 120 m.")
        if not ellipsoidal:
            raise InputError(
                "dtm_geoid_m is given, but no raster states heights above the ellipsoid. Remove it."
            )
        return [
            replace(source, offset_m=source.offset_m - geoid_m, vertical_datum="")
            if source.vertical_datum == ELLIPSOID
            else source
            for source in sources
        ]
    others = [
        s for s in sources if s.vertical_datum != ELLIPSOID and (s.vertical_datum or s.is_surface_model)
    ]
    if ellipsoidal and others:
        raise InputError(
            f"The terrain's rasters are on different vertical datums: {_name(ellipsoidal[0])} has heights above "
            f"the ellipsoid, and {_name(others[0])} above sea level ({others[0].vertical_datum or 'a geoid'}). "
            "They would meet in a false step of up to 100 m. Give the geoid's height above the ellipsoid at the "
            "site as [data] dtm_geoid_m, or convert the first with gdalwarp."
        )
    return sources


def notify_of_datums(used: Iterable[Source]) -> None:
    """For the rasters that went into some heights."""
    datums = {source.vertical_datum: source for source in sorted(used, key=_name, reverse=True)}
    if ELLIPSOID in datums:
        notify("terrain-above-ellipsoid", file=_name(datums[ELLIPSOID]))
    elif len(named := sorted(filter(None, datums))) > 1:
        notify("terrain-of-several-datums", datums=named)


def _name(source: Source) -> str:
    return Path(source.uri).name
