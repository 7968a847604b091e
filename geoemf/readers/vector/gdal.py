"""Features from any format that GDAL reads."""

import functools
import json
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import quote

import numpy as np
import pandas as pd
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError
from pyproj import CRS

from geoemf._core.geo.geodesy import WGS84, transformer
from geoemf._core.geo.shapes import Bounds, halves_of, turns_of
from geoemf._core.run import size_limits
from geoemf._core.run.warning_filters import library_warnings_hidden
from geoemf.errors import GeoemfWarning, InputError
from geoemf.readers.vector.encodings import as_utf8_json, csv_encoding, prj_as_utf8, shapefile_encoding
from geoemf.readers.vector.files import choose, sidecar, with_sidecars
from geoemf.readers.vector.formats import opening_of
from geoemf.readers.vector.kind import Features, LayerKind, folded, layer_crs, match_columns, wanted_names
from geoemf.readers.vector.wkb import parse_wkb
from geoemf.site.tables.layer import LayerSource

# A small layer is read whole: that is as quick, and no broken ring can slip past GDAL's window.
_READ_WHOLE_FEATURES = 20_000
_PACKED_TAGS = "other_tags"  # where GDAL and QGIS put the tags of an OpenStreetMap extract that they convert


@dataclass(frozen=True)
class _OpenLayer:
    """Two are equal if they are the same layer of an unchanged file."""

    dataset: str | bytes
    options: dict[str, Any] = field(hash=False)
    info: dict[str, Any] = field(compare=False)
    version: object

    def read(self, columns: list[str], where: str | None, box: Bounds | None = None) -> pd.DataFrame:
        """The fields, and the geometry as WKB under the name ''."""
        meta, ids, wkb, values = pyogrio.raw.read(
            self.dataset,
            # Some drivers filter on fields only if they are read too.
            columns=None if where else columns,
            where=where,
            bbox=box,
            force_2d=True,
            return_fids=True,
            datetime_as_string=True,
            **self.options,
        )
        fields = {
            name: _joined(value) if str(dtype).startswith("list") else value
            for name, dtype, value in zip(meta["fields"], meta["dtypes"], values, strict=True)
            if name in columns
        }
        return pd.DataFrame({**fields, "": wkb}, index=ids)

    @property
    def lacks_geometry(self) -> str | None:
        """The condition that finds the features that no window can hold."""
        if self.info["driver"] == "GPKG":
            column = '"' + self.info["geometry_name"].replace('"', '""') + '"'
            return f"({column} IS NULL OR ST_IsEmpty({column}))"
        return None if self.info["driver"] in ("FlatGeobuf", "SQLite") else "OGR_GEOMETRY IS NULL"


def read_features(path: Path, source: LayerSource, kind: LayerKind, bounds_deg: Bounds | None) -> Features:
    """At least the features in the window, and those with no geometry, in the file's own system."""
    with _plain_errors(source, kind), _readable(path) as readable:
        layer = _open(readable, source, kind)
        crs = layer_crs(layer.info["crs"], source)
        fields = list(layer.info["fields"])
        if not layer.info["features"] and not fields:  # as an empty tile of GeoJSON
            return Features.none(source)
        has_tags = _PACKED_TAGS in fields
        id_column = [name] if (name := layer.info["fid_column"]) and name not in fields else []
        used = match_columns(source, kind, fields + id_column).values() if not has_tags else [fields]
        table = _read_window(layer, [name for names in used for name in names], source, crs, bounds_deg)
        geometries, is_repaired = parse_wkb(table.pop("").to_numpy(dtype=object, na_value=None))
    for name in id_column:
        table[name] = table.index
    if has_tags:
        _unpack_tags(table, [name for names in wanted_names(source, kind).values() for name in names])
    return Features(table, geometries, crs, is_repaired, np.zeros(len(table), dtype=bool), tuple(fields))


@contextmanager
def _readable(path: Path) -> Iterator[Path]:
    """The file, or its stand-in: GDAL writes a .gfs file beside GML, and fails on a .prj that is not UTF-8."""
    system = prj_as_utf8(path)
    if (
        system is None
        and b"opengis.net/gml" not in opening_of(path)[:20_000]
        and path.suffix.lower() != ".gml"
    ):
        yield path
        return
    with tempfile.TemporaryDirectory(prefix="geoemf-", ignore_cleanup_errors=True) as folder:
        for file in with_sidecars(path):
            stand_in = Path(folder, file.name)
            if system and file.suffix.lower() == ".prj":
                stand_in.write_bytes(system)
            elif file.suffix.lower() == ".gfs":  # which GDAL may write anew
                shutil.copy2(file, stand_in)
            else:
                try:
                    stand_in.symlink_to(file.absolute())
                except OSError:  # Windows asks for a privilege
                    shutil.copy2(file, stand_in)
        yield Path(folder, path.name)


@contextmanager
def _plain_errors(source: LayerSource, kind: LayerKind) -> Iterator[None]:
    """GDAL's errors as ours. Its warnings are of broken geometry, which the caller counts itself."""
    try:
        with library_warnings_hidden():
            yield
    except (InputError, GeoemfWarning):
        raise
    except UnboundLocalError as error:  # what pyogrio makes of a system whose name is not UTF-8
        raise InputError(
            f"{source.path}: the name of its coordinate system is not written in UTF-8. Export the layer anew."
        ) from error
    except UnicodeError as error:
        raise InputError(
            f"{source.path}: the text is not in the encoding expected ({error}). "
            'Name it, as in { path = "…", encoding = "cp1250" }.'
        ) from error
    except (DataSourceError, DataLayerError, ValueError, NotImplementedError, OSError) as error:
        reason = re.split(r"; It might help|\n", str(error))[0][:300].rstrip(".")
        fix = f'Check where = "{source.where}".' if source.where else "Check that QGIS can open it."
        raise InputError(f"{source.path}: the {kind.what} cannot be read ({reason}). {fix}") from error


def _open(path: Path, source: LayerSource, kind: LayerKind) -> _OpenLayer:
    options: dict[str, Any] = {}
    # pyogrio takes "!" for the end of an archive's name, but hands GDAL's own kind of path on untouched.
    dataset: str | bytes = (
        f"/vsicached?file={quote(str(path))}" if re.search("[!;]", str(path)) else str(path)
    )
    if path.suffix.lower() in (".geojson", ".json"):
        dataset = as_utf8_json(path, source) or dataset
    elif path.suffix.lower() == ".shp":
        if not sidecar(path, ".shx"):
            raise InputError(f"{source.path}: {path.stem}.shx is missing. Keep a shapefile's files together.")
        options["encoding"] = shapefile_encoding(path, source)
    elif path.suffix.lower() == ".csv":
        options["encoding"] = csv_encoding(path, source)
    if path.suffix.lower() not in (".geojson", ".json", ".shp"):  # these hold one layer, and are slow to open
        names = [name for name, geometry_type in pyogrio.list_layers(dataset) if geometry_type]
        is_file_name = folded(source.layer or "") == folded(path.stem) and source.layer not in names
        options["layer"] = choose(
            names, source.model_copy(update={"layer": None}) if is_file_name else source, kind
        )
    info = pyogrio.read_info(dataset, force_feature_count=True, **options)
    if info["driver"] == "GeoJSON" and path.stat().st_size <= size_limits.TEXT_FILE_BYTES.most:
        _refuse_skipped_features(dataset if isinstance(dataset, bytes) else path.read_bytes(), info, source)
    return _OpenLayer(dataset, options, info, _version(path))


def _version(path: Path) -> object:
    """Edits may lie in SQLite's log, or anywhere in a folder."""
    if not path.is_file() or Path(f"{path}-wal").exists():
        return object()
    return path.stat().st_size, path.stat().st_mtime_ns


@functools.lru_cache(maxsize=2)
def _scan(layer: _OpenLayer, columns: tuple[str, ...], where: str) -> pd.DataFrame:
    """A pass over the whole layer, which a job with many windows must not repeat for each."""
    return layer.read(list(columns), where)


def _refuse_skipped_features(content: bytes, info: dict[str, Any], source: LayerSource) -> None:
    """GDAL passes over a GeoJSON feature whose type is misspelt, and says nothing."""
    if content.count(b'"geometry"') <= info["features"]:
        return
    for number, feature in enumerate(json.loads(content).get("features") or (), 1):
        if isinstance(feature, dict) and feature.get("type") != "Feature":
            raise InputError(
                f'{source.path}: feature {number} has the type {feature.get("type")!r}. Write "type": "Feature".'
            )


def _read_window(
    layer: _OpenLayer, columns: list[str], source: LayerSource, crs: CRS, bounds_deg: Bounds | None
) -> pd.DataFrame:
    count = layer.info["features"]
    is_large = (
        count > _READ_WHOLE_FEATURES and layer.info["driver"] != "GeoJSON"
    )  # which is parsed whole anyway
    boxes = _boxes(bounds_deg, crs, layer.info["total_bounds"]) if is_large else None
    if boxes is None:
        size_limits.VECTOR_FEATURES.check(count, source.path)
        return layer.read(columns, source.where)
    if count > size_limits.VECTOR_FEATURES.most:
        for box in boxes:
            size_limits.VECTOR_FEATURES.check(_count_in(layer, box), source.path)
    parts = [layer.read(columns, source.where, box) for box in boxes]
    if condition := layer.lacks_geometry:
        where = f"({source.where}) AND {condition}" if source.where else condition
        parts.append(_scan(layer, tuple(columns), where))
    table = pd.concat([part for part in parts if len(part)] or parts[:1])
    return table[~table.index.duplicated()].sort_index()


def _count_in(layer: _OpenLayer, box: Bounds) -> int:
    most = int(size_limits.VECTOR_FEATURES.most) + 1
    options = {"columns": [], "read_geometry": False, "return_fids": True, **layer.options}
    return len(pyogrio.raw.read(layer.dataset, bbox=box, max_features=most, **options)[1])


def _boxes(bounds_deg: Bounds | None, crs: CRS, extent: Bounds | None) -> list[Bounds] | None:
    """The window in the layer's system. None where the layer must be read whole."""
    if bounds_deg is None:
        return None
    if crs.is_geographic and extent and max(map(abs, extent)) > 360:
        return None  # not degrees at all, which the caller is to find and report
    if crs.equals(WGS84, ignore_axis_order=True):
        boxes = turns_of(bounds_deg)
    else:
        boxes = [
            transformer(WGS84, crs).transform_bounds(*half, densify_pts=51) for half in halves_of(bounds_deg)
        ]
    if not all(np.isfinite(box).all() and box[0] <= box[2] for box in boxes):
        return None
    if extent:
        boxes = [box for box in boxes if box[0] <= extent[2] and box[2] >= extent[0]] or boxes[:1]
    return boxes


def _joined(lists: Any) -> list[str | None]:
    """A field of lists in the form that mappers give to several values."""
    return [None if items is None else ";".join(map(str, items)) for items in lists]


def _unpack_tags(table: pd.DataFrame, keys: list[str]) -> None:
    packed = table.pop(_PACKED_TAGS).astype("string")
    for key in keys:
        if key not in table and packed.str.contains(f'"{key}"=>', regex=False).any():
            table[key] = packed.str.extract(rf'"{re.escape(key)}"=>"((?:[^"\\]|\\.)*)"')[0].str.replace(
                "\\", ""
            )
