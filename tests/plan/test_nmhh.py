"""docs/plan-validation.md compares our ranges with the Hungarian authority's published ones."""

from geoemf.propagation import p1546
from tests.plan.sites import read_csv, run
from tests.support import ROOT, shared


def compared(folder, row):
    """The assigned station itself, with the published maximum effective height on every radial."""
    power = {"erp_w": float(row["erp_max_w"])}
    antenna = {"frequency_mhz": float(row["freq_mhz"]), "erp_dbw": None, **power}
    heights = {"heff15_m": float(row["heff_max_m"])}
    assigned = power | heights | {"restrictions": row["restriction_deg_db"]}
    permitted = run(folder, antenna=antenna, plan=heights | {"assigned": assigned}).plan.assignment.station
    plan = run(folder, antenna=antenna | {"attenuation_db": permitted.attenuation_db}, plan=heights).plan
    published_km = float(row["stereo_km_max"])
    field = (
        p1546.curve_field(antenna["frequency_mhz"], 50, heights["heff15_m"], published_km)
        + permitted.erp_dbw
        - 30
    )
    return plan.contours["emin"].edges_km, float(field)


def test_the_table_in_the_docs(tmp_path):
    page = (ROOT / "docs" / "plan-validation.md").read_text(encoding="utf-8")
    rows = read_csv(shared("stations/hu_nmhh_fm_plans.csv"))
    assert len(rows) == 7
    for row in rows:
        edges_km, field_dbuvm = compared(tmp_path, row)
        ours = "–".join(dict.fromkeys(f"{km:.1f}" for km in (edges_km.min(), edges_km.max())))
        published = f"{row['stereo_km_min']}–{row['stereo_km_max']}"
        assert f"| {row['site']} {row['freq_mhz']} | {published} | {ours} | {field_dbuvm:.1f} |" in page
        # Interference and lower radials can only shorten a range.
        assert edges_km.min() > float(row["stereo_km_min"])
        assert edges_km.max() > float(row["stereo_km_max"])
