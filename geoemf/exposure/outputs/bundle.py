"""An exposure check as a bundle of results."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import pandas as pd

from geoemf._core.locale.catalogue import figures, phrase
from geoemf._core.rounding import down
from geoemf.exposure.outputs import layers, survey, tables
from geoemf.exposure.outputs.verdict import PASSED_LABELS, condition_facts, exposure_verdict
from geoemf.exposure.outputs.zone_model import write_zone_model
from geoemf.exposure.results import ExposureAssessment
from geoemf.writers.bundle import Bundle
from geoemf.writers.options import OutputOptions


def exposure_bundle(assessment: ExposureAssessment, language: str = "en") -> Bundle:
    """`language` is that of the charts."""
    site, terrain = assessment.site, assessment.ground.terrain
    points = None if assessment.points is None else tables.rounded(assessment.points)
    buildings = None if assessment.buildings is None else tables.ranked(tables.rounded(assessment.buildings))
    building_layer, slice_layer = layers.building_layer(assessment, buildings), layers.slice_layer(assessment)
    distances = [row for zone in assessment.zones for row in tables.distance_rows(zone)]
    sheets = {
        "antennas": pd.DataFrame(tables.source_rows(assessment.distance)),
        "zone_distances": pd.DataFrame(distances) if distances else None,
        "points": points,
        "buildings": None if buildings is None else pd.DataFrame(buildings.drop(columns="geometry")),
        **(survey.survey_tables(assessment.survey) if assessment.survey else {}),
    }
    return Bundle(
        command="exposure",
        title=site.location.name,
        summary=tables.exposure_summary(assessment) | survey.survey_summary(assessment.survey),
        provenance=assessment.provenance,
        models=_models(assessment),
        subtitle=phrase("label.exposure_check"),
        facts=_facts(assessment),
        verdict=exposure_verdict(assessment),
        notice=site.data.notice or "",
        credits=terrain.attributions if terrain else (),
        tables={name: sheet for name, sheet in sheets.items() if sheet is not None},
        layers=(
            layers.antenna_layer(assessment),
            *([] if points is None else [layers.point_layer(assessment, points)]),
            *survey.survey_layers(assessment),
            *([slice_layer] if len(slice_layer.features) else []),
            layers.zone_layer(assessment),
            building_layer,
        ),
        rasters=(
            *layers.buildable_layers(assessment),
            *([survey.surface_layer(assessment.survey)] if assessment.survey else []),
        ),
        terrain=terrain,
        site=assessment.ground.frame,
        scene=layers.scene(assessment, building_layer),
        files=_files(assessment, language),
        report=partial(_write_report, assessment),
    )


def _write_report(assessment: ExposureAssessment, path: Path, bundle: Bundle, options: OutputOptions) -> None:
    from geoemf.exposure.outputs.report import write_exposure_report

    write_exposure_report(assessment, path, bundle, options)


def _models(assessment: ExposureAssessment) -> tuple[str, ...]:
    names = {
        "cylindrical": "Near field: cylindrical model",
        "element-sum": "Near field: sum of the elements",
        "aperture": "Near field: aperture model",
    }
    near = (names.get(line.near_field_model) for line in assessment.distance.sources)
    return ("Far field: point sources in free space", *dict.fromkeys(filter(None, near)))


def _facts(assessment: ExposureAssessment) -> tuple[tuple[str, str], ...]:
    facts = [
        (phrase("label.result"), PASSED_LABELS[assessment.passed]),
        (phrase("label.declaration"), phrase(f"label.declaration_{assessment.declaration}")),
        (phrase("label.limits"), assessment.distance.limits.governing.name),
        (phrase("label.approach_distance"), figures("{} m", assessment.distance.stated_distance_m)),
    ]
    if assessment.zones and assessment.zones[0].lowest_agl_m is not None:
        facts.append(
            (
                phrase("label.lowest_point_above_the_ground"),
                figures("{:.2f} m", down(assessment.zones[0].lowest_agl_m, 2)),
            )
        )
    for kind, table in (("points", assessment.points), ("buildings", assessment.buildings)):
        if table is not None:
            facts.append((phrase(f"label.{kind}"), phrase("label.verdict_counts", **assessment.counts[kind])))
    if assessment.survey and (verdict := assessment.survey.workers_verdict):
        facts.append((phrase("label.survey.workers"), layers.VERDICT_LABELS[verdict]))
    return (*facts, *condition_facts(assessment.conditions))


def _files(assessment: ExposureAssessment, language: str) -> dict[str, Callable[[Path], object]]:
    def write_sections(path: Path) -> None:
        from geoemf.exposure.outputs import sections

        sections.write_sections(path, assessment.sections, language, assessment.site.data.notice or "")

    def write_roof_plan(path: Path) -> None:
        from geoemf.exposure.outputs import roof_plan

        roof_plan.write_roof_plan(path, assessment, language)

    files: dict[str, Callable[[Path], object]] = (
        {"sections.png": write_sections} if assessment.sections else {}
    )
    files |= {"roof_plan.png": write_roof_plan} if assessment.survey else {}
    for zone in assessment.zones:
        if len(zone.mesh.faces):
            colour = layers.zone_look(zone.name)[1]
            files[tables.zone_file(assessment, zone)] = partial(
                write_zone_model, zone=zone, ground=assessment.ground, colour=colour
            )
    return files
