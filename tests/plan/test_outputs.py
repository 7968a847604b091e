"""What `geoemf plan` writes."""

import json

import numpy as np
import pyogrio
import pytest

from geoemf.plan.filing.itu_notice import notice_text
from geoemf.plan.outputs.tables import form_table
from geoemf.services.inputs.stations import read_stations
from geoemf.site.tables.filing import FilingSection
from tests.plan.sites import BEAM_DB, at, box, read_csv, ring, run, station, write_features, write_site

FORM_ITEMS = [
    *(f"{item}/{part}" for item, parts in ((1, 5), (2, 8), (3, 11), (4, 2)) for part in range(1, parts + 1)),
    *("5", "6", "7", "8", "9/1", "9/2", "9/3", "9/4", "10", "11", "12", "13", "14"),
]


def planned(cli, folder, **changes):
    done = cli("plan", write_site(folder, **changes), "--out", folder / "out", "--no-report")
    assert done.status == 0, done.err
    return json.loads((folder / "out" / "summary.json").read_text(encoding="utf-8"))


def test_the_least_site_file_leaves_unknown_cells_empty(tmp_path, cli):
    summary = planned(cli, tmp_path, antenna={"frequency_mhz": 650}, plan={"service": "dvb-t2"})
    assert summary["contours"]["emin"]["population"] is summary["contours"]["urban"]["area_km2"] is None
    radial, point = (read_csv(tmp_path / "out" / name)[0] for name in ("radials.csv", "test_points.csv"))
    assert radial["heffd_m"] == radial["urban_km"] == point["assigned_dbuvm"] == point["margin_db"] == ""
    assert (tmp_path / "out" / "settlements.csv").read_text(
        encoding="utf-8"
    ).strip() == "contour,name,population,share,served"
    assert not (tmp_path / "out" / "interference_caused.csv").exists()
    assert {"site", "radials", "contours", "settlements"} <= set(
        pyogrio.list_layers(tmp_path / "out" / "layers.gpkg")[:, 0]
    )


def test_a_broken_rule_is_a_verdict_and_every_file_has_the_same_figures(tmp_path, cli):
    places = [
        ("Polygon", [ring(box(-5, -5, 60, 5))], {"name": "=Long", "population": 1001}),
        ("Polygon", [ring(box(-5, 6, 5, 9))], {"name": "Uncounted", "population": None}),
        ("Point", list(at(180, 7).values())[::-1], {"name": "Dot", "population": 70}),
    ]
    summary = planned(
        cli,
        tmp_path,
        data={"settlements": write_features(tmp_path / "towns.geojson", *places)},
        plan={"assigned": at(0, 3) | {"erp_dbw": 20, "heff15_m": 100}},
        stations=[station("<b>East</b>", 90, 140)],
    )
    out, service = tmp_path / "out", summary["contours"]["service"]
    assert summary["check"]["passed"] is False
    form = {row["key"]: row["value"] for row in read_csv(out / "summary_form.csv")}
    listed = sum(
        int(row["served"] or 0) for row in read_csv(out / "settlements.csv") if row["contour"] == "service"
    )
    mapped = pyogrio.read_dataframe(out / "layers.gpkg", layer="settlements")["served"].sum()
    assert int(form["service_population"]) == listed == mapped == service["population"]
    assert float(form["service_area_km2"]) == pytest.approx(service["area_km2"], abs=0.051)
    assert read_csv(out / "radials.csv")[27]["limiting_interferer"] == "<b>East</b>"
    assert float(read_csv(out / "interference_caused.csv")[0]["change_db"]) > 5


def test_the_form_has_every_item_and_invents_no_fact(tmp_path):
    form = run(tmp_path).form
    assert list(form) == FORM_ITEMS
    for item in ("1/2", "1/4", "2/1", "2/2", "2/6", "2/7", "3/11", "4/2", "6", "8", "9/1", "10", "11", "14"):
        assert all(entry.value is None for entry in form[item]), item
    assert [entry.value for entry in form["1/3"] + form["5"]] == ["47°00'00\"N", "19°00'00\"E", 1, 0]


def test_the_form_of_a_system_of_panels(tmp_path):
    array = {
        "panel": {"model": "dipole"},
        "directions_deg": [0, 90],
        "rk_m": 0.5,
        "bays": 2,
        "bay_spacing_m": 2.5,
        "power_split": [3, 1],
    }
    feeder = {"cable_type": "7/8", "length_m": 50, "loss_db_per_100m": 1.2, "combiner_loss_db": 0.4}
    result = run(
        tmp_path,
        antenna={"array": array, "feeder": feeder, "azimuth_deg": 30},
        filing={"transmitter": {"serial_number": 4711}},
    )
    values = form_table(result.form).set_index("key")["value"]
    assert values[
        ["panel_directions_deg_1", "panel_directions_deg_2", "power_split_percent_1", "bays_2"]
    ].tolist() == [30, 120, 75, 2]
    assert values[["feeder_loss_db", "other_loss_db", "transmitter_serial_number"]].tolist() == [
        0.6,
        0.4,
        "4711",
    ]
    assert values["output_power_w"] == pytest.approx(
        1000 * 10 ** ((1 - values["system_gain_dbd"]) / 10), rel=0.002
    )
    assert values["rated_power_w"] >= values["output_power_w"]


def test_the_form_of_analogue_television(tmp_path):
    form = run(
        tmp_path, antenna={"frequency_mhz": 471.25}, plan={"service": "tv-analogue", "offset_twelfths": 8}
    ).form
    assert [entry.value for entry in form["2/4"]] == [471.25, 476.75, 8, "21"]
    assert [entry.value for entry in form["5"]] == [1, 0, 0.1, -10]


@pytest.mark.parametrize(
    ("service", "frequency_mhz", "polarization", "kind", "assigned_mhz"),
    [
        ("fm-stereo", 95.1, "H", "T01", 95.1),
        ("fm-mono", 95.1, "M", "T01", 95.1),
        ("tv-analogue", 471.25, "V", "T02", 474),
        ("dab", 222.064, "V", "GS1", 222.064),
    ],
)
def test_the_notice_reads_back_as_the_station(
    tmp_path, service, frequency_mhz, polarization, kind, assigned_mhz
):
    plan = run(
        tmp_path,
        site={"name": "Bűvös-tető\n</NOTICE>", "lat": -0.5, "lon": 17.128611},
        antenna={"frequency_mhz": frequency_mhz, "polarization": polarization, "attenuation_db": BEAM_DB},
        plan={"service": service, "heff15_m": list(range(-5, 31))},
    ).plan
    text = notice_text(plan, FilingSection(administration="HNG"))
    assert {f"t_notice_type={kind}", "t_long=+0170743", "t_lat=-003000"} <= set(text.splitlines())
    assert "Not validated by the ITU" in text
    (tmp_path / "notice.txt").write_text(text, encoding="ascii")
    (found,) = read_stations(tmp_path / "notice.txt").require_sound()
    assert (found.service, found.polarization, found.frequency_mhz) == (service, polarization, assigned_mhz)
    assert found.name.startswith("Buvos-teto")
    np.testing.assert_allclose(found.radial_erp_dbw, 30 - np.array(BEAM_DB), atol=0.06)
    assert found.heff_m.tolist() == list(range(-5, 31))
