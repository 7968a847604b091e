"""The sum at each listed point, term by term, as an inspector can redo it by hand."""

import math

import numpy as np
import pandas as pd

from geoemf._core.units import FREE_SPACE_IMPEDANCE_OHM, from_db
from geoemf.exposure.bounds import MEASURE
from geoemf.exposure.case import ExposureCase
from geoemf.exposure.kernels.records import NEAREST_M
from geoemf.exposure.solids import Solids
from geoemf.exposure.survey.power_down import alone


def worksheets(case: ExposureCase, points: pd.DataFrame, classes: np.ndarray) -> pd.DataFrame:
    """A row for each point on the DTM and each source, for the site as it is stated.

    density = eirp · factor / (4π distance²) · 10^((near_field − attenuation − loss)/10)
    """
    is_placed = points["up_m"].notna().to_numpy()
    points, classes, options = points[is_placed], classes[is_placed], case.options
    places_m, loss_db = (
        points[["east_m", "north_m", "up_m"]].to_numpy(float),
        points["loss_db"].to_numpy(float),
    )
    modelled = alone(case.fields[case.governing], Solids.points(places_m, loss_db), MEASURE)
    sheets = []
    for row, (antenna, findings) in enumerate(zip(case.sources.antennas, modelled, strict=True)):
        source = case.sources.radiators[row]
        east_m, north_m, up_m = offsets_m = (places_m - source["position_m"]).T
        right_m, forward_m, along_m = source["rotation"] @ offsets_m
        aside_deg = np.degrees(np.arctan2(right_m, forward_m))
        above_deg = np.degrees(np.arctan2(along_m, np.hypot(right_m, forward_m)))
        table = antenna.table(options.pattern_method)
        peak = np.unravel_index(np.argmin(table.attenuation_db), table.attenuation_db.shape)
        peak_deg = peak[1] * table.azimuth_step_deg, peak[0] * table.elevation_step_deg - 90
        attenuation_db = np.minimum(table.toward(aside_deg, above_deg), options.max_attenuation_db)
        distance_m = np.maximum(np.linalg.norm(offsets_m, axis=0), NEAREST_M)
        far_wm2 = source["strength_w"] / distance_m**2 * from_db(-attenuation_db - loss_db)
        # In the reactive zone a point gets the greater of the two.
        density_wm2 = np.maximum(findings.records["density_wm2"], far_wm2 * findings.is_reactive)
        fields = [case.fields[name].sources[row] for name in classes]
        limit_wm2 = np.array(
            [1 / max(each["heating_per_wm2"], each["stimulation_per_wm2"]) for each in fields]
        )
        columns = {
            "point": points["name"],
            "source": antenna.name,
            "frequency_mhz": antenna.frequency_mhz,
            "eirp_w": antenna.eirp_w,
            "factor": 4 * math.pi * source["strength_w"] / antenna.eirp_w,
            "level_distance_m": np.hypot(east_m, north_m),
            "rise_m": up_m,
            "distance_m": distance_m,
            "azimuth_deg": np.degrees(np.arctan2(east_m, north_m)) % 360,
            "elevation_deg": np.degrees(np.arctan2(up_m, np.hypot(east_m, north_m))),
            "own_azimuth_deg": aside_deg,
            "own_elevation_deg": above_deg,
            "horizontal_db": table.toward(aside_deg, peak_deg[1]),
            "vertical_db": table.toward(peak_deg[0], above_deg),
            "attenuation_db": attenuation_db,
            "near_field_db": 10 * np.log10(density_wm2 / far_wm2),
            "loss_db": loss_db,
            "density_wm2": density_wm2,
            "field_vm": np.sqrt(density_wm2 * FREE_SPACE_IMPEDANCE_OHM),
            "limit_wm2": limit_wm2,
            "quotient": density_wm2 / limit_wm2,
        }
        sheets.append(pd.DataFrame(columns, index=points.index))
    sheet = pd.concat(sheets).sort_index(kind="stable")
    shares = sheet["quotient"].to_numpy() / sheet.groupby(level=0)["quotient"].transform("sum").to_numpy()
    return sheet.assign(share=shares).reset_index(drop=True)
