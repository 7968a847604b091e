"""The near-field models against the method of moments (nec2c)."""

import re
import subprocess
from dataclasses import dataclass, replace

import numpy as np
import pytest

from geoemf.antenna.pattern import Pattern
from geoemf.exposure.doubts import OF_ANTENNAS
from tests.exposure.nec_models import MODELS, descriptions, shells, solve
from tests.exposure.support import antenna, density_wm2, field_of, findings_at
from tests.support import program

FREQUENCY_MHZ = 299.792458  # a wavelength of 1 m
SPACING_M = 0.9
STEP_M = 0.1
_NUMBER = r"[-+]?\d+\.\d+(?:E[-+]\d+)?"


@dataclass(frozen=True, eq=False, kw_only=True)
class FarField(Pattern):
    """An array's pattern with nothing known of its elements."""

    source: Pattern

    def _tabulate(self, method):
        return self.source.table(method)


def nec_density_wm2(folder, bays, ranges_m, heights_m):
    """E²/120π for 1 W into the stack, as [range, height]."""
    centres_m = (np.arange(bays) - (bays - 1) / 2) * SPACING_M
    cards = ["CM stack", "CE"]
    cards += [f"GW {n} 21 0 0 {z - 0.24:.4f} 0 0 {z + 0.24:.4f} 0.001" for n, z in enumerate(centres_m, 1)]
    cards += ["GE 0", f"FR 0 1 0 0 {FREQUENCY_MHZ}", *(f"EX 0 {n} 11 0 1 0" for n in range(1, bays + 1))]
    cards += [f"NE 0 1 1 {len(heights_m)} {r} 0 {heights_m[0]} 0 0 {STEP_M}" for r in ranges_m]
    (folder / "in.nec").write_text("\n".join([*cards, "EN", ""]), encoding="ascii")
    subprocess.run([program("nec2c"), "-iin.nec", "-oout.txt"], cwd=folder, check=True)
    text = (folder / "out.txt").read_text(encoding="ascii")
    power_w = float(re.search(rf"INPUT POWER\s*=\s*({_NUMBER})", text)[1])
    rows = re.findall(
        rf"^(?:\s+{_NUMBER}){{9}}\s*$", text[text.index("NEAR ELECTRIC FIELDS") :], re.MULTILINE
    )
    peaks_vm = np.array([row.split() for row in rows], float)[:, 3::2]
    return ((peaks_vm**2).sum(axis=1) / 2 / (120 * np.pi) / power_w).reshape(len(ranges_m), -1)


def compare(folder, bays):
    """nec2c's densities, and each model's excess over them in dB, from one wavelength to past 2D²/λ."""
    length_m = (bays - 1) * SPACING_M + 0.5
    ranges_m = np.geomspace(1, 2.5 * length_m**2, 16).round(3)
    heights_m = np.arange(0, 1.5 * length_m, STEP_M)
    points_m = np.stack(np.broadcast_arrays(ranges_m[:, None], 0, 20 + heights_m), axis=-1)
    keys = {"frequency_mhz": FREQUENCY_MHZ, "height_agl_m": 20, "power_w": 1}
    layout = {"directions_deg": [0], "bays": bays, "bay_spacing_m": SPACING_M, "panel": {"model": "dipole"}}
    stack = antenna(keys, array=layout)
    fields = {"elements": field_of(stack)}
    # The same stack as a user would know it from a data sheet: its far-field pattern, gain and length.
    panel = replace(stack, pattern=FarField(name="stack", source=stack.pattern))
    fields |= {"cylinder": field_of(replace(panel, length_m=length_m)), "point": field_of(panel)}
    reference = nec_density_wm2(folder, bays, ranges_m, heights_m)
    models = {name: density_wm2(field, points_m).reshape(reference.shape) for name, field in fields.items()}
    return reference, models


def decibels(reference, model):
    """The model's excess: of its greatest at each range, and at each point within 10 dB of that."""
    peaks = reference.max(axis=1, keepdims=True)
    return 10 * np.log10(model.max(axis=1) / peaks[:, 0]), 10 * np.log10(model / reference)[
        reference > peaks / 10
    ]


@pytest.fixture(scope="module", params=[2, 4, 8])
def comparison(request, tmp_path_factory):
    return compare(tmp_path_factory.mktemp("nec"), request.param)


def excess_of_bound_db(folder, model):
    """For each way to describe it. The reactive zone is left out, since no place in it is clear."""
    points = shells(model)
    reference, pattern = solve(folder, model, points)
    (folder / "model.msi").write_text(pattern, encoding="ascii")
    points_m = points[..., [1, 0, 2]] * model.wavelength_m + (0, 0, 500)
    keys, found = (
        {"frequency_mhz": model.frequency_mhz, "height_agl_m": 500, "power_w": 1, "azimuth_deg": 0},
        {},
    )
    for description, known in descriptions(model, folder / "model.msi").items():
        findings = findings_at(field_of(antenna(keys | known), allowed=OF_ANTENNAS), points_m)
        is_judged = ~findings.is_reactive.reshape(reference.shape)
        rows = is_judged.any(axis=1)
        bound = findings.records["density_wm2"].reshape(reference.shape)
        found[description] = decibels(
            (reference * is_judged)[rows] + 1e-30, (bound * is_judged)[rows] + 1e-30
        )
    return found


def test_the_element_sum_follows_nec2c(comparison):
    reference, models = comparison
    of_peaks_db, of_points_db = decibels(reference, models["elements"])
    assert 0 < of_peaks_db.min() <= of_peaks_db.max() < 1
    assert -2.5 < of_points_db.min() <= of_points_db.max() < 1


def test_the_cylindrical_model_is_never_far_below_nec2c(comparison):
    reference, models = comparison
    of_peaks_db, of_points_db = decibels(reference, models["cylinder"])
    assert -0.5 < of_peaks_db.min() <= of_peaks_db.max() < 3
    assert of_points_db.min() > -1.5


def test_a_point_source_is_high_in_its_beam_and_misses_the_field_beside_it(comparison):
    reference, models = comparison
    of_peaks_db, of_points_db = decibels(reference, models["point"])
    assert of_peaks_db.min() > 0
    assert of_points_db.min() < -10


@pytest.mark.parametrize("name", MODELS)
def test_the_bound_is_never_below_nec2c(tmp_path, name):
    for description, (of_peaks_db, of_points_db) in excess_of_bound_db(tmp_path, MODELS[name]).items():
        assert of_points_db.min() >= 0, description
        assert np.median(of_peaks_db) < 8, description
