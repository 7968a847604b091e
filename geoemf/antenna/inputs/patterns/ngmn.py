"""NGMN BASTA 3D patterns (3drp JSON)."""

import json
import math
from pathlib import Path
from typing import Any

import numpy as np

from geoemf._core.units import FloatArray
from geoemf.antenna.cut import Cut, signed_deg
from geoemf.antenna.inputs.patterns.conventions import Conventions
from geoemf.antenna.inputs.patterns.lines import frequency_in_mhz, gain_in_dbi
from geoemf.antenna.sphere import SpherePattern
from geoemf.errors import InputError

_COORDINATE_SYSTEMS = {
    "SPCS_Polar": Conventions("zenith", "anticlockwise"),
    "SPCS_CW": Conventions("horizon-down", "clockwise"),
    "SPCS_CCW": Conventions("horizon-down", "anticlockwise"),
    "SPCS_Geo": Conventions("nadir", "clockwise"),
}


def recognises(text: str) -> bool:
    return text.lstrip().startswith("{")


def parse(path: Path, text: str, stated: Conventions) -> SpherePattern:
    """Co- and cross-polar power are added, since both reach people."""
    try:
        return _pattern(path, json.loads(text), stated)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}: broken JSON ({error.msg}). Get the file again."
        ) from error
    except KeyError as error:
        raise InputError(f"{path} lacks {error}, which an NGMN 3D pattern has. Check the file.") from error
    except (TypeError, ValueError, OverflowError, RecursionError) as error:
        raise InputError(f"{path} is not a valid NGMN 3D pattern ({error}). Get the file again.") from error


def _pattern(path: Path, document: dict[str, Any], stated: Conventions) -> SpherePattern:
    system = document["Coordinate_System"]
    if system not in _COORDINATE_SYSTEMS:
        raise InputError(
            f"{path}: Coordinate_System '{system}' is not one of {', '.join(_COORDINATE_SYSTEMS)}."
        )
    conventions = stated.over(_COORDINATE_SYSTEMS[system])
    rows = np.array(document["Data_Set"], float)
    if rows.ndim != 2 or rows.size == 0 or not np.all(np.abs(rows) <= 1000):
        raise ValueError("Data_Set should be rows of finite numbers within ±1000")
    columns = dict(zip(document["Data_Set_Row_Structure"], rows.T, strict=True))
    theta_deg, phi_deg = _angles_deg(document, columns, len(rows))
    azimuths_deg, column = np.unique(conventions.azimuths_deg(phi_deg).round(6) % 360, return_inverse=True)
    elevations_deg, row = np.unique(
        -signed_deg(conventions.downward_deg(theta_deg)).round(6), return_inverse=True
    )
    if azimuths_deg.size * elevations_deg.size > len(rows) or min(azimuths_deg.size, elevations_deg.size) < 2:
        raise ValueError("its angles should form a full grid of theta and phi")
    if elevations_deg[[0, -1]].tolist() != [-90, 90]:
        raise ValueError(f"its theta values should run from pole to pole, read as {conventions.vertical}")
    if not Cut.from_samples(azimuths_deg, np.zeros(azimuths_deg.size)).is_closed:
        raise ValueError("its phi values should go all round")
    grid = np.full((elevations_deg.size, azimuths_deg.size), np.inf)
    np.minimum.at(grid, (row, column), _total_attenuation_db(columns))
    if not np.isfinite(grid).all():
        raise ValueError("its grid of theta and phi has holes")
    gain, frequency = document.get("Gain"), document.get("Frequency")
    return SpherePattern(
        name=str(document.get("Antenna_Model") or path.stem).encode(errors="replace").decode(),
        gain_dbi=gain_in_dbi(float(gain["value"]), str(gain["unit"]), path) if gain else None,
        frequency_mhz=frequency_in_mhz(float(frequency["value"]), str(frequency["unit"]))
        if frequency
        else None,
        azimuths_deg=azimuths_deg,
        elevations_deg=elevations_deg,
        attenuation_db=grid - grid.min(),
    )


def _angles_deg(
    document: dict[str, Any], columns: dict[str, FloatArray], rows: int
) -> tuple[FloatArray, FloatArray]:
    """Theta and phi of each row. With even sampling they are left out, and phi runs fastest."""
    if "Theta" in columns and "Phi" in columns:
        return columns["Theta"], columns["Phi"]
    axes = []
    for key in ("Theta_Sampling", "Phi_Sampling"):
        start, step, stop = map(float, document[key])
        if not (step > 0 and -360 <= start <= stop <= 360 and (stop - start) / step < rows):
            raise ValueError(f"{key} should be [start, step, stop] for the rows of Data_Set")
        axes.append(start + step * np.arange(math.floor((stop - start) / step + 1e-6) + 1))
    theta_deg, phi_deg = axes
    if theta_deg.size * phi_deg.size != rows:
        raise ValueError(
            f"Data_Set has {rows} rows, but the sampling asks for {theta_deg.size * phi_deg.size}"
        )
    return np.repeat(theta_deg, phi_deg.size), np.tile(phi_deg, theta_deg.size)


def _total_attenuation_db(columns: dict[str, FloatArray]) -> FloatArray:
    if "MagAttenuationTP" in columns:
        return columns["MagAttenuationTP"]
    power = 10 ** (-columns["MagAttenuationCo"] / 10) + 10 ** (-columns.get("MagAttenuationCr", np.inf) / 10)
    return -10 * np.log10(power)
