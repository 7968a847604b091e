"""A path's figures as JSON, as lines to print and as a chart."""

from pathlib import Path
from typing import Any

from geoemf._core.plain import plain
from geoemf.coverage.api.profile import PathStudy
from geoemf.coverage.model import find_model
from geoemf.errors import InputError
from geoemf.writers.charts import house_style
from geoemf.writers.staging import staged_file

_CHART_TYPES = (".png", ".svg", ".pdf")


def profile_summary(study: PathStudy) -> dict[str, Any]:
    profile, settings = study.profile, study.settings
    return plain(
        {
            "antenna": study.antenna.name,
            "frequency_mhz": profile.frequency_mhz,
            "lat": study.lat,
            "lon": study.lon,
            "rx_height_m": settings.rx_height_m,
            "time_percent": settings.time_percent,
            "location_percent": settings.location_percent,
            "distance_km": round(profile.length_km, 4),
            "azimuth_deg": round(study.azimuth_deg, 3),
            "elevation_deg": round(profile.elevation_deg, 3),
            "pattern_attenuation_db": round(study.pattern_attenuation_db, 2),
            "is_line_of_sight": profile.is_line_of_sight,
            "fresnel_clearance": round(profile.fresnel_clearance, 3),
            "tightest_km": round(profile.distance_km[profile.tightest], 3),
            "fields_dbuvm": {model: field and round(field, 2) for model, field in study.fields_dbuvm.items()},
            "powers_dbm": {model: dbm and round(dbm, 2) for model, dbm in study.powers_dbm.items()},
            "link_margins_db": {model: db and round(db, 2) for model, db in study.link_margins_db.items()},
            "sight_height_m": round(profile.sight_height_m, 1),
            "correction": settings.correction,
            "profile": {
                "distance_km": profile.distance_km.round(6),
                "ground_m": profile.ground_m.round(2),
                "clutter_m": profile.clutter_m.round(2),
            },
            "warnings": study.provenance.warnings,
        }
    )


def _sight(study: PathStudy) -> str:
    profile = study.profile
    clearance_m, along_km = profile.clearance_m[profile.tightest], profile.distance_km[profile.tightest]
    verdict = "yes, clear by" if profile.is_line_of_sight else "no, blocked by"
    amount = f"{abs(clearance_m):.1f} m ({abs(profile.fresnel_clearance):.2f} Fresnel radii)"
    return f"{verdict} {amount} at {along_km:.2f} km"


def _title(study: PathStudy, model: str) -> str:
    if model == "free_space":
        return "Free space"
    is_corrected = study.settings.correction and model == study.settings.model
    return find_model(model).edition + (", tuned" if is_corrected else "")


def _fields(study: PathStudy) -> dict[str, str]:
    return {
        _title(study, model): "–" if field is None else f"{field:.1f} dB(µV/m)"
        for model, field in study.fields_dbuvm.items()
    }


def profile_lines(study: PathStudy) -> list[str]:
    profile, settings, antenna = study.profile, study.settings, study.antenna
    facts = {
        "Antenna": f"{antenna.name}, {antenna.frequency_mhz:g} MHz, {profile.tx_asl_m:.0f} m above sea level",
        "Receiver": f"{settings.rx_height_m:g} m above the ground, {profile.rx_asl_m:.0f} m above sea level",
        "Path": f"{profile.length_km:.2f} km, bearing {study.azimuth_deg:.1f}°, "
        f"elevation {profile.elevation_deg:z.2f}°",
        "ERP toward it": f"{antenna.erp_dbw - study.pattern_attenuation_db:.1f} dBW",
        "Line of sight": _sight(study),
        "In sight from": f"{profile.sight_height_m:.1f} m above the ground",
    }
    heading = (
        f"Field for {settings.time_percent:g} % of time and {settings.location_percent:g} % of locations"
    )
    fields = _fields(study)
    width = max(16, *(len(label) + 1 for label in fields))
    return [
        *(f"{label:<16}{value}" for label, value in facts.items()),
        "",
        heading,
        *(
            f"{label:<{width}}{value:>14}{_received(study, model)}"
            for model, (label, value) in zip(study.fields_dbuvm, fields.items(), strict=True)
        ),
    ]


def _received(study: PathStudy, model: str) -> str:
    power_dbm, margin_db = study.powers_dbm.get(model), study.link_margins_db.get(model)
    power = "" if power_dbm is None else f"{power_dbm:>9.1f} dBm"
    return power + ("" if margin_db is None else f", margin {margin_db:+.1f} dB")


def write_profile_chart(study: PathStudy, path: Path) -> None:
    if path.suffix.lower() not in _CHART_TYPES:
        raise InputError(f"{path}: give the chart a name that ends in {', '.join(_CHART_TYPES)}.")
    from geoemf.coverage.outputs.charts import profile_figure

    title = f"{study.site.location.name[:50]} to {study.lat:.5f}, {study.lon:.5f}, {study.profile.frequency_mhz:g} MHz"
    subtitle = "     ".join(f"{label}: {value}" for label, value in _fields(study).items())
    with staged_file(path) as temporary, house_style():
        profile_figure(study.profile, title, subtitle).savefig(temporary)
