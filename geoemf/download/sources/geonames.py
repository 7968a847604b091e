"""GeoNames: settlements as points, in one file for each country and one for the world's larger places."""

import csv
import datetime
import zipfile
from pathlib import Path

import pandas as pd

from geoemf._core.run import progress, size_limits
from geoemf._core.run.notices import Notice
from geoemf._core.run.provenance import DataSource
from geoemf.download.layers import write_places
from geoemf.download.net.faults import TransferError, UnsoundError, decoding
from geoemf.download.net.transfer import cached_file
from geoemf.download.request import Delivery, Request

NAME = "GeoNames"

_FOLDER = "https://download.geonames.org/export/dump"
_COLUMNS = {0: "id", 1: "name", 4: "lat", 5: "lon", 6: "class", 7: "code", 14: "population"}
# Parts of settlements, groups of them, and those that are no more.
_NOT_SETTLEMENTS = ("PPLX", "PPLS", "PPLH", "PPLCH", "PPLQ", "PPLW")
_KEPT_DAYS = 90


def names(request: Request) -> Delivery:
    """Only a country's own file has its villages. The world's file stands in for any that cannot be had."""
    outlines = request.countries.best(request.radius_km)
    codes = {country.alpha2 for country in outlines.meeting(request.bounds_deg)} if outlines else set()
    files, is_whole = [], bool(codes)
    for code in sorted(codes - {""}):
        try:
            files.append(_file(code))
        except TransferError:
            is_whole = False
    if not is_whole or "" in codes:
        files.append(_file("cities500"))
    places = pd.concat([table for _, table in files]).drop_duplicates("id").reset_index(drop=True)
    source = DataSource(NAME, min(day for day, _ in files), "GeoNames, geonames.org", "CC BY 4.0")
    remarks = () if is_whole else (Notice("fetched-names-without-villages"),)
    return Delivery({write_places(request, places): source}, remarks=remarks)


def _file(stem: str) -> tuple[str, pd.DataFrame]:
    """The day of the export, and its settlements."""
    read = []
    cached_file(f"{_FOLDER}/{stem}.zip", lambda path: read.append(_read(path, stem)), most_days=_KEPT_DAYS)
    return read[-1]


def _read(path: Path, stem: str) -> tuple[str, pd.DataFrame]:
    parts = []
    with decoding("a GeoNames export"), zipfile.ZipFile(path) as archive:
        member = archive.getinfo(f"{stem}.txt")
        size_limits.UNPACKED_BYTES.check(member.file_size, path)
        with archive.open(member) as file:
            # Names hold quotation marks, and "Nan" and "None" are places.
            for rows in pd.read_csv(
                file,
                sep="\t",
                header=None,
                usecols=list(_COLUMNS),
                dtype=object,
                quoting=csv.QUOTE_NONE,
                na_filter=False,
                chunksize=100_000,
            ):
                progress.check_cancel()
                rows = rows.rename(columns=_COLUMNS)
                rows = rows.assign(population=rows["population"].replace("", "0"))
                rows = rows.astype({"lat": float, "lon": float, "population": float})
                parts.append(rows[(rows["class"] == "P") & ~rows["code"].isin(_NOT_SETTLEMENTS)])
        places = pd.concat(parts)
        if not (places["lat"].between(-90, 90) & places["lon"].between(-180, 180)).all():
            raise UnsoundError("its places are not on the earth")
        return datetime.date(*member.date_time[:3]).isoformat(), places
