"""A site with its fetched data in the keys that the user left empty."""

from pathlib import Path
from typing import Any, get_args

from geoemf._core.run.notices import Notice
from geoemf.errors import InputError
from geoemf.site.fetch_record import FARTHEST_MOVE_M, RECORD_NAME, Dataset, Record, site_folder
from geoemf.site.model import Fetched, Site
from geoemf.site.tables.fetch import DataKind
from geoemf.site.tables.layer import LayerSource

NO_FIGURE_COLUMN = "no_figure"


def lacking_kinds(site: Site) -> dict[DataKind, str]:
    """The kinds that the user's own data leaves open, each with what else its choice rests on.

    Settlements of the user's own leave the population open only if they have no figures. That takes reading
    them, so it is decided by the fetch, and holds for as long as their file stays the same.
    """
    data, coverage = site.data, site.coverage
    lacks: dict[DataKind, bool] = {
        "terrain": isinstance(data.dtm, tuple) and all(map(_awaits_tiles, data.dtm)),
        "population": not (data.population_grid or data.gazetteer),
        "names": not (data.settlements or data.gazetteer),
        "border": not data.border,
        "sea": not (data.sea or coverage.sea_mask),
        # This choice vouches for all the homes of a region, and only those near the mast are fetched.
        "buildings": not data.buildings and data.population_spread != "buildings",
        "land-cover": not (coverage.land_cover or coverage.clutter),
    }
    variants = {"terrain": site.fetch.terrain, "population": _identity(data.settlements)}
    return {
        kind: variants.get(kind, "")
        for kind in get_args(DataKind)
        if lacks[kind] and kind not in site.fetch.skip
    }


def _awaits_tiles(path: Path) -> bool:
    """A new site file names a folder for terrain, which is not there yet."""
    return not any(path.iterdir()) if path.is_dir() else not (path.exists() or path.suffix)


def _identity(layer: LayerSource | None) -> str:
    if layer is None:
        return ""
    if layer.features:
        return layer.features.digest
    changed = layer.path.stat().st_mtime_ns if layer.path.exists() else 0
    return f"{layer.path.name} {layer.layer} {layer.columns} {changed}"


def with_fetched_data(site: Site) -> Site:
    """The same site if nothing was ever fetched for it. This asks no server."""
    try:
        folder = site_folder(site)
        if site._fetched is not None or not (folder / RECORD_NAME).is_file():
            return site
    except (InputError, OSError):  # there is no cache
        return site
    try:
        return completed(site, Record.read(folder).datasets)
    except ValueError:
        return _holding(
            site, Fetched(notices=(Notice("fetch-record-damaged", {"file": folder / RECORD_NAME}),))
        )


def completed(site: Site, datasets: dict[str, Dataset]) -> Site:
    """The site with those of the datasets that still fit it."""
    usable: dict[DataKind, Dataset] = {}
    notices, moved, gone = [], [], []
    for kind, variant in lacking_kinds(site).items():
        dataset = datasets.get(kind)
        if dataset is None or dataset.variant != variant:
            continue
        if dataset.distance_m(site) > FARTHEST_MOVE_M:
            moved.append(kind)
        elif not dataset.is_intact:
            gone.append(kind)
        else:
            notices += [Notice(*stored) for stored in dataset.notices]
            usable |= {kind: dataset} if dataset.files else {}
    for code, kinds in (("fetched-elsewhere", moved), ("fetched-data-gone", gone)):
        notices += [Notice(code, {"kinds": kinds})] if kinds else []
    if "terrain" in usable and site.data.dtm:
        notices.append(Notice("fetched-terrain-for-folder", {"folders": site.data.dtm_paths}))
    sources = {file.path: file.source for dataset in datasets.values() for file in dataset.files}
    return _holding(
        site,
        Fetched(frozenset(usable), tuple(notices), sources),
        data=site.data.model_copy(update=_data_keys(site, usable)),
        coverage=site.coverage.model_copy(update=_coverage_keys(usable)),
    )


def without_fetched_data(site: Site) -> Site:
    """The site as the user gave it, even if it is taken from a result."""
    return site if site._fetched is None else site.replace()


def _holding(site: Site, fetched: Fetched, **tables: Any) -> Site:
    """It keeps its origin, so `replace` and `to_toml` never take the cache's paths for the user's."""
    copy = site.model_copy(update=tables)
    copy._origin, copy._fetched = site._origin, fetched
    return copy


def _data_keys(site: Site, usable: dict[DataKind, Dataset]) -> dict[str, Any]:
    paths = {kind: dataset.files[0].path for kind, dataset in usable.items()}
    keys: dict[str, Any] = {
        kind: LayerSource(path=paths[kind]) for kind in ("border", "sea") if kind in paths
    }
    if terrain := usable.get("terrain"):
        keys["dtm"] = tuple(file.path for file in terrain.files)
        keys |= {"dtm_unit": None, "sea_tiles": (*site.data.sea_tiles, *terrain.sea_tiles)}
    if "population" in paths:
        keys |= {"population_grid": LayerSource(path=paths["population"]), "population_spread": "auto"}
    has_grid = "population" in paths or site.data.population_grid
    if "names" in paths:
        # A gazetteer has figures for only some places, so without a grid their sum would pass for a total.
        columns = {} if has_grid else {"population": NO_FIGURE_COLUMN}
        keys |= {
            "settlements": LayerSource(path=paths["names"], columns=columns),
            "population_spread": "auto",
        }
    if "buildings" in paths:
        keys["buildings"] = LayerSource(path=paths["buildings"])
        if not has_grid:  # the few homes near the mast must not take in a town's people
            keys["population_spread"] = "area"
    return keys


def _coverage_keys(usable: dict[DataKind, Dataset]) -> dict[str, Any]:
    if "land-cover" not in usable:
        return {}
    return {"land_cover": (usable["land-cover"].files[0].path,), "land_cover_legend": "worldcover"}
