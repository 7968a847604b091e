"""The ITU's tabulated P.1546 curves, from the user's own copy: a table with one row for each value."""

from pathlib import Path

import numpy as np

from geoemf._core.units import FloatArray
from geoemf.errors import InputError, did_you_mean
from geoemf.propagation.p1546 import Curves, axes, closed_form_curves
from geoemf.readers.tables.table import Row, read_table
from geoemf.site.model import Site

_AXES = {
    "time_percent": axes.TIMES_PERCENT.tolist(),
    "frequency_mhz": axes.FREQUENCIES_MHZ.tolist(),
    "distance_km": axes.DISTANCES_KM.tolist(),
    "h1_m": axes.HEIGHTS_M.tolist(),
}
_COLUMNS = (*_AXES, "path", "field_dbuvm")
_SURFACES = {
    "land": ("land",),
    "cold-sea": ("cold-sea",),
    "warm-sea": ("warm-sea",),
    "sea": ("cold-sea", "warm-sea"),
}
_LAND_TOLERANCE_DB = 1.0  # the true tables are within 0.11 dB of the closed form


def _index(row: Row, column: str) -> int:
    value, nominal = row.number(column), _AXES[column]
    if value not in nominal:
        nearest = min(nominal, key=lambda node: abs(node - value))
        raise row.error(column, f"The ITU's curves have no such value; the nearest is {nearest:g}.")
    return nominal.index(value)


def _describe(index: tuple[int, ...]) -> str:
    return ", ".join(
        f"{column} = {nodes[at]:g}" for (column, nodes), at in zip(_AXES.items(), index, strict=True)
    )


def _require_whole(path: Path, surface: str, values: FloatArray) -> None:
    gaps = np.argwhere(np.isnan(values))
    if len(gaps):
        raise InputError(
            f"{path}: {len(gaps)} values of the {surface} curves are missing, the first at "
            f"{_describe(tuple(gaps[0]))}. Give all 24 figures of ITU-R P.1546."
        )


def _require_plausible(path: Path, land: FloatArray) -> None:
    """Catch shifted columns and mislabelled figures, which would otherwise give believable fields."""
    deviation_db = np.abs(land - closed_form_curves().land)
    worst = tuple(map(int, np.unravel_index(deviation_db.argmax(), land.shape)))
    if deviation_db[worst] > _LAND_TOLERANCE_DB:
        raise InputError(
            f"{path}: the land field at {_describe(worst)} is {land[worst]:g} dB(µV/m), "
            f"{deviation_db[worst]:.1f} dB off ITU-R P.1546. Check the table against the ITU's."
        )


def read_curves(path: Path, encoding: str | None = None) -> Curves:
    """Read the ITU's tables of all 24 figures.

    Parameters
    ----------
    path : Path
        A CSV, XLSX or ODS table with one row for each value.
    encoding : str, optional
        The encoding of a CSV file. The default is to detect it.

    Returns
    -------
    Curves
        For the `curves` argument of the model's functions.

    Raises
    ------
    InputError
        If a value is missing, given twice, or far from the Recommendation's.
    """
    table = read_table(path, dict.fromkeys(_COLUMNS, ()), encoding=encoding)
    table.require(*_COLUMNS)
    fields = {surface: np.full(axes.SURFACE_SHAPE, np.nan) for surface in ("land", "cold-sea", "warm-sea")}
    for row in table.rows:
        label = row.text("path").lower().replace(" ", "-").replace("_", "-")
        if label not in _SURFACES:
            raise row.error("path", f"This is not a kind of path. {did_you_mean(label, _SURFACES)}")
        index = tuple(_index(row, column) for column in _AXES)
        field_dbuvm = row.number("field_dbuvm", low=-150, high=120)
        for surface in _SURFACES[label]:
            if abs(fields[surface][index] - field_dbuvm) > 0:
                raise row.error("field_dbuvm", "An earlier row gives this point another field. Remove one.")
            fields[surface][index] = field_dbuvm
    for surface, values in fields.items():
        _require_whole(path, surface, values)
    _require_plausible(path, fields["land"])
    return Curves("itu-tables", fields["land"], fields["cold-sea"], fields["warm-sea"])


def site_curves(site: Site) -> Curves:
    """The tables that the site file names, or else the built-in curves."""
    path = site.data.p1546_curves
    return closed_form_curves() if path is None else read_curves(path, site.data.encoding)
