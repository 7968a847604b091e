"""The tables and the summary of an exposure check. Every figure is rounded toward the safe side."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import numpy as np

from geoemf._core.rounding import down, up
from geoemf._core.run.notices import Notice
from geoemf.exposure.results import ApproachDistance, ExposureAssessment

if TYPE_CHECKING:
    from pandas import DataFrame

    from geoemf.exposure.zones.zone import Zone

_DIGITS = 6
_DECIMALS = {"lat": 7, "lon": 7} | dict.fromkeys(
    ("east_m", "north_m", "up_m", "height_agl_m", "height_m", "tallest_m", "base_m", "roof_m", "top_m"), 3
)
_VERDICT_ORDER = {"exceeds": 0, "unknown": 1, "clear": 2}


def _decimals_for(values: Any, digits: int) -> Any:
    return np.clip(digits - 1 - np.floor(np.log10(np.maximum(values, 1e-30))), 0, 20)


def rounded(table: DataFrame) -> DataFrame:
    """A table of points or buildings as the files give it."""
    table = table.copy()
    for name in table.columns:
        if name in ("quotient", "quotient_bound", "body_average_bound", "field_vm", "density_wm2"):
            table[name] = up(table[name], _decimals_for(table[name], _DIGITS))
        elif name == "power_factor":
            table[name] = down(table[name], _decimals_for(table[name], 3))
        elif name == "entry_height_m":
            table[name] = down(table[name], 1)
        elif name in _DECIMALS or name.startswith("share_"):
            table[name] = table[name].round(_DECIMALS.get(name, 4)) + 0.0
    return table


def ranked(buildings: DataFrame) -> DataFrame:
    """Those that need attention first: by verdict, then by quotient."""
    order = np.lexsort((-buildings["quotient"].fillna(np.inf), buildings["verdict"].map(_VERDICT_ORDER)))
    return buildings.iloc[order].reset_index(drop=True)


def source_rows(distance: ApproachDistance) -> list[dict[str, Any]]:
    """A row for each antenna and band."""
    return [
        {
            "name": line.antenna.name,
            "operator": line.antenna.operator,
            "frequency_mhz": line.antenna.frequency_mhz,
            "height_agl_m": None
            if "height_agl_m" in line.antenna.assumed_keys
            else line.antenna.height_agl_m,
            "azimuth_deg": line.antenna.azimuth_deg,
            "downtilt_deg": line.antenna.downtilt_deg,
            "eirp_w": float(f"{line.antenna.eirp_w:.6g}"),
            "mean_eirp_w": float(f"{line.mean_eirp_w:.6g}"),
            "limit_wm2": float(f"{line.limit.density_wm2:.6g}"),
            "limit_vm": float(f"{line.limit.field_vm:.6g}"),
            "limit_verified": line.limit.verified,
            "distance_m": float(up(line.distance_m, 3)),
            "far_field_from_m": float(up(line.far_field_from_m, 2)) or None,
            "near_field_model": line.near_field_model if line.far_field_from_m else None,
            "assumed": " ".join(line.antenna.assumed_keys) or None,
        }
        for line in distance.sources
    ]


def distance_rows(zone: Zone) -> list[dict[str, Any]]:
    """The zone's front, side, back, above and below distances."""
    return [
        {"zone": zone.name, "antennas": "; ".join(row.antennas), "azimuth_deg": row.azimuth_deg}
        | {
            name: float(up(getattr(row, name), 2))
            for name in ("front_m", "side_m", "back_m", "above_m", "below_m")
        }
        for row in zone.distances
    ]


def notice_rows(notices: Iterable[Notice]) -> list[dict[str, str]]:
    return [{"code": notice.code, "text": notice.text()} for notice in notices]


def declaration_summary(assessment: ExposureAssessment) -> dict[str, Any]:
    clearance_m = assessment.ground_clearance_m
    return {
        "passed": assessment.passed,
        "declaration": assessment.declaration,
        "conditions": notice_rows(assessment.conditions),
        "ground_clearance_m": None if clearance_m is None else float(down(clearance_m, 2)),
    }


def distance_summary(distance: ApproachDistance) -> dict[str, Any]:
    options = distance.site.exposure
    return {
        "approach_distance_m": float(up(distance.approach_distance_m, 6)),
        "stated_distance_m": distance.stated_distance_m,
        "limits": distance.limits.governing.name,
        "classes": {
            name: {
                "limits": limits.governing.name,
                "source": limits.governing.source,
                "approach_distance_m": float(up(distance.by_class_m[name], 6)),
            }
            for name, limits in distance.classes.items()
        },
        "reflection_factor": options.reflection_factor,
        "uncertainty_db": options.uncertainty_db,
        "background_quotient": distance.background_quotient,
        "antennas": source_rows(distance),
        "notes": notice_rows(note.notice for note in distance.notes),
    }


def zone_file(assessment: ExposureAssessment, zone: Zone) -> str:
    """Each zone has a file of its own, since they lie inside one another."""
    if zone is assessment.zones[0]:
        return "zone.glb"
    is_by_use = zone.name.startswith("use-")  # the rest of such a name is the user's text
    return f"zone_{[each.name for each in assessment.zones].index(zone.name) if is_by_use else zone.name}.glb"


def _zone_summary(assessment: ExposureAssessment, zone: Zone) -> dict[str, Any]:
    lowest_m, spot_m = zone.lowest_agl_m, zone.underside and zone.underside.least_at_m
    return {
        "limits": assessment.distance.classes[zone.name].governing.name,
        "file": zone_file(assessment, zone) if len(zone.mesh.faces) else None,
        "volume_m3": up(zone.mesh.volume_m3, 3),
        "footprint_m2": up(zone.footprint.area, 2),
        "lowest_agl_m": None if lowest_m is None else down(lowest_m, 2),
        "lowest_east_m": round(spot_m[0], 2) if spot_m else None,
        "lowest_north_m": round(spot_m[1], 2) if spot_m else None,
        "distances": [{k: v for k, v in row.items() if k != "zone"} for row in distance_rows(zone)],
    }


def _checked_summary(table: DataFrame | None, counts: dict[str, int]) -> dict[str, Any] | None:
    if table is None:
        return None
    return {
        "checked": len(table),
        **counts,
        "greatest_quotient": rounded(table[["quotient"]])["quotient"].max(),
    }


def exposure_summary(assessment: ExposureAssessment) -> dict[str, Any]:
    """The command's own part of summary.json."""
    options, counts = assessment.site.exposure, assessment.counts
    has_ground = assessment.ground.terrain is not None or assessment.site.location.ground_asl_m is not None
    return {
        **declaration_summary(assessment),
        **distance_summary(assessment.distance),
        "judge_by": options.judge_by,
        "pattern_method": options.pattern_method,
        "max_attenuation_db": options.max_attenuation_db,
        "ground": "dtm" if assessment.ground.terrain else "flat",
        "ground_asl_m": round(assessment.ground.site_m, 2) if has_ground else None,
        "points": _checked_summary(assessment.points, counts["points"]),
        "buildings": _checked_summary(assessment.buildings, counts["buildings"]),
        "cures": assessment.cures and asdict(assessment.cures),
        "zones": {zone.name: _zone_summary(assessment, zone) for zone in assessment.zones},
        "notes": notice_rows(note.notice for note in assessment.notes),
    }
