"""The options that `coverage` and `profile` share."""

from pathlib import Path
from typing import Annotated

import typer

TimePercent = Annotated[
    float | None, typer.Option(help="Share of time that the field is exceeded. Default: 50.")
]
LocationPercent = Annotated[
    float | None, typer.Option(help="Share of locations where the field is exceeded. Default: 50.")
]
RxHeight = Annotated[float | None, typer.Option(help="The receiver's height above the ground. Default: 10.")]
AntennaName = Annotated[
    str | None,
    typer.Option(
        metavar="NAME", help="The antenna. Default: the first, with the other sectors of its frequency."
    ),
]
CorrectionFile = Annotated[
    Path | None,
    typer.Option("--correction", metavar="FILE", help="Apply a correction that --tune has saved."),
]
RxGain = Annotated[float | None, typer.Option(metavar="DBI", help="Gain of the receiving antenna.")]
RxLoss = Annotated[float | None, typer.Option(metavar="DB", help="Loss from that antenna to the receiver.")]
RxSensitivity = Annotated[
    float | None, typer.Option(metavar="DBM", help="The least power that the receiver needs.")
]
Obstacles = Annotated[bool, typer.Option("--obstacles", help="Take the site's buildings as obstacles.")]
