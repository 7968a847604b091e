import pytest

from tests.plan.sites import findings, run, station

FAR = [station("Far", 0, 300, frequency_mhz=90)]


def beside(*frequencies_mhz):
    return [
        {"name": f"{mhz}", "frequency_mhz": mhz, "height_agl_m": 40, "erp_w": 100} for mhz in frequencies_mhz
    ]


def hits(result):
    return {(hit.frequency_mhz, hit.victim.name): hit for hit in result.plan.intermodulation.hits}


def test_products_of_the_planned_carrier_in_the_aeronautical_band(tmp_path):
    """Of the 9 products of three carriers, 2 × 107 − 96 and its mirror leave the planned one out."""
    result = run(
        tmp_path, more_antennas=beside(107), stations=[station("Next door", 0, 0.6, frequency_mhz=96), *FAR]
    )
    assert result.plan.intermodulation.product_count == 7
    assert {mhz: hit.formula for (mhz, _), hit in hits(result).items()} == {
        111: "100 + 107 − 96",
        114: "2 × 107 − 100",
    }
    finding = findings(result)["intermodulation"]
    assert (finding.verdict, finding.reason) == ("not_checked", "no_intermodulation_levels")


@pytest.mark.parametrize(("receiver_mhz", "is_hit"), [(80.0, True), (80.23, True), (80.24, False)])
def test_a_product_is_three_deviations_wide(tmp_path, receiver_mhz, is_hit):
    plan = {"receiver": [{"name": "Taxi", "frequency_mhz": receiver_mhz, "bandwidth_khz": 12.5}]}
    assert ((80, "Taxi") in hits(run(tmp_path, more_antennas=beside(90), plan=plan))) == is_hit


@pytest.mark.parametrize(("limit_dbm", "verdict"), [(-60, "passed"), (-80, "broken")])
def test_levels(tmp_path, limit_dbm, verdict):
    """At the mixer the planned carrier is 0 dBm and the others are -10 dBm; the intercept is 25 dBm."""
    coupling = {"isolation_db": 60, "intercept_dbm": 25, "aeronautical_max_level_dbm": limit_dbm}
    result = run(tmp_path, more_antennas=beside(107, 96), plan={"intermodulation": coupling}, stations=FAR)
    levels_dbm = {mhz: hit.level_dbm for (mhz, _), hit in hits(result).items()}
    assert levels_dbm == pytest.approx({114: -70, 111: -70 + 6.02}, abs=0.01)
    finding = findings(result)["intermodulation"]
    assert (finding.verdict, finding.margin) == (verdict, pytest.approx(limit_dbm + 63.98))


def test_no_hit_passes_only_if_the_neighbours_are_known(tmp_path):
    assert (
        findings(run(tmp_path, more_antennas=beside(101), stations=FAR))["intermodulation"].verdict
        == "passed"
    )
    assert findings(run(tmp_path, more_antennas=beside(101)))["intermodulation"].verdict == "not_checked"


def test_television_has_a_vision_and_a_sound_carrier(tmp_path):
    plan = run(
        tmp_path, antenna={"frequency_mhz": 474}, plan={"service": "tv-analogue", "tv_system": "D/K"}
    ).plan
    assert [(c.frequency_mhz, c.power_dbm) for c in plan.intermodulation.carriers] == [
        (471.25, 60),
        (477.75, 50),
    ]
