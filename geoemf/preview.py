"""A job's result as a front end shows it, with no file written."""

from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from geoemf._core.locale.catalogue import figures, in_language, worded
from geoemf._core.plain import plain
from geoemf._core.run.job import running
from geoemf.coverage.api.raster import CoverageResult
from geoemf.exposure.results import ExposureAssessment
from geoemf.plan.api.contours import ContourResult
from geoemf.plan.api.plan import PlanResult
from geoemf.plan.filing.check import Finding
from geoemf.plan.outputs.layers import contour_layer
from geoemf.results import bundle_of
from geoemf.writers import hillshade
from geoemf.writers.bundle import Bundle, VectorLayer
from geoemf.writers.language import translated
from geoemf.writers.options import OutputOptions
from geoemf.writers.web.map_page import map_content
from geoemf.writers.web.page import heading_data
from geoemf.writers.web.scene_page import scene_html

Result = PlanResult | ContourResult | CoverageResult | ExposureAssessment

_MOST_CLEAR_BUILDINGS = 600
_UNDER_THE_RASTER = ("settlements", "areas")


def preview_results(
    result: Result,
    *,
    language: str | None = None,
    relief: bool = False,
    scene: bool = False,
) -> dict[str, Any]:
    """Word a result as its pages do, and write nothing.

    Parameters
    ----------
    result
        What `compute_plan`, `compute_contours`, `compute_coverage` or `assess_exposure` returned.
    language : str, optional
        ``"en"`` or ``"hu"``. The default is the site's ``language``.
    relief : bool, default False
        Add the terrain's hillshade to the ``map``.
    scene : bool, default False
        Add the text of an exposure check's scene.html as ``scene``.

    Returns
    -------
    dict
        Plain values that JSON can hold: ``title``, ``verdict`` (``tone``, ``headline`` and ``details``, or None),
        ``facts`` as pairs of label and text, ``warnings``, ``credits``, and for a plan ``rules``, each with its
        ``rule``, ``verdict``, ``label``, ``outcome`` and ``detail``. The ``map`` is for the scripts of this
        version of geoemf, and its layout may change. Of the clear buildings, it has only the 600 nearest.

    Raises
    ------
    InputError
        If the language is not known.
    """
    options = OutputOptions.chosen(None, language, (), False, False, False).for_site(result.site)
    with running():
        bundle = translated(_bundle(result, options.language), options.language)
        heading = heading_data(bundle, options.language)
        preview = {
            key: plain(heading.pop(key)) for key in ("title", "verdict", "facts", "warnings", "credits")
        }
        heights = hillshade.background_heights(bundle) if relief else None
        shade = hillshade.hillshade(heights) if heights else None
        preview["map"] = heading | map_content(_with_fewer_buildings(bundle), shade, options)
        if isinstance(result, PlanResult):
            preview["rules"] = [_rule(finding, options.language) for finding in result.check.findings]
        if scene and bundle.scene:
            preview["scene"] = scene_html(bundle, bundle.scene, options.language)
        return preview


def _bundle(result: Result, language: str) -> Bundle:
    """Without the layers that take longer to outline than the result to calculate."""
    if isinstance(result, ContourResult):
        layers = (contour_layer(result.contours, result.frame),)
        return Bundle(
            "plan", result.site.location.name, {}, result.provenance, layers=layers, site=result.frame
        )
    if isinstance(result, PlanResult):
        return bundle_of(replace(result, plan=replace(result.plan, shadow=None)), language)
    bundle = bundle_of(result, language)
    return replace(
        bundle, layers=tuple(layer for layer in bundle.layers if layer.name not in _UNDER_THE_RASTER)
    )


def _with_fewer_buildings(bundle: Bundle) -> Bundle:
    """Wording a whole town's buildings would take longer than checking them."""

    def thinned(layer: VectorLayer) -> VectorLayer:
        features = layer.features
        if layer.name != "buildings" or len(features) <= _MOST_CLEAR_BUILDINGS:
            return layer
        is_shown = np.array(features["verdict"] != "clear")
        distances_m = shapely.distance(features.geometry.to_numpy(), shapely.Point(0, 0))
        is_shown[np.argsort(np.where(is_shown, np.inf, distances_m))[:_MOST_CLEAR_BUILDINGS]] = True
        return replace(layer, features=features[is_shown])

    return replace(bundle, layers=tuple(map(thinned, bundle.layers)))


def _rule(finding: Finding, language: str) -> dict[str, str]:
    """Margins have the decimals to which they are judged."""
    layout = f"{{:z.{ {'m': 0, 'MHz': 3}.get(finding.unit, 2) }f}} {{}}"
    details = [
        ""
        if finding.margin is None
        else in_language(figures(layout, finding.margin, finding.unit), language),
        finding.name,
        "" if finding.azimuth_deg is None else f"{finding.azimuth_deg:.0f}°",
    ]
    return {
        "rule": finding.rule,
        "verdict": finding.verdict,
        "label": worded(f"plan.verdict.rules.{finding.rule}", language, {}),
        "outcome": worded(f"plan.check.verdicts.{finding.verdict}", language, {}),
        "detail": ", ".join(filter(None, details)),
    }
