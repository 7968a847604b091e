"""geoemf frequencies"""

from typing import TYPE_CHECKING, Annotated

import typer

from geoemf.cli.fetching import fetch_first
from geoemf.cli.options import Fetch, Out, SiteFile, Threads
from geoemf.cli.output_options import (
    Crs,
    Export,
    Language,
    OnlineMaps,
    Only,
    output_options,
    where_results_are,
)
from geoemf.cli.terminal import print_table, warnings_afterwards

if TYPE_CHECKING:
    from geoemf.frequency_search.api import FrequencySearch

_SHOWN = 10


def frequencies(
    site: SiteFile,
    out: Out,
    from_mhz: Annotated[
        float | None, typer.Option(metavar="MHZ", help="The lowest carrier to try. Default: the band's.")
    ] = None,
    to_mhz: Annotated[
        float | None, typer.Option(metavar="MHZ", help="The highest carrier to try. Default: the band's.")
    ] = None,
    allowed_increase_db: Annotated[
        float | None,
        typer.Option(metavar="DB", help="How far another station's usable field may rise. Default: 0.5."),
    ] = None,
    least_area_percent: Annotated[
        float, typer.Option(help="How much of its area interference must leave a channel. Default: 25.")
    ] = 25.0,
    max_erp_dbw: Annotated[
        float | None,
        typer.Option(metavar="DBW", help="Seek ERP limits up to this. Default: the antenna's ERP + 10 dB."),
    ] = None,
    threads: Threads = None,
    crs: Crs = None,
    language: Language = None,
    export: Export = None,
    online_maps: OnlineMaps = False,
    only: Only = None,
    fetch: Fetch = False,
) -> None:
    """Try every channel of the band at a site, and list them best first."""
    options = output_options(crs, language, export, online_maps, only=only)

    from geoemf.frequency_search.api import search_frequencies
    from geoemf.frequency_search.outputs.bundle import frequencies_bundle
    from geoemf.writers.write import write_bundle

    with warnings_afterwards():
        fetch_first(fetch, site, "frequencies")
        result = search_frequencies(
            site,
            from_mhz=from_mhz,
            to_mhz=to_mhz,
            allowed_increase_db=allowed_increase_db,
            least_area_percent=least_area_percent,
            max_erp_dbw=max_erp_dbw,
            threads=threads,
        )
        options = options.for_site(result.site)
        write_bundle(frequencies_bundle(result, options.language), out, options)
        _print_best(result)
        typer.echo("\n" + where_results_are(out, options, "start with band.png and frequencies.csv"))


def _print_best(result: "FrequencySearch") -> None:
    from geoemf.frequency_search.outputs.bundle import channel_label

    usable = sum(bool(channel.usable) for channel in result.channels)
    typer.echo(f"Usable at {result.station.erp_dbw:.1f} dBW: {usable} of {len(result.channels)} channels.\n")
    rows = []
    for channel in result.channels[:_SHOWN]:
        remark = channel.reasons[0].text() if channel.reasons else ""
        if channel.limits:
            remark = f"Usable. The least ERP limit in any direction is {channel.limits.radial_erp_dbw.min():g} dBW."
        people = "" if channel.population is None else f"{channel.population:,}"
        area = "" if channel.area_km2 is None else f"{channel.area_km2:,.1f}"
        rows.append([channel_label(channel), people, area, remark])
    print_table(["Channel", "People", "km²", ""], rows)


def register(app: typer.Typer) -> None:
    app.command()(frequencies)
