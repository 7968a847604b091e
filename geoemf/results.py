"""Writing a job's result from Python, as its command does."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from geoemf._core.run.job import running
from geoemf._core.run.progress import Cancel, Progress
from geoemf.coverage.api.raster import CoverageResult
from geoemf.coverage.outputs.bundle import coverage_bundle
from geoemf.errors import InputError
from geoemf.exposure.outputs.bundle import exposure_bundle
from geoemf.exposure.results import ExposureAssessment
from geoemf.frequency_search.api import FrequencySearch
from geoemf.frequency_search.outputs.bundle import frequencies_bundle
from geoemf.network.api.coverage import NetworkCoverage
from geoemf.network.api.exposure import NetworkExposure
from geoemf.network.outputs.coverage import network_bundle
from geoemf.network.outputs.exposure import network_exposure_bundle
from geoemf.plan.api.optimise import Optimum
from geoemf.plan.api.plan import PlanResult
from geoemf.plan.outputs.bundle import plan_bundle
from geoemf.plan.outputs.optimum import optimum_bundle
from geoemf.writers.bundle import Bundle
from geoemf.writers.options import OutputOptions
from geoemf.writers.write import write_bundle

Result = (
    PlanResult
    | Optimum
    | FrequencySearch
    | CoverageResult
    | ExposureAssessment
    | NetworkCoverage
    | NetworkExposure
)


def write_results(
    result: Result,
    out: str | Path,
    *,
    crs: Any = None,
    language: str | None = None,
    export: Sequence[str] = (),
    online_maps: bool = False,
    report: bool = True,
    filing: bool = False,
    only: Sequence[str] = (),
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> list[Path]:
    """Write a result's folder as its command does, whole or not at all.

    Parameters
    ----------
    result
        What `compute_plan`, `optimise_plan`, `search_frequencies`, `compute_coverage`, `assess_exposure` or a
        network function returned.
    out : str or Path
        The folder. Earlier results of geoemf in it are replaced, and other files are left alone.
    crs : str or pyproj.CRS, optional
        The coordinate system of layers and rasters. By default layers are in the site's UTM zone.
    language : str, optional
        ``"en"`` or ``"hu"``. The default is the site's ``language``.
    export : sequence of str, default ()
        More formats to write, as for ``--export``.
    online_maps : bool, default False
        Offer OpenStreetMap and OpenTopoMap as backgrounds of the web map.
    report : bool, default True
        Write report.pdf.
    filing : bool, default False
        Write a plan's report as the document to hand in, with an editable report.docx.
    only : sequence of str, default ()
        The names of the files to write beside summary.json. By default all are written.
    progress : callable, optional
        Called with the name of a step and the share of it that is done, from 0 to 1.
    cancel : threading.Event, optional
        Once it is set, the call raises `Cancelled`.

    Returns
    -------
    list of Path
        The files that were written.

    Raises
    ------
    InputError
        If an option is not known, or does not fit the result.
    OutputError
        If the folder cannot be written. Earlier results are intact.
    """
    formats = (export,) if isinstance(export, str) else tuple(export)
    options = OutputOptions.chosen(
        crs, language, formats, online_maps, report, filing, (only,) if isinstance(only, str) else tuple(only)
    )
    if filing and not isinstance(result, PlanResult | Optimum):
        raise InputError(
            "filing=True is for a broadcast plan: give the result of compute_plan or optimise_plan."
        )
    if site := getattr(result.result if isinstance(result, Optimum) else result, "site", None):
        options = options.for_site(site)
    with running(progress, cancel):
        return write_bundle(bundle_of(result, options.language), out, options)


def bundle_of(result: Result, language: str) -> Bundle:
    match result:
        case PlanResult():
            return plan_bundle(result)
        case Optimum():
            return optimum_bundle(result)
        case FrequencySearch():
            return frequencies_bundle(result, language)
        case CoverageResult():
            return coverage_bundle(result, language)
        case ExposureAssessment():
            return exposure_bundle(result, language)
        case NetworkCoverage():
            return network_bundle(result)
        case NetworkExposure():
            return network_exposure_bundle(result)
    raise TypeError(f"A {type(result).__name__} has no folder of results.")
