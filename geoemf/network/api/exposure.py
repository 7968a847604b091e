"""The exposure check of a table of antennas against the buildings of a whole country."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import geopandas as gpd
import numpy as np
from geopandas import GeoDataFrame

from geoemf._core.geo.geodesy import LocalFrame
from geoemf._core.locale.catalogue import some_of
from geoemf._core.run.job import running
from geoemf._core.run.progress import Cancel, Progress
from geoemf._core.run.provenance import JobResult, Provenance, record_input, record_object, warn
from geoemf._core.text_files import require_file
from geoemf.errors import InputError
from geoemf.exposure import notices
from geoemf.exposure.bounds import EXCEEDS, UNKNOWN
from geoemf.exposure.case import ExposureCase, field_options
from geoemf.exposure.classes import OCCUPATIONAL, LimitClasses
from geoemf.exposure.distance import limit_notes
from geoemf.exposure.field.sources import Sources
from geoemf.exposure.ground import Ground
from geoemf.exposure.inputs.limits import site_limit_classes
from geoemf.exposure.notes import Note, note
from geoemf.network.exposure.area_check import Rules
from geoemf.network.exposure.masts import Masts
from geoemf.network.exposure.run import Checked, ExposureRun, site_table
from geoemf.network.inputs.antenna_table import read_antenna_table
from geoemf.network.inputs.settings import NetworkSettings, Places, load_settings
from geoemf.network.parts.fingerprints import file_mark, local_files
from geoemf.network.parts.outcomes import Fault, Ledger, Parts
from geoemf.network.parts.runner import Shared, open_runner
from geoemf.network.parts.store import PartStore
from geoemf.readers.buildings.layer import read_buildings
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
    """Keeps finished parts in the folder `parts`, and writes nothing else."""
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
        read = functools.partial(read_buildings, layer, may_be_empty=True)
        rules = Shared(Rules(read, terrain, classes, site.exposure, masts.background, list_above))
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
        notes = _notes(masts, checked, terrain)
        return NetworkExposure(
            name=Path(antennas).stem,
            passed=_passed(checked, is_complete=not ledger.faults),
            buildings=checked.buildings,
            sites=site_table(masts, checked.buildings),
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
        warn(f"{layer.path} may be scanned whole for each area. A GeoPackage is read far faster.")
    return layer


def _public_classes(site: NetworkSettings) -> LimitClasses:
    """No building is judged by the limits for workers."""
    limits = site_limit_classes(site, [])
    return replace(
        limits, classes={name: each for name, each in limits.classes.items() if name != OCCUPATIONAL}
    )


def _passed(checked: Checked, is_complete: bool) -> bool | None:
    if checked.counts[EXCEEDS]:
        return False
    is_covered = (checked.nearest_m <= notices.UNCHECKED_BEYOND_M).all()
    return True if is_complete and is_covered and not checked.counts[UNKNOWN] else None


def _notes(masts: Masts, checked: Checked, terrain: Terrain | None) -> tuple[Note, ...]:
    options, counts = masts.options, checked.counts
    by_band = list({each.antenna.frequency_mhz: each.antenna for each in masts.mounted}.values())
    sources = Sources.place(by_band, np.zeros((len(by_band), 3)), field_options(options))
    notes = list(limit_notes(ExposureCase(sources, masts.limits, Ground(LocalFrame(0, 0), 0.0), options)))
    if terrain is None or terrain.is_surface_model:
        notes.append(note("flat-ground" if terrain is None else "surface-model"))
    notes += notices.tilt_notes(each.antenna for each in masts.mounted)
    if count := counts["heights_assumed"]:
        heights_m = {"default_m": options.default_height_m, "ceiling_m": options.height_ceiling_m}
        notes.append(note("heights-assumed", count=count, **heights_m))
    if count := counts["uses_assumed"]:
        notes.append(note("uses-assumed", count=count))
    if options.wall_loss_db or options.roof_loss_db:
        notes.append(note("building-loss", wall_db=options.wall_loss_db, roof_db=options.roof_loss_db))
    if not counts["checked"]:
        warn("No building lies near any antenna. Check the positions, and the layer's coordinate system.")
        return tuple(notes)
    lonely = np.flatnonzero(checked.nearest_m > notices.FAR_FROM_BUILDINGS_M)
    loneliest_first = lonely[np.argsort(-checked.nearest_m[lonely], kind="stable")]
    if sites := dict.fromkeys(masts.mounted[index].site for index in loneliest_first):
        warn(
            f"No building lies within {notices.FAR_FROM_BUILDINGS_M:g} m of {some_of(sites)}. Check these sites' "
            "positions, and that the layer covers them."
        )
    return (*notes, *notices.use_notes(masts.limits, checked.classes))
