"""The unit of a layer's heights. A layer that is mapped in feet may give them in feet or in metres."""

import re

import pandas as pd
from pyproj import CRS

from geoemf._core.units import metres_per_unit
from geoemf.errors import InputError
from geoemf.site.tables.layer import LayerSource

_UNIT_IN_NAME = re.compile(r"[\W_](m|metres|meters|ft|feet)\W*$|(?-i:[a-z](Ft|Feet))$", re.IGNORECASE)


def height_unit_m(source: LayerSource, crs: CRS, field: str = "") -> float:
    """Metres in a unit of height: as the user states it, or the field's name, or the system's third axis."""
    named = _UNIT_IN_NAME.search(field)
    if field == "height_m":
        return 1.0
    if unit := source.height_unit or (named and (named[1] or named[2])):
        return metres_per_unit(unit) or 1.0
    if len(crs.axis_info) > 2:
        return float(crs.axis_info[2].unit_conversion_factor)
    if not _is_metric(crs):
        raise InputError(
            f"{source.path}: the layer is mapped in {crs.axis_info[0].unit_name}, but its heights"
            + (f" ('{field}')" if field else "")
            + ' have no unit, and could be feet or metres. State it, as in { path = "…", height_unit = "ft" }: '
            '"m", "ft" or "us-ft".'
        )
    return 1.0


def in_metres(values: pd.Series, source: LayerSource, crs: CRS) -> pd.Series:
    """A field with its bare numbers in metres. Text that has a unit of its own is left as it is."""
    if values.empty or (_is_metric(crs) and height_unit_m(source, crs, str(values.name)) == 1):
        return values
    numbers = pd.to_numeric(values.astype(str).str.replace(",", "."), errors="coerce")
    if numbers.isna().all():
        return values
    metres = (numbers * height_unit_m(source, crs, str(values.name))).round(3)
    return metres if pd.api.types.is_numeric_dtype(values) else metres.astype(object).fillna(values)


def _is_metric(crs: CRS) -> bool:
    return not crs.is_projected or crs.axis_info[0].unit_conversion_factor == 1
