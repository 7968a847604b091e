"""Overture Maps' GeoParquet: finding the newest release, its files for an area, and their rows in it."""

import json
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import shapely

from geoemf._core.geo.shapes import Bounds, halves_of
from geoemf._core.run import progress
from geoemf.download.net import http
from geoemf.download.net.faults import NotFoundError, TransferError, UnsoundError, decoding
from geoemf.download.net.remote_file import RemoteFile, read_remote
from geoemf.download.net.transfer import cache_path, cached_file

Row = dict[str, Any]

_CATALOGUE = "https://stac.overturemaps.org"
_CATALOGUE_DAYS = 7  # a release is public for at most 60 days, and a new one comes each month
_EDGES = ("xmin", "ymin", "xmax", "ymax")


def read_rows(
    kinds: Mapping[str, Sequence[str]], bounds_deg: Bounds, subtypes: Sequence[str] = ()
) -> tuple[str, dict[str, list[Row]]]:
    """The release, and the rows whose box meets a window. `kinds` gives the columns wanted of each type.

    A row has a shapely `geometry`, and those of the columns that its file has. The first type must exist.
    """
    catalogue_url = f"{_CATALOGUE}/catalog.json"
    was_cached = cache_path(catalogue_url).exists()
    release = _read_release(cached_file(catalogue_url, _read_release, most_days=_CATALOGUE_DAYS))
    try:
        return release, _rows_of(release, kinds, bounds_deg, subtypes)
    except NotFoundError:
        newest = (
            _read_release(cached_file(catalogue_url, _read_release, most_days=0)) if was_cached else release
        )
        if newest == release:
            raise
        return newest, _rows_of(newest, kinds, bounds_deg, subtypes)


def _rows_of(
    release: str, kinds: Mapping[str, Sequence[str]], bounds_deg: Bounds, subtypes: Sequence[str]
) -> dict[str, list[Row]]:
    index = _read_index(cached_file(f"{_CATALOGUE}/{release}/collections.parquet", _read_index))
    if (first := next(iter(kinds))) not in {kind for kind, _, _ in index}:
        raise TransferError(f"its release {release} lists no files of the type {first}")
    found: dict[str, list[Row]] = {kind: [] for kind in kinds}
    for kind, box, urls in index:
        if kind in kinds and _meets(box, bounds_deg):
            found[kind] += _from_first(
                urls, lambda file, kind=kind: _read_file(file, kind, kinds[kind], bounds_deg, subtypes)
            )
    return found


def _from_first(urls: list[str], read: Callable[..., list[Row]]) -> list[Row]:
    """A file has several addresses, and a mirror may keep it under any of them."""
    faults = []
    for url in urls:
        try:
            return read_remote(url, read)
        except NotFoundError as error:
            faults.append(error)
    raise faults[0]


def _read_release(path: Path) -> str:
    with decoding("Overture's catalogue"):
        release = json.loads(path.read_bytes())["latest"]
        if not re.fullmatch(r"\w[\w.-]{0,40}", release):
            raise UnsoundError("it names no release")
        return str(release)


def _read_index(path: Path) -> list[tuple[str, Any, list[str]]]:
    """Each file's type, box and addresses. The type is taken from the path where `collection` is empty."""
    files = []
    with decoding("Overture's index of files"), path.open("rb") as file:
        for row in pq.ParquetFile(file).read(["collection", "bbox", "assets"], use_threads=False).to_pylist():
            if urls := list(dict.fromkeys(_web_addresses(row["assets"]))):
                kind = row["collection"] or re.findall(r"type(?:=|%3D)(\w+)", urls[0])[0]
                box = row["bbox"]
                files.append(
                    (kind, [float(box[e]) for e in _EDGES] if isinstance(box, dict) else [*box], urls)
                )
    if not files or any(len(box) != len(_EDGES) for _, box, _ in files):
        raise UnsoundError("it lists no files with their areas")
    return files


def _web_addresses(assets: Any) -> Iterator[str]:
    links = sorted(
        _texts(assets), key=lambda link: not ("amazonaws.com/" in link or link.startswith("s3://"))
    )
    for link in links:
        if link.startswith(("https://", "http://")):
            yield link
        elif link.startswith("s3://"):
            bucket, _, key = link.removeprefix("s3://").partition("/")
            yield f"https://{bucket}.s3.us-west-2.amazonaws.com/{key}"
            yield f"https://{bucket}.s3.amazonaws.com/{key}"
            if http.mirror():
                yield link


def _texts(value: Any) -> Iterator[str]:
    """Every text in nested tables. The layout of `assets` has changed between releases."""
    if isinstance(value, str):
        yield from _texts(json.loads(value)) if value.startswith("{") else [value]
    elif isinstance(value, dict | list | tuple):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _texts(item)


def _meets(box: Any, bounds_deg: Bounds) -> Any:
    west, south, east, north = box
    meets = [(west <= e) & (east >= w) & (south <= n) & (north >= s) for w, s, e, n in halves_of(bounds_deg)]
    return np.any(meets, axis=0)


def _read_file(
    file: RemoteFile, kind: str, columns: Sequence[str], bounds_deg: Bounds, subtypes: Sequence[str]
) -> list[Row]:
    """The boxes of a group of rows are read first, and its far larger shapes only if a row is wanted."""
    rows: list[Row] = []
    with decoding("GeoParquet of Overture"):
        parquet = pq.ParquetFile(file.open(), pre_buffer=False, page_checksum_verification=True)
        wanted = ["geometry", *(name for name in columns if name.split(".")[0] in parquet.schema_arrow.names)]
        groups = [
            n for n in range(parquet.num_row_groups) if _may_meet(parquet.metadata.row_group(n), bounds_deg)
        ]
        with progress.tracking(f"Downloading Overture's {kind.replace('_', ' ')}s", len(groups)) as advance:
            for group in groups:
                keys = parquet.read_row_group(
                    group, ["bbox", *["subtype"] * bool(subtypes)], use_threads=False
                )
                edges = keys.flatten()
                is_wanted = _meets([edges[f"bbox.{edge}"].to_numpy() for edge in _EDGES], bounds_deg)
                if subtypes:
                    is_wanted &= np.array([name in subtypes for name in keys["subtype"].to_pylist()], bool)
                if is_wanted.any():
                    table = parquet.read_row_group(group, wanted, use_threads=False)
                    rows += table.filter(pa.array(is_wanted)).to_pylist()
                advance(1)
        for row, shape in zip(rows, shapely.from_wkb([row["geometry"] for row in rows]), strict=True):
            row["geometry"] = shape
        shapes = np.array([row["geometry"] for row in rows], dtype=object)
        if not (np.abs(shapely.bounds(shapes)) <= (180.001, 90.001, 180.001, 90.001)).all():
            raise UnsoundError("its shapes are not on the earth")
    return rows


def _may_meet(group: Any, bounds_deg: Bounds) -> bool:
    columns = map(group.column, range(group.num_columns))
    ranges = {
        column.path_in_schema: column.statistics for column in columns if column.path_in_schema[:5] == "bbox."
    }
    known: list[Any] = [ranges.get(f"bbox.{edge}") for edge in _EDGES]
    if not all(edge is not None and edge.has_min_max for edge in known):
        return True
    west, south, east, north = known
    return bool(_meets((west.min, south.min, east.max, north.max), bounds_deg))
