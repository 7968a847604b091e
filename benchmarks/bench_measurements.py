"""Each propagation model against other people's measurements. An error is the predicted less the measured field."""

import functools
import json
import math
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import SHARED_DATA, Measurement
from geoemf._core.geo.geodesy import bearing_and_distance, destination
from geoemf._core.registry import field_models
from geoemf.coverage.api.raster import compute_coverage
from geoemf.coverage.link import Link
from geoemf.coverage.model import find_model
from geoemf.coverage.profile import Profile
from geoemf.coverage.tuning import Tuning
from geoemf.errors import InputError
from geoemf.propagation import p1546, p1812
from geoemf.site.model import Site
from geoemf.terrain.mosaic import Terrain

PathField = Callable[[Profile, Link], float]

_HIGHEST_MHZ = 1000  # the broadcast bands end below it
_USUAL_N0 = 325.0
# The percentage of time, and the least and the greatest share of sea.
_GROUPS = {
    "50 % of time": (50, 0, 1),
    "10 % of time": (10, 0, 1),
    "1 % of time": (1, 0, 1),
    "1 %, under 5 % sea": (1, 0, 0.05),
    "1 %, at least half sea": (1, 0.5, 1),
}
_KARST_MHZ, _KARST_EIRP_DBM, _KARST_MOVING_HEIGHT_M, _KARST_STEP_M = 869.525, 29.0, 2.0, 30.0
_KARST_GAINS_DBI = {2: 6.5, 3: 4.0, 15: 4.5}  # of the fixed receivers, by their heights in m


def run(scratch: Path) -> Iterator[Measurement]:
    models = {find_model(name).title: functools.partial(_model_field, name) for name in field_models()}
    yield from _long_links(models | {"The plan's method": _plan_field})
    yield from _drive_test(models)
    yield from _tuned_drive_test()


def karst_tunings() -> list[Tuning]:
    """One for each fixed receiver. A path's loss is the same both ways, so that stands for the transmitter."""
    path = SHARED_DATA / "measurements/karst_869mhz.csv"
    tunings = []
    for lat, lon, height_m in pd.read_csv(path).iloc[:, :3].drop_duplicates().itertuples(index=False):
        antenna = {"frequency_mhz": _KARST_MHZ, "height_agl_m": height_m, "polarization": "V"}
        tables = {
            "site": {"lat": lat, "lon": lon},
            "antenna": [antenna | {"eirp_w": 10 ** (_KARST_EIRP_DBM / 10 - 3)}],
            "data": {"dtm": SHARED_DATA / "terrain/slovenia/N45E013_1arcsec.tif"},
            "coverage": {"rx_height_m": _KARST_MOVING_HEIGHT_M, "rx_gain_dbi": _KARST_GAINS_DBI[height_m]},
        }
        sweep = {"radius_km": 28, "resolution_m": 1000, "profile_step_m": _KARST_STEP_M}
        tunings.append(compute_coverage(Site.from_dict(tables), measurements=path, tune=True, **sweep).tuning)
    return tunings


def _tuned_drive_test() -> Iterator[Measurement]:
    errors_db = pd.Series(np.concatenate([tuning.held_out.error_db for tuning in karst_tunings()]))
    title = f"P.1812 tuned, drive test, {errors_db.count():,} held-out points: size of the mean error"
    yield Measurement(title, abs(errors_db.mean()), "dB", at_most=2)
    yield Measurement("  standard deviation", errors_db.std(), "dB", at_most=15)


def _model_field(name: str, profile: Profile, link: Link) -> float:
    """NaN outside the model's ranges."""
    model = find_model(name)
    try:
        model.check(link, profile.length_km, "")
    except InputError:
        return math.nan
    return model.path_field(profile, link)


def _plan_field(profile: Profile, link: Link) -> float:
    """The P.1546 curves at heff15 with the path's sea, for a receiver at 10 m and with no terrain corrections."""
    path = p1546.path_from_profile(
        profile.distance_km, profile.ground_m, tx_height_m=link.tx_height_m, is_sea=profile.is_sea
    )
    signal, sea_share = (link.frequency_mhz, link.time_percent), path.sea_km / path.distance_km
    return float(p1546.curve_field(*signal, path.heff_m, path.distance_km, sea_share=sea_share))


def _profile(
    length_km: float, ground_m: np.ndarray, zones: np.ndarray, azimuth_deg: float, link: Link
) -> Profile:
    return Profile(
        distance_km=np.linspace(0, length_km, len(ground_m)),
        ground_m=ground_m,
        clutter_m=np.zeros(len(ground_m)),
        zones=zones.astype(np.uint8),
        azimuth_deg=float(azimuth_deg),
        tx_asl_m=ground_m[0] + link.tx_height_m,
        rx_asl_m=ground_m[-1] + link.rx_height_m,
        frequency_mhz=link.frequency_mhz,
    )


def _long_links(methods: dict[str, PathField]) -> Iterator[Measurement]:
    """The links of ITU-R Study Group 3's table C3-1, with those whose ground heights are in doubt."""
    records = json.loads((SHARED_DATA / "measurements/itu_links.json").read_text(encoding="utf-8"))
    rows = []
    for record in (record for record in records if record["frequency_mhz"] <= _HIGHEST_MHZ):
        tx, rx = record["tx"], record["rx"]
        azimuth_deg = bearing_and_distance(tx["lat"], tx["lon"], rx["lat"], rx["lon"])[0]
        ground_m, zones = np.array(record["height_m"], float), np.repeat(*np.transpose(record["zone_runs"]))
        for percent, loss_db in record["loss_db"].items():
            if float(percent) not in (1, 10, 50):
                continue
            link = Link(
                frequency_mhz=record["frequency_mhz"],
                tx_lat=tx["lat"],
                tx_lon=tx["lon"],
                tx_height_m=tx["height_agl_m"],
                rx_height_m=rx["height_agl_m"],
                time_percent=float(percent),
                delta_n=record["delta_n"],
                n0=record["n0"] or _USUAL_N0,
            )
            profile = _profile(record["distance_km"], ground_m, zones, azimuth_deg, link)
            measured_dbuvm = p1812.field_dbuvm(loss_db, link.frequency_mhz)
            errors_db = {name: field(profile, link) - measured_dbuvm for name, field in methods.items()}
            rows.append({"percent": link.time_percent, "sea_share": profile.is_sea.mean(), **errors_db})
    table = pd.DataFrame(rows)
    for group, (percent, least_sea, most_sea) in _GROUPS.items():
        chosen = table[(table["percent"] == percent) & table["sea_share"].between(least_sea, most_sea)]
        for name in methods:
            yield from _errors(f"{name}, {group}, {chosen[name].count()} links", chosen[name])


def _drive_test(methods: dict[str, PathField]) -> Iterator[Measurement]:
    """The levels are not calibrated, so each receiver's mean error is taken out, and only the scatter counts."""
    table = pd.read_csv(SHARED_DATA / "measurements/karst_869mhz.csv")
    terrain = Terrain.open(SHARED_DATA / "terrain/slovenia/N45E013_1arcsec.tif")
    rows = []
    for point in table.itertuples():
        link = Link(
            frequency_mhz=_KARST_MHZ,
            polarization="V",
            tx_lat=point.fixed_lat,  # a path's loss is the same in both directions
            tx_lon=point.fixed_lon,
            tx_height_m=point.fixed_height_m,
            rx_height_m=_KARST_MOVING_HEIGHT_M,
        )
        azimuth_deg, length_m = bearing_and_distance(link.tx_lat, link.tx_lon, point.lat, point.lon)
        along_m = np.linspace(0, length_m, math.ceil(length_m / _KARST_STEP_M) + 1)
        ground_m = terrain.heights_m(*destination(link.tx_lat, link.tx_lon, azimuth_deg, along_m))
        profile = _profile(length_m / 1000, ground_m, np.full(len(ground_m), p1812.INLAND), azimuth_deg, link)
        loss_db = _KARST_EIRP_DBM + _KARST_GAINS_DBI[point.fixed_height_m] - point.level_dbm
        measured_dbuvm = p1812.field_dbuvm(loss_db, _KARST_MHZ)
        errors_db = {name: field(profile, link) - measured_dbuvm for name, field in methods.items()}
        rows.append(errors_db | {"Free space": profile.free_space_dbuvm - measured_dbuvm})
    errors_db = pd.DataFrame(rows)
    scatter_db = errors_db - errors_db.groupby(table["fixed_height_m"]).transform("mean")
    for name in errors_db:
        title = f"{name}, drive test, {errors_db[name].count():,} points"
        yield from _errors(title, errors_db[name])
        yield Measurement("  the same with an offset for each receiver", scatter_db[name].std(), "dB")


def _errors(title: str, errors_db: pd.Series) -> Iterator[Measurement]:
    yield Measurement(f"{title}: mean error", errors_db.mean(), "dB")
    yield Measurement("  standard deviation", errors_db.std(), "dB")
