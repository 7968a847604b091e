"""A small bundle with every kind of layer, whose values can be worked out by hand."""

import math
import re

import geopandas
import numpy as np
import pandas as pd
import shapely
import trimesh

from geoemf._core.geo.geodesy import LocalFrame
from geoemf._core.geo.grid import Grid, Raster
from geoemf._core.locale.catalogue import Phrase, figures, phrase
from geoemf._core.run.notices import Notice
from geoemf._core.run.provenance import Provenance
from geoemf.writers import language, palette
from geoemf.writers.bundle import Bundle, Mast, Mesh, RadialReadout, RasterLayer, Scene, VectorLayer
from geoemf.writers.style import Band, Category, Extrusion, Ramp, Style, Symbol, TooltipField

AWKWARD = (
    "x{{7*7}}y",
    "A{#3",
    "${1+1}",
    "a</script>b",
    "<img src=x onerror=console.error(1)>",
    "=1+1",
    '@Őr & "Fű" \'s <!--',
)
OZD = LocalFrame(48.2475, 20.29)
GROUND_M = 300.0
ZONE_RADIUS_M = 18.0


def layer(name, kind, frame, geometries, style=None, /, **columns):
    features = geopandas.GeoDataFrame(columns, geometry=list(geometries), crs=frame.crs)
    return VectorLayer(name, name.title(), kind, features, style or Style())


def town_centre_m(index):
    return 4000.0 * (index - 3), 5000.0


def field_dbuvm(east_m, north_m):
    """Rises by 1 dB a kilometre eastward and 0.1 dB northward."""
    return 60 + east_m / 1000 + north_m / 10_000


def field_layer(frame, radius_m=20_000, resolution_m=200):
    grid = Grid.around(frame, radius_m, resolution_m)
    east_m, north_m = np.meshgrid(grid.x_m, grid.y_m)
    values = np.where(np.hypot(east_m, north_m) <= radius_m, field_dbuvm(east_m, north_m), np.nan)
    return RasterLayer(
        "field",
        phrase("label.field"),
        Raster(grid, values),
        Ramp.stepped([48, 54, 66, 74], palette.VIRIDIS),
        "dB(µV/m)",
        1,
    )


def towns_layer(frame):
    style = Style(
        column="served",
        classes=(
            Category(True, "Served", Symbol(palette.GREEN, palette.GREEN, 0.5)),
            Category(False, "Not served", Symbol(palette.ORANGE, palette.ORANGE, 0.5)),
        ),
        label_column="name",
        tooltip=(
            TooltipField("population", phrase("label.population"), decimals=0),
            TooltipField("share", "Share", decimals=2),
        ),
    )
    count = len(AWKWARD)
    return layer(
        "settlements",
        "polygon",
        frame,
        [shapely.Point(town_centre_m(index)).buffer(1500, 8) for index in range(count)],
        style,
        name=AWKWARD,
        population=12_345 + np.arange(count),
        share=[np.nan, *np.full(count - 1, 0.25)],
        served=np.arange(count) % 2 == 0,
    )


def hills(frame, radius_m, resolution_m):
    grid = Grid.around(frame, radius_m, resolution_m)
    east, north = np.meshgrid(grid.x_m / radius_m, grid.y_m / radius_m)
    return Raster(grid, GROUND_M + radius_m / 50 * np.sin(9 * east) * np.sin(7 * north))


def map_bundle(frame=OZD):
    distances_km = np.geomspace(0.1, 50, 30)
    towns = towns_layer(frame)
    marker = Style(
        Symbol(palette.WHITE, palette.VERMILION, marker="triangle", size_px=16), label_column="name"
    )
    return Bundle(
        command="plan",
        title=AWKWARD[0] + AWKWARD[3],
        summary={"area_km2": np.float64(12.5), "missing": math.nan, "counts": np.arange(2)},
        provenance=Provenance(
            (Notice("chart-not-drawn", {"problem": AWKWARD[4]}),), {"site.toml": "sha256:00"}
        ),
        models=("a plane",),
        facts=((phrase("label.area"), figures("{} km²", 12.5)),),
        notice=AWKWARD[1] + AWKWARD[4],
        credits=(AWKWARD[4],),
        tables={"settlements": pd.DataFrame(towns.features.drop(columns="geometry")).assign(margin_db=-1.5)},
        layers=(
            layer("site", "point", frame, [shapely.Point(0, 0)], marker, name=["Ózd"]),
            layer("radials", "line", frame, [shapely.LineString([(0, 0), (15_000, -15_000)])]),
            layer("nothing", "line", frame, []),
            towns,
        ),
        rasters=(field_layer(frame),),
        terrain=hills(frame, 30_000, 300),
        site=frame,
        # 20 dB a decade of distance, and 1 dB more for each 10° of azimuth up to 350°.
        readouts=(
            RadialReadout(
                "By radial",
                "dB",
                np.arange(36) * 10.0,
                distances_km,
                100 + np.arange(36)[:, None] - 20 * np.log10(distances_km),
            ),
        ),
    )


def house_centre_m(index):
    return 16.0 * (index - 3), -14.0


def scene_bundle(frame=OZD, is_flat=False):
    count = len(AWKWARD)
    style = Style(
        Symbol(palette.INK, palette.GREY),
        "quotient",
        (
            Band(0.1, "Low", Symbol(palette.INK, palette.SKY)),
            Band(1, "Near", Symbol(palette.INK, palette.YELLOW)),
            Band(math.inf, "Exceeds", Symbol(palette.INK, palette.VERMILION)),
        ),
        title_column="id",
        tooltip=(TooltipField("quotient", "Quotient"),),
        extrusion=Extrusion("base_asl_m", "top_asl_m"),
    )
    buildings = layer(
        "buildings",
        "polygon",
        frame,
        [shapely.Point(house_centre_m(index)).buffer(5, cap_style="square") for index in range(count)],
        style,
        id=AWKWARD,
        quotient=[0.05, 0.1, 0.5, 2.345, 1.0, np.nan, 0.0123],
        base_asl_m=np.full(count, GROUND_M - 2),
        top_asl_m=GROUND_M + 8 + np.arange(count),
    )
    sphere = trimesh.creation.icosphere(2, ZONE_RADIUS_M)
    zone = Mesh(
        "Public zone", sphere.vertices + np.array([0, 0, GROUND_M + 25]), sphere.faces, palette.PURPLE
    )
    mast = Mast(AWKWARD[4], 0, 0, GROUND_M, GROUND_M + 25, 120)
    scene = Scene(GROUND_M if is_flat else hills(frame, 100, 5), 100, (mast,), (zone,), buildings)
    return Bundle("exposure", AWKWARD[3], {}, Provenance(), layers=(buildings,), site=frame, scene=scene)


def untranslated_labels(bundle, monkeypatch):
    """Titles and labels that have words or decimals, and are no phrases of the catalogue."""
    asked = [
        text for layer in bundle.layers for field in layer.style.tooltip for text in field.labels.values()
    ]
    monkeypatch.setattr(language, "in_language", lambda text, _: asked.append(text) or text)
    language.translated(bundle, "hu")
    plain = {text for text in asked if not isinstance(text, Phrase)}
    return {text for text in plain if re.search(r"[a-z]{3}|\d[.,]\d", text)}
