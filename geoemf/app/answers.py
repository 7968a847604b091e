"""What the page is told of a draft. Every figure is read from the library's result."""

import math
from collections.abc import Callable
from typing import Any

from pydantic import BaseModel, ConfigDict

import geoemf
from geoemf.app.lane import Control

_DEFAULT_RADIUS_KM = _DEFAULT_RESOLUTION_M = 50
_ROUGH_CELLS_TO_THE_RIM = 200


class Question(BaseModel):
    """A draft's tables. `is_rough` asks for a coarse raster, to show while the mast is still moving."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    tables: dict[str, Any]
    language: str = "en"
    relief: bool = False
    is_rough: bool = False
    lat: float | str = 0
    lon: float | str = 0


def _figure(key: str, value: float | None, unit: str = "", decimals: int = 0, **more: Any) -> dict[str, Any]:
    return {"key": key, "value": value, "unit": unit, "decimals": decimals, **more}


def _preview(result: Any, question: Question, control: Control, scene: bool = False) -> dict[str, Any]:
    if control["cancel"].is_set():
        raise geoemf.Cancelled("The job was cancelled.")
    return geoemf.preview_results(result, language=question.language, relief=question.relief, scene=scene)


def contours(site: geoemf.Site, question: Question, control: Control) -> dict[str, Any]:
    result = geoemf.compute_contours(site, **control)
    figures = [
        figure
        for name in ("service", "emin")
        for figure in (
            _figure(f"{name}_people", result.contours[name].population),
            _figure(f"{name}_area", result.contours[name].area_km2, "km²", 1),
        )
    ]
    return _preview(result, question, control) | {"figures": figures}


def plan(site: geoemf.Site, question: Question, control: Control) -> dict[str, Any]:
    result = geoemf.compute_plan(site, **control)
    figures, target = [], result.plan.target_share
    if target and target.people_share is not None:
        figures.append(_figure("target_people", 100 * target.people_share, "%", 1))
    elif target:
        figures.append(_figure("target_area", 100 * target.area_share, "%", 1))
    figures.append(_figure("erp", result.plan.station.erp_dbw, "dBW", 2))
    figures.append(_figure("max_heff", float(result.plan.heights.heff15_m.max()), "m", 1))
    return _preview(result, question, control) | {"figures": figures}


def coverage(site: geoemf.Site, question: Question, control: Control) -> dict[str, Any]:
    resolution_m = site.coverage.resolution_m or _DEFAULT_RESOLUTION_M
    rough_m = 1000 * (site.coverage.radius_km or _DEFAULT_RADIUS_KM) / _ROUGH_CELLS_TO_THE_RIM
    is_rough = question.is_rough and rough_m > resolution_m
    result = geoemf.compute_coverage(site, resolution_m=rough_m if is_rough else None, **control)
    area = result.areas[0]
    more: dict[str, Any] = {"threshold": area.threshold_dbuvm, "is_least": bool(area.is_cut_off)}
    figures = [
        _figure("raster_people", area.headcount.people if area.headcount else None, **more),
        _figure("raster_area", area.area_km2, "km²", 1, **more),
    ]
    return _preview(result, question, control) | {"figures": figures, "is_rough": is_rough}


def exposure(site: geoemf.Site, question: Question, control: Control) -> dict[str, Any]:
    """The verdicts alone, which come much sooner than the zones."""
    result = geoemf.assess_exposure(site, zones=False, **control)
    figures = [
        _figure(verdict, sum(counts[verdict] for counts in result.counts.values()))
        for verdict in ("exceeds", "unknown", "clear")
    ]
    tables = [table for table in (result.points, result.buildings) if table is not None]
    worst = max((float(q) for table in tables if math.isfinite(q := table["quotient"].max())), default=None)
    figures.append(_figure("quotient", None if worst is None else math.ceil(1000 * worst) / 1000, decimals=3))
    figures.append(_figure("approach_distance", result.distance.stated_distance_m, "m"))
    return _preview(result, question, control) | {"figures": figures, "attention": _attention(result)}


def _attention(result: Any) -> list[dict[str, str]]:
    """The buildings that are not clear, worst first, with the key that would settle each."""
    if result.buildings is None:
        return []
    rows = result.buildings[result.buildings["verdict"] != "clear"]
    rows = rows.sort_values(["verdict", "quotient"], ascending=[True, False])
    return rows[["id", "verdict", "needs"]].fillna("").to_dict("records")


def zones(site: geoemf.Site, question: Question, control: Control) -> dict[str, Any]:
    return _preview(geoemf.assess_exposure(site, **control), question, control, scene=True)


def path(site: geoemf.Site, question: Question, control: Control) -> dict[str, Any]:
    study = geoemf.study_path(site, lat=question.lat, lon=question.lon)
    profile = study.profile
    lines = {
        "distance_km": profile.distance_km,
        "ground_m": profile.ground_m + profile.bulge_m,
        "clutter_m": profile.clutter_m,
        "ray_m": profile.ray_m,
        "fresnel_m": profile.fresnel_radius_m,
    }
    return {
        "point": [study.lat, study.lon],
        "antenna": study.antenna.name,
        "fields_dbuvm": study.fields_dbuvm,
        "azimuth_deg": study.azimuth_deg,
        "rx_height_m": study.settings.rx_height_m,
        "is_line_of_sight": profile.is_line_of_sight,
        "profile": {name: values.round(3).tolist() for name, values in lines.items()},
        "warnings": [notice.text(question.language) for notice in study.notices],
    }


ANSWERS: dict[str, Callable[[geoemf.Site, Question, Control], dict[str, Any]]] = {
    answer.__name__: answer for answer in (contours, plan, coverage, exposure, zones, path)
}
