"""From a bundle to a folder of results. Each writer is imported only if the bundle needs it."""

import math
from contextvars import copy_context
from dataclasses import replace
from pathlib import Path

from pyproj import CRS

from geoemf._core.geo.grid import RESULT_TAG, Raster
from geoemf._core.run.parallel import thread_pool
from geoemf._core.run.progress import tracking
from geoemf.errors import InputError
from geoemf.writers import hillshade, placement
from geoemf.writers.bundle import Bundle, RasterLayer
from geoemf.writers.gis import qml
from geoemf.writers.gis.geotiff import BandInfo, in_system, write_blocks, write_geotiff
from geoemf.writers.gis.qgis_project import write_project
from geoemf.writers.language import translated
from geoemf.writers.options import OutputOptions
from geoemf.writers.staging import staged_folder
from geoemf.writers.summary import write_summary
from geoemf.writers.tables.csv_file import write_csv

_RESULT = {RESULT_TAG: "yes"}
_RASTERS_AT_ONCE = 4
_STAGES = 5


def write_bundle(bundle: Bundle, out: str | Path, options: OutputOptions | None = None) -> list[Path]:
    """Write every file, whole or not at all, in place of earlier results in `out`. Returns their paths."""
    options = options or OutputOptions()
    _check_names(bundle, options)
    crs = placement.output_crs(placement.centre(bundle), options.crs)
    shown = translated(bundle, options.language)
    has_maps = options.wants(
        "project.qgs", "hillshade.tif", "map.html", "layers.kmz", "report.pdf", "report.docx"
    )
    stored = [
        layer
        for layer in shown.rasters
        if options.wants(f"{layer.name}.tif", f"{layer.name}.qml") or has_maps
    ]
    shown = replace(shown, rasters=tuple(_as_stored(layer, options.crs) for layer in stored))
    stored = [layer for layer in shown.rasters if options.wants(f"{layer.name}.tif", f"{layer.name}.qml")]
    with (
        staged_folder(Path(out), bundle.provenance.inputs) as folder,
        thread_pool(_RASTERS_AT_ONCE) as aside,
        tracking("Writing the results", _STAGES + len(bundle.files)) as advance,
    ):
        for layer in filter(_is_warped_late, stored):
            _write_raster(folder, layer, shown.notice)
        # GDAL compresses with the interpreter's lock released, so the other files are made meanwhile.
        # Warping must stay in this thread: it changes the warning filters, which all threads share.
        in_place = [layer for layer in stored if not _is_warped_late(layer)]
        rasters = [
            aside.submit(copy_context().run, _write_raster, folder, layer, shown.notice) for layer in in_place
        ]
        shade = None
        if has_maps:
            shown = replace(shown, terrain=hillshade.background_heights(shown))
            shade = hillshade.hillshade(shown.terrain) if isinstance(shown.terrain, Raster) else None
        if options.wants("project.qgs", "hillshade.tif"):
            shade_crs = _write_shade(folder, shade, crs) if shade else None
            write_project(folder / "project.qgs", shown, crs, shade_crs, options.language)
        advance(1)
        _write_tables(folder, bundle, options)
        advance(1)
        _write_layers(folder, shown, crs, options)
        advance(1)
        _write_pages(folder, shown, shade, options)
        advance(1)
        for name, write in bundle.files.items():
            if options.wants(name):
                write(folder / name)
            advance(1)
        if bundle.report and options.report and options.wants("report.pdf", "report.docx"):
            bundle.report(folder / "report.pdf", shown, options)
        for raster in rasters:
            raster.result()
        for path in folder.iterdir():  # some files can be made only together
            if path.name != "summary.json" and not options.wants(path.name, path.with_suffix(".shp").name):
                path.unlink()
        return [Path(out) / path.name for path in sorted(folder.iterdir())]


def _check_names(bundle: Bundle, options: OutputOptions) -> None:
    names = {
        "summary.json",
        "project.qgs",
        "map.html",
        *bundle.files,
        *(f"{name}.csv" for name in bundle.tables),
    }
    names |= {f"{layer.name}.{suffix}" for layer in bundle.rasters for suffix in ("tif", "qml")}
    names |= {
        f"{layer.name}.{kind}" for layer in bundle.layers for kind in {"geojson", "shp"} & {*options.exports}
    }
    names |= {f"layers.{kind}" for kind in {"kmz", "dxf"} & {*options.exports}}
    if_any = {
        "tables.xlsx": bundle.tables,
        "layers.gpkg": bundle.layers,
        "hillshade.tif": bundle.terrain,
        "scene.html": bundle.scene,
        "report.pdf": bundle.report and options.report,
        "report.docx": bundle.report and options.filing,
    }
    names |= {name for name, content in if_any.items() if content}
    if unknown := [name for name in options.only if name not in names]:
        raise InputError(
            f"--only: this run has no file '{unknown[0]}'. Choose from: {', '.join(sorted(names))}."
        )


def _is_warped_late(layer: RasterLayer) -> bool:
    return layer.blocks is not None and layer.blocks.grid.crs != layer.raster.grid.crs


def _nodata(layer: RasterLayer) -> float | None:
    return math.nan if layer.raster.values.dtype.kind == "f" else layer.nodata


def _as_stored(layer: RasterLayer, crs: CRS | None) -> RasterLayer:
    """The cells that the GeoTIFF gets, so that the map shows and reads out the very same."""
    values = layer.raster.values
    kind = {"f": "float32", "b": "uint8"}.get(values.dtype.kind, values.dtype.name)
    raster = Raster(layer.raster.grid, values.astype(kind, copy=False))
    return replace(layer, raster=in_system(raster, crs, _nodata(layer)))


def _write_raster(folder: Path, layer: RasterLayer, notice: str) -> None:
    tags = _RESULT | ({"NOTICE": notice} if notice else {})
    path = folder / f"{layer.name}.tif"
    band = BandInfo(layer.raster.values.dtype, _nodata(layer), layer.unit, {**tags, **layer.tags})
    if layer.blocks:
        write_blocks(path, layer.blocks, band, layer.raster.grid.crs)
    else:
        write_geotiff(path, layer.raster, band)
    (folder / f"{layer.name}.qml").write_text(qml.raster_document(layer), encoding="utf-8")


def _write_tables(folder: Path, bundle: Bundle, options: OutputOptions) -> None:
    write_summary(folder / "summary.json", bundle)
    for name, table in bundle.tables.items():
        if options.wants(f"{name}.csv"):
            write_csv(folder / f"{name}.csv", table)
    if bundle.tables and options.wants("tables.xlsx"):
        from geoemf.writers.tables.workbook import write_workbook

        write_workbook(folder / "tables.xlsx", bundle)


def _write_layers(folder: Path, bundle: Bundle, crs: CRS, options: OutputOptions) -> None:
    exported = (f"{layer.name}.{kind}" for layer in bundle.layers for kind in ("shp", "geojson"))
    if bundle.layers and options.wants("layers.gpkg", "layers.dxf", *exported):
        from geoemf.writers.gis import vector_files

        meridian = placement.centre(bundle).lon
        vector_files.write_geopackage(folder / "layers.gpkg", bundle.layers, crs, meridian)
        if "shp" in options.exports:
            vector_files.write_shapefiles(folder, bundle.layers, crs, meridian)
        if "dxf" in options.exports:
            from geoemf.writers.gis.dxf import write_dxf

            write_dxf(folder / "layers.dxf", bundle, crs)
        if "geojson" in options.exports:
            for layer in bundle.layers:
                vector_files.write_geojson(folder / f"{layer.name}.geojson", layer, meridian)
    if "kmz" in options.exports and options.wants("layers.kmz"):
        from geoemf.writers.gis.kmz import write_kmz

        write_kmz(folder / "layers.kmz", bundle, options.language)


def _write_shade(folder: Path, shade: Raster, crs: CRS) -> CRS:
    """In the project's own system if it can be, since QGIS smooths only what it need not warp."""
    stored = in_system(shade, crs, hillshade.NO_TERRAIN, is_picture=True)
    write_geotiff(
        folder / "hillshade.tif", stored, BandInfo(stored.values.dtype, hillshade.NO_TERRAIN, tags=_RESULT)
    )
    return stored.grid.crs


def _write_pages(folder: Path, bundle: Bundle, shade: Raster | None, options: OutputOptions) -> None:
    if options.wants("map.html"):
        from geoemf.writers.web.map_page import write_map

        write_map(folder / "map.html", bundle, shade, options)
    if bundle.scene and options.wants("scene.html"):
        from geoemf.writers.web.scene_page import write_scene

        write_scene(folder / "scene.html", bundle, bundle.scene, options.language)
