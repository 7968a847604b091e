import pytest

from geoemf.antenna.api import inspect_pattern
from geoemf.errors import InputError
from tests.support import shared

# Gain in dBi and the vertical peak's range in degrees below the horizon.
UPRIGHT = {
    "729265_0948_X_CO.msi": (10.15, 0, 1),
    "733359_0902_X_CO.msi": (16.65, 6, 6),
    "80010083_0824_X_CO.msi": (15.00, 0, 0),
    "80010465_0791_x_co.msi": (5.25, 2, 2),
    "80010664_0821_x_co_m45_02t.msi": (14.34, 2, 2),
    "AMB4520R8v06_1845_M45_04T_y1.msi": (19.02, 4, 4),
    "B800A065-18-0E.pln": (15.75, 0, 0),
    "LTE-L_1960MHz_P1.txt": (3.43, 20, 21),
    "RI 763 MHz 18.5 dBi 1-stack 20degs lobe.msi": (18.50, 1, 1.2),
    "SV460-SF2SNM_0920_00T.msi": (17.15, 0, 1),
    "anonymous.msi": (9.84, 0, 0),
}
SIDEWAYS = {
    "Painel_mimo_Hpol_4niveis.prn": 9.15,
    "TQJ-8010-9011DT0_0791_CO_P45_00T.msi": 10.00,
    "T_END_FEED_8_Hpol_POL1.prn": 12.95,
}
OTHERS = {
    "edx/T_END_FEED_8_Hpol.pat": ("EDX", None),
    "ngmn/VENDOR_ANTMODEL2_2100_A-Y1_RFp01_T00p0_P45_UniformSampling_3drp.json": ("NGMN", 15.11),
    "radiomobile/AM-5G19-120-Hpol.ant": ("Radio Mobile", None),
    "radiomobile/DB413-B.ant": ("Radio Mobile", None),
    "radiomobile/generic_antenna.ant": ("Radio Mobile", None),
    "splat/DB413-B.az": ("SPLAT!", None),
    "splat/wnju-dt.az": ("SPLAT!", None),
    "splat/wnju-dt.el": ("SPLAT!", None),
}


@pytest.mark.parametrize("name", UPRIGHT)
def test_msi_files_have_their_gain_and_tilt(name):
    facts, (gain_dbi, least_deg, most_deg) = inspect_pattern(shared(f"patterns/msi/{name}")), UPRIGHT[name]
    assert facts.gain_dbi == pytest.approx(gain_dbi)
    assert least_deg <= facts.peak_downtilt_deg <= most_deg
    # That file's cuts are those of an antenna with under 6 dBi.
    assert len(facts.provenance.warnings) == (name == "anonymous.msi")


@pytest.mark.parametrize("name", SIDEWAYS)
@pytest.mark.parametrize("convention", ["zenith", "nadir"])
def test_sideways_files_are_refused_until_their_convention_is_stated(name, convention):
    path = shared(f"patterns/msi/{name}")
    with pytest.raises(InputError, match="vertical_convention"):
        inspect_pattern(path)
    facts = inspect_pattern(path, vertical_convention=convention)
    assert facts.gain_dbi == pytest.approx(SIDEWAYS[name])
    assert abs(facts.peak_downtilt_deg) <= 2
    assert facts.pattern.table().toward(facts.peak_azimuth_deg, 0) < 0.5


@pytest.mark.parametrize("name", OTHERS)
def test_files_of_other_formats_load(name):
    facts = inspect_pattern(shared(f"patterns/{name}"))
    assert (facts.format, facts.gain_dbi) == OTHERS[name]
    assert 0 <= facts.peak_downtilt_deg <= 2


def test_a_3d_pattern_has_the_beamwidths_and_gain_that_its_maker_states():
    facts = inspect_pattern(next(shared("patterns/ngmn").iterdir()))
    assert (facts.horizontal_beamwidth_deg, facts.vertical_beamwidth_deg) == pytest.approx(
        (91.64, 10.8), abs=0.1
    )
    assert facts.pattern.directivity_dbi == pytest.approx(15.11, abs=0.3)


def test_a_twin_beam_lies_clockwise_of_boresight():
    assert inspect_pattern(shared("patterns/msi/AMB4520R8v06_1845_M45_04T_y1.msi")).peak_azimuth_deg == 32


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("nsma/TQJ-8010-9011DT0_0791_CO_P45_00T.msi.adf", r"says DBR.*reaches \+10"),
        ("radiomobile/U7-Outdoor-5GHz.ant", "vertical peak lies"),
    ],
)
def test_faulty_files_are_refused_with_the_cause(name, cause):
    with pytest.raises(InputError, match=cause):
        inspect_pattern(shared(f"patterns/{name}"))
