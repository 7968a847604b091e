"""The exposure check of a table of antennas against the buildings of a whole country."""

import functools
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import geopandas as gpd
import numpy as np
from geopandas import GeoDataFrame

from geoemf._core.geo.geodesy import LocalFrame
from geoemf._core.run.job import running
from geoemf._core.run.notices import Notice
from geoemf._core.run.progress import Cancel, Progress
from geoemf._core.run.provenance import JobResult, Provenance, notify, record_input, record_object
from geoemf._core.text_files import require_file
from geoemf.errors import InputError
from geoemf.exposure import notices
from geoemf.exposure.bounds import CLEAR, EXCEEDS, UNKNOWN
from geoemf.exposure.case import ExposureCase, field_options
from geoemf.exposure.classes import OCCUPATIONAL, LimitClasses
from geoemf.exposure.distance import limit_notes
from geoemf.exposure.field.sources import Sources
from geoemf.exposure.ground import Ground
from geoemf.exposure.inputs.limits import site_limit_classes
from geoemf.exposure.notes import Note, warning
from geoemf.exposure.verdicts.conclusion import Cover, has_passed, statements
from geoemf.network.exposure.area_check import Rules
from geoemf.network.exposure.area_cover import BEYOND_LAYER, REACHES_GROUND
from geoemf.network.exposure.masts import Masts
from geoemf.network.exposure.run import Checked, ExposureRun, site_table
from geoemf.network.inputs.antenna_table import read_antenna_table
from geoemf.network.inputs.settings import NetworkSettings, Places, load_settings
from geoemf.network.parts.fingerprints import file_mark, local_files
from geoemf.network.parts.outcomes import Fault, Ledger, Parts
from geoemf.network.parts.runner import Shared, open_runner
from geoemf.network.parts.store import PartStore
from geoemf.readers.buildings.layer import read_buildings
from geoemf.readers.buildings.stated import require_found
from geoemf.site.tables.exposure import ExposureSection
from geoemf.site.tables.layer import LayerSource
from geoemf.terrain.inputs.site_terrain import site_terrain
from geoemf.terrain.mosaic import Terrain

_INDEXED_FORMATS = (".gpkg", ".fgb", ".gdb", ".sqlite")
_SLOW_TO_SCAN_BYTES = 20e6


@dataclass(frozen=True)
class NetworkExposure(JobResult):
    """`buildings` lists those that are not clear or above `list_above`; or all, if there are at most 1,000.

    `counts` are of all that were read: every building within `checked_within_m` of an antenna.
    `conditions` are the statements and assumptions on which `passed` rests.
    """

    name: str
    passed: bool | None
    buildings: gpd.GeoDataFrame
    sites: gpd.GeoDataFrame
    counts: Mapping[str, int]
    checked_within_m: float
    list_above: float
    limits: LimitClasses
    options: ExposureSection
    notes: tuple[Note, ...]
    faults: tuple[Fault, ...]
    terrain: Terrain | None
    notice: str
    parts: Parts
    provenance: Provenance
    conditions: tuple[Notice, ...] = ()

    @property
    def is_complete(self) -> bool:
        return not self.faults


def assess_network_exposure(
    antennas: str | Path,
    *,
    parts: str | Path,
    buildings: str | Path | GeoDataFrame | None = None,
    dtm: Places | None = None,
    limits: str | Path | None = None,
    list_above: float = 0.05,
    settings: str | Path | None = None,
    scheduler: str | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> NetworkExposure:
    """Check a country's buildings against a table of antennas, by the same rules as `assess_exposure`.

    Parameters
    ----------
    antennas : str or Path
        The table, with a row for each antenna and band.
    parts : str or Path
        The folder that keeps finished parts for later runs. Nothing else is written.
    buildings : str, Path or GeoDataFrame, optional
        The building layer. By default it is that of the settings.
    dtm : Terrain, str, Path or a sequence of paths, optional
        The terrain. By default it is that of the settings, and with none the ground is flat.
    limits : str or Path, optional
        The name of a bundled set of limits, or the path of a file.
    list_above : float, default 0.05
        Clear buildings are listed if their quotient is above this, which is from 0 to 1.
    settings : str or Path, optional
        A site file, of which [data], [exposure] and [[building]] are used.
    scheduler : str, optional
        The address of a Dask scheduler. By default the work is done on this machine.
    threads : int, optional
        1 or more. By default, one for each core.
    progress : callable, optional
        It is called with the name of a step and the share of it that is done, from 0 to 1.
    cancel : threading.Event, optional
        Once it is set, the call raises `Cancelled`.

    Returns
    -------
    NetworkExposure

    Raises
    ------
    InputError
        If the table, the layer or the settings cannot be used. A bad row is only a fault in the result.
    Cancelled
        If `cancel` was set.
    """
    if not 0 <= list_above <= 1:
        raise InputError(f"list_above = {list_above:g} is out of range: give a quotient from 0 to 1.")
    with running(progress, cancel) as record:
        site = load_settings(settings).on_terrain(dtm).overridden("data", buildings=buildings)
        site = site.overridden("exposure", limits=limits)
        layer, terrain, classes = _buildings_layer(site), site_terrain(site), _public_classes(site)
        listed = read_antenna_table(Path(antennas), classes, site.data.encoding)
        ledger, masts = Ledger(list(listed.faults)), Masts(listed.mounted, classes, site.exposure)
        if not listed.mounted:
            raise ledger.nothing_done_error(antennas, "antenna")
        if max(masts.background) >= 1:
            raise InputError(
                f"{site.source}: the [exposure] background alone reaches the limit. Check its field."
            )
        read = functools.partial(read_buildings, layer, may_be_empty=True, stated=site.buildings)
        rules = Shared(
            Rules(read, terrain, classes, site.exposure, site.buildings, masts.background, list_above)
        )
        store, inputs = (
            PartStore.open(parts),
            [*([] if layer.features else [layer.path]), *(local_files(terrain) if terrain else ())],
        )
        with open_runner(scheduler, threads, store, inputs) as runner:
            run = ExposureRun(store, runner, ledger, masts, listed.doubts, rules)
            mark = layer.features.digest if layer.features else file_mark(layer.path)
            checked = run.check([layer.model_dump(exclude={"path"}), mark])
        if checked is None:
            raise InputError(ledger.faults[-1].message.partition(": ")[2])
        if not ledger.faults:
            require_found(site, checked.stated_ids)
        notes = tuple(_notes(masts, checked, terrain))
        return NetworkExposure(
            name=Path(antennas).stem,
            passed=_passed(checked, is_complete=not ledger.faults),
            buildings=checked.buildings,
            sites=site_table(masts, checked),
            counts=checked.counts,
            checked_within_m=checked.reach_m,
            list_above=list_above,
            limits=classes,
            options=site.exposure,
            notes=notes,
            faults=tuple(ledger.faults),
            terrain=terrain,
            notice=site.data.notice or "",
            parts=ledger.parts,
            provenance=record.provenance(),
            conditions=tuple(statements(site.exposure, terrain is None)),
        )


def _buildings_layer(site: NetworkSettings) -> LayerSource:
    layer = site.data.buildings
    if layer is None:
        raise InputError("There are no buildings to check. Name their file with --buildings.")
    if layer.features:
        record_object(str(layer.path), layer.features.digest)
        return layer
    if not layer.path.is_dir():
        require_file(layer.path, "buildings")
    record_input(layer.path)
    if layer.path.suffix.lower() not in _INDEXED_FORMATS and layer.path.stat().st_size > _SLOW_TO_SCAN_BYTES:
        notify("layer-slow-to-scan", file=layer.path)
    return layer


def _public_classes(site: NetworkSettings) -> LimitClasses:
    """No building is judged by the limits for workers."""
    limits = site_limit_classes(site, [])
    return replace(
        limits, classes={name: each for name, each in limits.classes.items() if name != OCCUPATIONAL}
    )


def _passed(checked: Checked, is_complete: bool) -> bool | None:
    verdicts = {verdict for verdict in (EXCEEDS, UNKNOWN, CLEAR) if checked.counts[verdict]}
    has_buildings_near = (checked.nearest_m <= notices.UNCHECKED_BEYOND_M).all()
    is_within_layer = is_complete and has_buildings_near and not checked.uncovered[BEYOND_LAYER].any()
    return has_passed(verdicts, Cover(not checked.uncovered[REACHES_GROUND].any(), bool(is_within_layer)))


def _notes(masts: Masts, checked: Checked, terrain: Terrain | None) -> Iterator[Note]:
    options, antennas = masts.options, [each.antenna for each in masts.mounted]
    by_band = list({antenna.frequency_mhz: antenna for antenna in antennas}.values())
    sources = Sources.place(by_band, np.zeros((len(by_band), 3)), field_options(options))
    yield from limit_notes(ExposureCase(sources, masts.limits, Ground(LocalFrame(0, 0), 0.0), options))
    if terrain is None or terrain.is_surface_model:
        yield warning("flat-ground" if terrain is None else "surface-model")
    yield from notices.antenna_notes(antennas)
    yield from notices.assumption_notes(options, checked.counts)
    yield from notices.reason_notes([checked.buildings])

    def sites(rows: Iterable[int]) -> list[str]:
        return list(dict.fromkeys(masts.mounted[row].site for row in rows))

    if names := sites(np.flatnonzero(checked.uncovered[REACHES_GROUND])):
        yield warning("sites-reach-ground", sites=names)
    if not checked.counts["checked"]:
        yield warning("no-building-near-antennas")
        return
    lonely = np.flatnonzero(checked.nearest_m > notices.FAR_FROM_BUILDINGS_M)
    if names := sites(lonely[np.argsort(-checked.nearest_m[lonely], kind="stable")]):
        yield warning("sites-without-buildings", distance_m=notices.FAR_FROM_BUILDINGS_M, sites=names)
    if names := sites(np.flatnonzero(checked.uncovered[BEYOND_LAYER])):
        yield warning("sites-beyond-layer", sites=names)
    yield from notices.use_notes(masts.limits, checked.classes)
