"""The `geoemf` program, and how it ends. It imports little at first, so that Ctrl-C is in hand early."""

import gc
import importlib.util
import os
import sys
from pathlib import Path
from typing import NoReturn

from geoemf.cli.process import outlive_closed_pipes, stopping_on_signals
from geoemf.errors import GeoemfError

BAD_INPUT = 2


def _use_bundled_proj_data() -> None:
    """PostGIS and QGIS leave variables that point rasterio's own PROJ to a database of another version."""
    rasterio = importlib.util.find_spec("rasterio")
    if rasterio and rasterio.origin and Path(rasterio.origin).with_name("proj_data").is_dir():
        for name in ("PROJ_LIB", "PROJ_DATA"):
            os.environ.pop(name, None)


def _refuse(message: object) -> NoReturn:
    print(f"Error: {message}", file=sys.stderr)
    sys.exit(BAD_INPUT)


def main(arguments: list[str] | None = None) -> None:
    """Run a command, and exit with its status."""
    from geoemf.cli.app import app
    from geoemf.cli.terminal import reporting_to_terminal

    _use_bundled_proj_data()
    try:
        with reporting_to_terminal():
            app(arguments, prog_name="geoemf")
    except GeoemfError as error:
        _refuse(error)
    except MemoryError:
        _refuse("The job does not fit in the free memory. Use a coarser resolution or a smaller area.")
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        _refuse(f"{place}{error.strerror or error}. Check the path, its permissions and the free space.")


def run_program() -> None:
    """The entry point. The collector would spend half a second walking the objects that imports leave."""
    gc.set_threshold(1_000_000)
    with stopping_on_signals():
        outlive_closed_pipes()
        try:
            main()
        finally:
            gc.freeze()
