"""geoemf exposure"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import typer

from geoemf.cli.fetching import fetch_first
from geoemf.cli.options import Fetch, Out, SiteFile, Threads
from geoemf.cli.output_options import (
    Crs,
    Export,
    Language,
    NoReport,
    OnlineMaps,
    Only,
    output_options,
    where_results_are,
)
from geoemf.cli.terminal import print_table

if TYPE_CHECKING:
    from geoemf.exposure.mitigation import Cures
    from geoemf.exposure.results import ExposureAssessment

_ROWS_SHOWN = 8


def register(app: typer.Typer) -> None:
    app.command()(exposure)


def exposure(
    site: SiteFile,
    out: Out,
    threads: Threads = None,
    crs: Crs = None,
    language: Language = None,
    export: Export = None,
    online_maps: OnlineMaps = False,
    only: Only = None,
    no_report: NoReport = False,
    fetch: Fetch = False,
) -> None:
    """Find the exclusion zones, and check every building and point against them."""
    options = output_options(crs, language, export, online_maps, no_report, only=only)

    from geoemf.exposure.api.assessment import assess_exposure
    from geoemf.exposure.outputs.bundle import exposure_bundle
    from geoemf.writers.write import write_bundle

    fetch_first(fetch, site, "exposure")
    assessment = assess_exposure(site, threads=threads)
    options = options.for_site(assessment.site)
    bundle = exposure_bundle(assessment, options.language)
    write_bundle(bundle, out, options)
    for label, value in bundle.facts:
        typer.echo(f"{label}: {value}")
    _print_worst(assessment)
    if assessment.cures:
        _print_cures(assessment.cures)
        is_unknown = any(counts["unknown"] for counts in assessment.counts.values())
        if is_unknown or {"heights-assumed", "reactive-near-field"} & {
            note.code for note in assessment.notes
        }:
            typer.echo(
                "A place with assumed data, or within a wavelength of an antenna, may then still be unknown."
            )
    typer.echo("\n" + where_results_are(out, options, "open map.html or scene.html"))


def _print_worst(assessment: ExposureAssessment) -> None:
    from geoemf.exposure.outputs.tables import ranked, rounded

    for kind, key, table in (("point", "name", assessment.points), ("building", "id", assessment.buildings)):
        if table is None or not len(table):
            continue
        typer.echo()
        rows = [
            [
                row[key],
                *(
                    "" if math.isnan(row[name]) else f"{row[name]:.4f}"
                    for name in ("quotient", "quotient_bound")
                ),
                f"{row['verdict']} {row['reason']}",
                row["needs"] or row["main_source"],
            ]
            for _, row in rounded(ranked(table).head(_ROWS_SHOWN)).iterrows()
        ]
        print_table([kind, "quotient", "bound", "verdict", "main source, or what is needed"], rows)


def _print_cures(cures: Cures) -> None:
    typer.echo("\nEach of these alone, applied to all antennas, takes every quotient to 1 or below:")
    typer.echo(f"  at most {cures.power_factor * 100:.3g} % of the power")
    typer.echo(f"  {cures.raise_m:g} m more height")
    if tilt_deg := cures.extra_downtilt_deg:
        typer.echo(f"  {abs(tilt_deg):g}° of mechanical tilt {'down' if tilt_deg > 0 else 'up'}ward")
