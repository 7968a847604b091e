"""The options of every command that writes a folder of results."""

from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from geoemf.writers.options import OutputOptions

Crs = Annotated[
    str | None,
    typer.Option(
        "--crs",
        metavar="CRS",
        help="Coordinate system of the layers, such as EPSG:23700 or EOV. Default: the site's UTM zone.",
    ),
]
Language = Annotated[
    str | None,
    typer.Option(
        "--language", metavar="en|hu", help="Language of reports and maps. Default: the site file's, or en."
    ),
]
Export = Annotated[
    list[str] | None,
    typer.Option(
        "--export",
        metavar="kmz|geojson|shp|dxf",
        help="Also write the layers in this format. Can be repeated.",
    ),
]
OnlineMaps = Annotated[bool, typer.Option("--online-maps", help="Offer online base maps in map.html.")]
Only = Annotated[
    list[str] | None,
    typer.Option(
        "--only", metavar="FILE", help="Write just this result file, and summary.json. Can be repeated."
    ),
]
NoReport = Annotated[bool, typer.Option("--no-report", help="Leave out report.pdf.")]
Filing = Annotated[
    bool,
    typer.Option("--filing", help="Write report.pdf to sign and hand in, and report.docx to edit."),
]


def output_options(
    crs: str | None,
    language: str | None,
    export: list[str] | None,
    online_maps: bool,
    no_report: bool = False,
    filing: bool = False,
    only: list[str] | None = None,
) -> "OutputOptions":
    """The checked options. Call it before the calculation, so that a typing slip costs no time."""
    from geoemf.writers.options import OutputOptions

    words = (word.strip().lower() for entry in export or () for word in entry.split(","))
    return OutputOptions.chosen(
        crs,
        language and language.lower(),
        tuple(dict.fromkeys(words)),
        online_maps,
        not no_report,
        filing,
        tuple(only or ()),
    )


def where_results_are(out: object, options: "OutputOptions", hint: str) -> str:
    """The last line of a command. `hint` says what to open, which holds only if all files were written."""
    return f"Results are in {out}: {', '.join(options.only) if options.only else hint}."
