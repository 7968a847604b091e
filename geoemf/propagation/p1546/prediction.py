"""The model's public functions: ranges are checked here, once."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geoemf._core.units import FloatArray
from geoemf.errors import InputError, did_you_mean
from geoemf.propagation.p1546.curve_kernels import normal_deviate, prepare_signal
from geoemf.propagation.p1546.curves import Curves, closed_form_curves
from geoemf.propagation.p1546.mixed_kernels import mixed_fields
from geoemf.propagation.p1546.path_kernels import (
    BUILT_UP,
    ON_SEA,
    RURAL,
    Link,
    Steps,
    path_steps,
    transmitter_height_m,
)
from geoemf.propagation.p1546.ranges import checked, checked_number

# The kernels' code, the usual clutter height in m, and the spread over locations without terrain in dB.
_AREAS = {
    "rural": (RURAL, 10.0, 12.0),
    "suburban": (BUILT_UP, 10.0, 10.0),
    "urban": (BUILT_UP, 15.0, 8.0),
    "dense-urban": (BUILT_UP, 20.0, 8.0),
    "sea": (ON_SEA, 10.0, 0.0),
}
_CHUNK = 2**16


@dataclass(frozen=True, kw_only=True)
class Path:
    """The transmitter and the ground up to the receiver. What is None leaves its correction out.

    Parameters
    ----------
    distance_km : float
        Length of the path, above 0 and up to 1000 km.
    heff_m : float
        The antenna above the mean ground from 3 to 15 km out, in m. It may be negative.
    hb_m : float, optional
        The antenna above the mean ground from 0.2 d to d, in m, for a path under 15 km.
    tx_height_m : float, optional
        The antenna above its own ground, 0 m or more.
    tx_clutter_m : float, optional
        Height of the clutter around the antenna, 0 m or more.
    sea_km : float, default 0
        Length over sea, from 0 km to the whole path.
    is_warm_sea : bool, default False
        Whether the curves for warm seas apply.
    tx_clearance_deg, rx_clearance_deg : float, optional
        Elevation of the terrain from each end, -90 to 90°.
    tx_ground_asl_m, rx_ground_asl_m : float, default 0
        The ground above sea level at each end, -1000 to 9000 m.
    """

    distance_km: float
    heff_m: float
    hb_m: float | None = None
    tx_height_m: float | None = None
    tx_clutter_m: float | None = None
    sea_km: float = 0.0
    is_warm_sea: bool = False
    tx_clearance_deg: float | None = None
    rx_clearance_deg: float | None = None
    tx_ground_asl_m: float = 0.0
    rx_ground_asl_m: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Receiver:
    """The receiving antenna and its surroundings.

    Parameters
    ----------
    height_m : float, default 10
        Above the ground: 1 m or more, and 3 m or more at sea.
    area : str, default "rural"
        Or "suburban", "urban", "dense-urban" or "sea".
    clutter_m : float, optional
        Height of the buildings around, in m. The default is the area's usual height.
    location_percent : float, default 50
        Share of the locations at which the field is exceeded, 1 to 99 %.
    area_width_m : float, default 500
        Side of the square over which locations vary, in m. It counts only if terrain is known.
    """

    height_m: float = 10.0
    area: str = "rural"
    clutter_m: float | None = None
    location_percent: float = 50.0
    area_width_m: float = 500.0

    def __post_init__(self) -> None:
        if self.area not in _AREAS:
            raise InputError(f"area = '{self.area}' is unknown. {did_you_mean(str(self.area), _AREAS)}")
        checked("rx_height_m", self.height_m)
        checked_number("rx_clutter_m", self.clutter_m)
        checked("location_percent", self.location_percent)
        checked("area_width_m", self.area_width_m)
        if self.area == "sea" and self.height_m < 3:
            raise InputError(f"rx_height_m = {self.height_m:g}: at sea ITU-R P.1546 takes 3 m or more.")

    @property
    def area_code(self) -> int:
        """`Link.rx_area`."""
        return _AREAS[self.area][0]

    @property
    def clutter_height_m(self) -> float:
        """`Link.rx_clutter_m`."""
        return _AREAS[self.area][1] if self.clutter_m is None else float(self.clutter_m)

    def location_correction_db(self, frequency_mhz: float, is_terrain_known: bool) -> float:
        """`Link.location_correction_db`: Annex 5, § 12, eq. (33) and (34)."""
        if self.location_percent == 50 or self.area == "sea":
            return 0.0
        with_terrain_db = (0.52 + 0.024 * frequency_mhz / 1000) * self.area_width_m**0.28
        spread_db = with_terrain_db if is_terrain_known else _AREAS[self.area][2]
        return spread_db * normal_deviate(self.location_percent / 100)


@dataclass(frozen=True)
class Prediction:
    """The field at the given power, and how it came about.

    Attributes
    ----------
    field_dbuvm : float
        The field in dB(µV/m).
    basic_loss_db : float
        Basic transmission loss: Annex 5, eq. (40).
    h1_m : float
        The height at which the curves were read.
    path : Path
        The path that was predicted.
    steps : Steps
        Every intermediate value, for 1 kW ERP.
    is_sea_taken_as_land : bool
        Always False, since the sea curves are built in.
    """

    field_dbuvm: float
    basic_loss_db: float
    h1_m: float
    path: Path
    steps: Steps
    is_sea_taken_as_land: bool = False


def curve_field(
    frequency_mhz: ArrayLike,
    time_percent: ArrayLike,
    h1_m: ArrayLike,
    distance_km: ArrayLike,
    *,
    sea_share: ArrayLike = 0.0,
    is_warm_sea: bool = False,
    curves: Curves | None = None,
) -> FloatArray:
    """Read the curves, for a receiver at 10 m and half of the locations. Arrays broadcast.

    Parameters
    ----------
    frequency_mhz : array_like
        30 to 4000 MHz.
    time_percent : array_like
        Share of the time for which the field is exceeded, 1 to 50 %.
    h1_m : array_like
        Effective height in m. It may be negative, and above 3000 m it counts as 3000 m.
    distance_km : array_like
        Above 0 and up to 1000 km.
    sea_share : array_like, default 0
        The share of the path that is over sea, 0 to 1.
    is_warm_sea : bool, default False
        Whether the curves for warm seas apply.
    curves : Curves, optional
        The ITU's tables. The default is the built-in curves.

    Returns
    -------
    ndarray
        dB(µV/m) for 1 kW ERP, with no terrain correction.

    Raises
    ------
    InputError
        If a value is out of range.
    """
    inputs = [
        checked("frequency_mhz", frequency_mhz),
        checked("time_percent", time_percent),
        checked("h1_m", h1_m),
        checked("distance_km", distance_km),
        checked("sea_share", sea_share),
    ]
    try:
        inputs = list(np.broadcast_arrays(*inputs))
    except ValueError as error:
        shapes = ", ".join(str(values.shape) for values in inputs if values.ndim)
        raise InputError(f"curve_field: arrays of the shapes {shapes} do not broadcast.") from error
    tables = (curves or closed_form_curves()).tables(is_warm_sea)
    fields = np.empty(inputs[0].size)
    for start in range(0, fields.size, _CHUNK):  # in pieces, so that broadcast inputs take no memory
        piece = slice(start, start + _CHUNK)
        fields[piece] = mixed_fields(tables, *(values.flat[piece] for values in inputs))
    return fields.reshape(inputs[0].shape)[()]


def _link(path: Path, receiver: Receiver, frequency_mhz: float) -> Link:
    given = {name: checked_number(name, value) for name, value in vars(path).items() if name != "is_warm_sea"}
    is_terrain_known = path.hb_m is not None or path.rx_clearance_deg is not None
    heights_m = given["heff_m"], given["tx_height_m"], given["hb_m"]
    return Link(
        distance_km=given["distance_km"],
        sea_km=given["sea_km"],
        h1_m=transmitter_height_m(given["distance_km"], given["sea_km"], *heights_m),
        tx_height_m=given["tx_height_m"],
        rx_height_m=float(receiver.height_m),
        ground_drop_m=given["tx_ground_asl_m"] - given["rx_ground_asl_m"],
        tx_clearance_deg=given["tx_clearance_deg"],
        rx_clearance_deg=given["rx_clearance_deg"],
        tx_clutter_m=given["tx_clutter_m"],
        rx_clutter_m=receiver.clutter_height_m,
        rx_area=receiver.area_code,
        location_correction_db=receiver.location_correction_db(frequency_mhz, is_terrain_known),
    )


def predict(
    path: Path,
    *,
    frequency_mhz: float,
    time_percent: float = 50.0,
    erp_kw: float = 1.0,
    receiver: Receiver | None = None,
    curves: Curves | None = None,
) -> Prediction:
    """Apply the whole method to one path, with every correction that the given data allows.

    Parameters
    ----------
    path : Path
        The transmitter and the ground up to the receiver.
    frequency_mhz : float
        30 to 4000 MHz.
    time_percent : float, default 50
        Share of the time for which the field is exceeded, 1 to 50 %.
    erp_kw : float, default 1
        Effective radiated power, above 0 kW.
    receiver : Receiver, optional
        The default is 10 m above open country, at 50 % of locations.
    curves : Curves, optional
        The ITU's tables. The default is the built-in curves.

    Returns
    -------
    Prediction
        The field, the loss and every step.

    Raises
    ------
    InputError
        If a value is out of range.
    """
    curves = curves or closed_form_curves()
    signal = prepare_signal(
        float(checked("frequency_mhz", frequency_mhz)), float(checked("time_percent", time_percent))
    )
    power_db = 10 * math.log10(checked("erp_kw", erp_kw))
    if checked("sea_km", path.sea_km) > checked("distance_km", path.distance_km) * (1 + 1e-9):
        raise InputError(f"sea_km = {path.sea_km:g} is more than the path's {path.distance_km:g} km.")
    link = _link(path, receiver or Receiver(), signal.frequency_mhz)
    steps = path_steps(curves.tables(path.is_warm_sea), signal, link)
    return Prediction(
        field_dbuvm=steps.field_1kw_dbuvm + power_db,
        basic_loss_db=139.3 - steps.field_1kw_dbuvm + 20 * signal.log_frequency,
        h1_m=link.h1_m,
        path=path,
        steps=steps,
    )
