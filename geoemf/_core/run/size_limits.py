"""Limits on the size of a job, well above real use. Check them before taking memory."""

from dataclasses import dataclass

from geoemf.errors import InputError


@dataclass(frozen=True)
class SizeLimit:
    """The most of something that geoemf accepts."""

    most: float
    what: str
    fix: str

    def check(self, amount: float, place: object) -> None:
        """Refuse an amount above the limit, naming the place and the limit."""
        if not amount <= self.most:
            shown = f"{amount:,}" if isinstance(amount, int) else f"{amount:,.0f}"  # it may exceed any float
            raise InputError(
                f"{place}: {shown} {self.what} is above the limit of {self.most:,.0f}. {self.fix}"
            )


TEXT_FILE_BYTES = SizeLimit(200e6, "bytes in a text file or table", "Check that it is the right file.")
CITY_JSON_BYTES = SizeLimit(
    1e9, "bytes in a CityJSON file", "Cut it into tiles, or save it as a CityJSON sequence."
)
UNPACKED_BYTES = SizeLimit(4e9, "bytes unpacked from an archive", "Unpack it yourself and name the files.")
SPREADSHEET_BYTES = SizeLimit(500e6, "bytes unpacked from a spreadsheet", "Save the sheet as CSV.")
TABLE_ROWS = SizeLimit(1e6, "rows in a table", "Split the table.")
TABLE_COLUMNS = SizeLimit(2000, "columns in a table", "Remove the columns that are not needed.")
TABLE_CELLS = SizeLimit(50e6, "cells in a table", "Split the table, or remove unused columns.")
VECTOR_FEATURES = SizeLimit(20e6, "features read from a layer", "Cut the layer to the area of interest.")
RADIUS_KM = SizeLimit(1000, "km of radius", "The propagation models end there.")
GRID_CELLS = SizeLimit(400e6, "cells in a raster", "Use a coarser resolution or a smaller area.")
RADIALS = SizeLimit(3600, "radials", "Ask for fewer.")
SITE_ANTENNAS = SizeLimit(1000, "antennas in a site file", "Use 'geoemf network' with a table of antennas.")
ARRAY_ELEMENTS = SizeLimit(2048, "elements in an antenna array", "Give the array's pattern as a file.")
THREADS = SizeLimit(1024, "threads", "Leave it out to use every core.")
