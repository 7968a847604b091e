"""A coverage result as a bundle for the writers."""

import dataclasses
import functools
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from geoemf._core.geo.grid import Raster
from geoemf._core.locale.catalogue import figures, in_language, phrase
from geoemf.coverage.api.raster import CoverageResult
from geoemf.coverage.areas import ServedArea
from geoemf.coverage.comparison import Comparison
from geoemf.coverage.correction import Correction
from geoemf.coverage.outputs import layers
from geoemf.coverage.tuning import Tuning
from geoemf.terrain.visibility import Sight
from geoemf.writers import palette
from geoemf.writers.bundle import Bundle, RasterLayer
from geoemf.writers.charts import house_style
from geoemf.writers.style import Ramp, Step

_FIELD_UNIT = "dB(µV/m)"
_RAMP_STEPS = 6
_RAMP_STEP_DB = 10
_POWER = Ramp.stepped((-130, -110, -100, -90, -80, -70, -60))
_MARGIN = Ramp.stepped((0, 10, 20, 30, 40))
_HEIGHTS = Ramp.stepped((0, 2, 10, 20, 50, 100))


def coverage_bundle(result: CoverageResult, language: str = "en") -> Bundle:
    """`language` is that of the chart of measurements."""
    tables = {
        "areas": pd.DataFrame([_area_figures(area) for area in result.areas]).astype({"population": "Int64"})
    }
    if result.areas[0].headcount:
        tables["settlements"] = pd.concat([_settlements(area) for area in result.areas], ignore_index=True)
    files = {}
    if result.comparison:
        tables["measurements"] = _measurements(result.comparison)
        files["measurements.png"] = functools.partial(_write_comparison, result, language)
    if result.tuning:
        tables["measurements"]["untuned_error_db"] = result.tuning.untuned.error_db.round(2)
        files["correction.toml"] = functools.partial(_write_correction, result.tuning.correction)
    terrain = result.surroundings.terrain
    return Bundle(
        command="coverage",
        title=result.site.location.name,
        subtitle=phrase(
            "label.field_strength_over_terrain" if result.model.gives_field else "label.line_of_sight"
        ),
        summary=_summary(result),
        provenance=result.provenance,
        models=(str(_model_title(result)),),
        facts=_facts(result),
        notice=result.site.data.notice or "",
        credits=terrain.attributions,
        tables=tables,
        layers=layers.layers(result, tables),
        rasters=(
            _field_layer(result) if result.model.gives_field else _sight_layer(result),
            *_further_layers(result),
        ),
        terrain=terrain,
        site=result.frame,
        files=files,
    )


def _summary(result: CoverageResult) -> dict[str, Any]:
    settings, surroundings = result.settings, result.surroundings
    keys = ("name", "lat", "lon", "ground_asl_m", "height_agl_m", "frequency_mhz", "erp_w", "polarization")
    return {
        "antennas": [{key: getattr(antenna, key) for key in keys} for antenna in result.antennas],
        "settings": dataclasses.asdict(settings) | {"profile_step_m": settings.step_m},
        "has_clutter": surroundings.clutter is not None,
        "is_surface_model": surroundings.terrain.is_surface_model,
        "no_result_share": result.gap.share if result.gap else 0.0,
        "is_cut_off": any(area.is_cut_off for area in result.areas),
        "areas": [_area_figures(area) for area in result.areas],
        "measurements": _comparison_figures(result.comparison) if result.comparison else None,
        "tuning": _tuning_figures(result.tuning) if result.tuning else None,
    }


def _model_title(result: CoverageResult) -> str:
    edition = result.model.edition
    return phrase("label.tuned_model", model=edition) if result.settings.correction else edition


def _tuning_figures(tuning: Tuning) -> dict[str, Any]:
    return {
        "untuned": _comparison_figures(tuning.untuned),
        "held_out": _comparison_figures(tuning.held_out),
        "square_km": tuning.square_km,
        "squares": tuning.squares,
    }


def _write_correction(correction: Correction, path: Path) -> None:
    import tomlkit

    heading = "# A correction of geoemf. Use it with --correction, or as [coverage] correction.\n"
    text = tomlkit.dumps({"format": 1, **dataclasses.asdict(correction)})
    path.write_text(heading + text, encoding="utf-8", errors="replace", newline="\n")


def _area_figures(area: ServedArea) -> dict[str, Any]:
    return {
        "threshold_dbuvm": area.threshold_dbuvm,
        "area_km2": round(area.area_km2, 4),
        "population": area.headcount.people if area.headcount else None,
        "population_no_data_share": round(area.headcount.no_data_share, 4) if area.headcount else None,
        "is_cut_off": area.is_cut_off,
        "rim_share": round(area.rim_share, 4),
    }


def _comparison_figures(comparison: Comparison) -> dict[str, Any]:
    return {
        "compared": comparison.compared,
        "left_out": len(comparison.measurements) - comparison.compared,
        "mean_error_db": round(comparison.mean_error_db, 2),
        "deviation_db": comparison.deviation_db and round(comparison.deviation_db, 2),
        "rms_error_db": round(comparison.rms_error_db, 2),
    }


def _settlements(area: ServedArea) -> pd.DataFrame:
    assert area.headcount
    table = pd.DataFrame(area.headcount.settlements[["name", "population", "share", "served"]])
    table.insert(0, "threshold_dbuvm", math.nan if area.threshold_dbuvm is None else area.threshold_dbuvm)
    return table.round({"population": 0, "share": 4, "served": 0}).astype(
        {"population": "Int64", "served": "Int64"}
    )


def _measurements(comparison: Comparison) -> pd.DataFrame:
    return pd.DataFrame(
        {
            **{
                key: [getattr(point, key) for point in comparison.measurements]
                for key in ("name", "lat", "lon")
            },
            "height_agl_m": comparison.height_agl_m,
            "distance_km": comparison.distance_km.round(3),
            "measured_dbuvm": comparison.measured_dbuvm,
            "predicted_dbuvm": comparison.predicted_dbuvm.round(2),
            "error_db": comparison.error_db.round(2),
        }
    )


def _write_comparison(result: CoverageResult, language: str, path: Path) -> None:
    from geoemf.coverage.outputs.charts import comparison_figure

    assert result.comparison
    title = f"{result.site.location.name[:40]}, {in_language(_model_title(result), language)}"
    if result.tuning:
        title += f": {in_language(phrase('label.held_out_areas'), language)}"
    with house_style():
        comparison_figure(result.comparison, title, language).savefig(path)


def _facts(result: CoverageResult) -> tuple[tuple[str, str], ...]:
    settings, antenna, area = result.settings, result.antennas[0], result.areas[0]
    facts: list[tuple[str, str]] = [
        (phrase("label.receiver_height"), figures("{:g} m", settings.rx_height_m))
    ]
    if result.model.gives_field:
        facts = [
            (phrase("label.model"), _model_title(result)),
            (phrase("label.frequency"), figures("{:g} MHz", antenna.frequency_mhz)),
            ("ERP", figures("{:.1f} dBW", max(one.erp_dbw for one in result.antennas))),
            *facts,
            (
                phrase("label.time_locations"),
                figures("{:g} %, {:g} %", settings.time_percent, settings.location_percent),
            ),
        ]
        if settings.has_receiver:
            gain_db = (settings.rx_gain_dbi or 0) - (settings.rx_loss_db or 0)
            facts.append((phrase("label.receiver_net_gain"), figures("{:g} dBi", gain_db)))
        if settings.rx_sensitivity_dbm is not None:
            facts.append((phrase("label.sensitivity"), figures("{:g} dBm", settings.rx_sensitivity_dbm)))
    at_least = "≥ " * area.is_cut_off
    facts.append((layers.area_label(area), figures("{}{:,.1f} km²", at_least, area.area_km2)))
    if area.headcount and area.headcount.people is not None:
        facts.append((phrase("label.people_in_it"), figures("{}{:,}", at_least, area.headcount.people)))
    return tuple(facts)


def _tags(result: CoverageResult) -> dict[str, str]:
    settings = result.settings
    tags = {"MODEL": str(_model_title(result)), "RX_HEIGHT_M": f"{settings.rx_height_m:g}"}
    if result.model.gives_field:
        tags["FREQUENCY_MHZ"] = f"{result.antennas[0].frequency_mhz:g}"
        tags["TIME_PERCENT"], tags["LOCATION_PERCENT"] = (
            f"{settings.time_percent:g}",
            f"{settings.location_percent:g}",
        )
    return tags | {"RADIUS_KM": f"{settings.radius_km:g}"}


def _field_layer(result: CoverageResult) -> RasterLayer:
    """The colours change at each threshold, and go on in even steps above the last."""
    edges = [area.threshold_dbuvm or 0.0 for area in result.areas]
    while len(edges) < _RAMP_STEPS:
        edges.append((round(edges[-1] / _RAMP_STEP_DB) + 1) * _RAMP_STEP_DB)
    ramp = Ramp.stepped(edges)
    return RasterLayer(
        "field",
        phrase("label.field_strength"),
        result.raster,
        ramp,
        _FIELD_UNIT,
        decimals=1,
        tags=_tags(result),
    )


def _further_layers(result: CoverageResult) -> Iterator[RasterLayer]:
    settings, tags = result.settings, _tags(result)
    stated = {"RX_GAIN_DBI": settings.rx_gain_dbi or 0, "RX_LOSS_DB": settings.rx_loss_db or 0}
    receiver = tags | {key: f"{value:g}" for key, value in stated.items()}
    if power := result.power:
        title = phrase("label.received_power")
        yield RasterLayer("power", title, power, _POWER, "dBm", decimals=1, hidden=True, tags=receiver)
    if margin := result.link_margin:
        title, receiver = (
            phrase("label.link_margin"),
            receiver | {"RX_SENSITIVITY_DBM": f"{settings.rx_sensitivity_dbm:g}"},
        )
        yield RasterLayer("link_margin", title, margin, _MARGIN, "dB", decimals=1, hidden=True, tags=receiver)
    if heights := result.sight_height:
        title, tags = phrase("label.height_for_sight"), {"RADIUS_KM": tags["RADIUS_KM"]}
        yield RasterLayer("sight_height", title, heights, _HEIGHTS, "m", decimals=1, hidden=True, tags=tags)


def _sight_layer(result: CoverageResult) -> RasterLayer:
    values = result.raster.values
    sight = np.where(np.isnan(values), np.float32(Sight.UNKNOWN), values).astype(np.uint8)
    steps = (
        Step(Sight.HIDDEN.value, phrase("label.hidden"), None),
        Step(Sight.VISIBLE.value, phrase("label.in_line_of_sight"), palette.GREEN),
    )
    raster, ramp = Raster(result.raster.grid, sight), Ramp(steps, is_categorical=True)
    return RasterLayer(
        "visible", phrase("label.line_of_sight"), raster, ramp, nodata=Sight.UNKNOWN.value, tags=_tags(result)
    )
