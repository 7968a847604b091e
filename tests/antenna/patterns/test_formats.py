import re

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from geoemf.antenna.inputs.patterns.conventions import Conventions
from geoemf.antenna.inputs.patterns.read import read_pattern_file
from geoemf.errors import GeoemfWarning, InputError
from tests.antenna.builders import DEGREES, horizontal_db, lobe_db, msi, rows, saved, vertical_db
from tests.antenna.patterns import samples
from tests.antenna.patterns.samples import EVERY_FORMAT

TENS = np.arange(0.0, 360, 10)


def read(folder, text, *conventions, encoding="utf-8"):
    """Under a name that gives no hint of the format."""
    return read_pattern_file(saved(folder, text, "pattern.dat", encoding), Conventions(*conventions))


def assert_is_the_panel(file):
    pattern, down = file.patterns[0], np.arange(-10.0, 90, 2)[:, None]
    assert pattern.table().toward(TENS, -down) == pytest.approx(
        horizontal_db(TENS) + vertical_db(down), abs=2e-3
    )
    assert (pattern.peak_azimuth_deg, pattern.peak_downtilt_deg) == (30, 4)


@pytest.mark.parametrize("name", EVERY_FORMAT)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_every_format_is_recognised_by_its_content(tmp_path, name, encoding):
    file = read(tmp_path, EVERY_FORMAT[name].replace("\n", "\r\n"), encoding=encoding)
    assert (file.format, file.patterns[0].gain_dbi) == (name, None if name in ("Radio Mobile", "CSV") else 16)
    assert_is_the_panel(file)


@pytest.mark.parametrize("name", ["MSI", "NSMA", "Radio Mobile", "EDX", "CSV"])
def test_decimal_commas(tmp_path, name):
    assert_is_the_panel(read(tmp_path, EVERY_FORMAT[name].replace(",", ";").replace(".", ",")))


VARIANTS = {
    "MSI by half degrees": msi(angles=np.arange(720) / 2),
    "MSI from -180 to 180": msi(angles=np.arange(-180.0, 181)),
    "MSI with minus signs": msi(horizontal=lambda a: -horizontal_db(a), vertical=lambda a: -vertical_db(a)),
    "MSI in lower case with tabs": msi().lower().replace(" ", "\t"),
    "NSMA in dBi": samples.nsma("DBI/DBI", samples.nsma_cuts(lambda loss: 16 - loss)),
    "NSMA in fields": samples.nsma("DBI/LIN", samples.nsma_cuts(samples.ratios)),
    "NSMA with cross-polar cuts": samples.nsma(
        body=samples.nsma_cuts(np.zeros_like, "H/V") + samples.nsma_cuts()
    ),
    "NSMA with phases": re.sub(r"(\.\d{6})\n", r"\1,45.0\n", samples.nsma()),
    "Radio Mobile of 540": samples.radio_mobile(540),
    "Radio Mobile of 541": samples.radio_mobile(541),
    "EDX in dB": samples.edx(unit=2),
    "CSV with a title": "Panel 2, rev. 3\n\n" + samples.plain(),
    "CSV in quotes": re.sub(r"[^,\n]+", lambda cell: f'"{cell[0].replace(".", ",")}"', samples.plain()),
    "CSV with a column of notes": re.sub(r"\n", ",note\n", samples.plain()),
    "CSV with the angle last": re.sub(r"(.*),(.*),(.*)", r"\2,\3,\1", samples.plain()),
    "CSV with the vertical first": re.sub(r"(.*),(.*),(.*)", r"\1,\3,\2", samples.plain()),
    **{f"NGMN {system}": samples.ngmn(f"SPCS_{system}") for system in ("Polar", "CCW", "Geo")},
    "NGMN with listed angles": samples.ngmn(is_listed=True),
}


@pytest.mark.parametrize("name", VARIANTS)
def test_variants_of_the_formats(tmp_path, name):
    assert_is_the_panel(read(tmp_path, VARIANTS[name]))


def test_a_spreadsheet_is_read_as_its_csv(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Szög", "Vízszintes (dB)", "Függőleges (dB)"])
    for row in zip(DEGREES, horizontal_db(DEGREES), vertical_db(DEGREES), strict=True):
        book.active.append(row)
    book.save(tmp_path / "panel.xlsx")
    assert_is_the_panel(read_pattern_file(tmp_path / "panel.xlsx"))


@pytest.mark.parametrize(
    "text",
    [
        rows(TENS, horizontal_db(TENS), ","),
        "30,0\n32,0.01\n34,0.05\n36,0.12\n" + rows(TENS, horizontal_db(TENS), ","),
        "".join(
            f"{angle:.0f},{loss:.0f}\n" for angle, loss in zip(DEGREES, horizontal_db(DEGREES), strict=True)
        ),
        "azimuth;relative field\n" + rows(TENS, samples.ratios(horizontal_db(TENS)), ";"),
        "angle\tgain (dBi)\n" + rows(TENS, 16 - horizontal_db(TENS), "\t"),
        samples.radio_mobile(360),
    ],
    ids=["no header", "opening like SPLAT", "whole numbers", "fields", "gains", "Radio Mobile"],
)
def test_a_horizontal_cut_alone_attenuates_nothing_with_elevation(tmp_path, text):
    with pytest.warns(GeoemfWarning, match="no vertical cut"):
        (pattern,) = read(tmp_path, text).patterns
    assert pattern.table().toward(TENS, -60) == pytest.approx(horizontal_db(TENS), abs=0.5)


@pytest.mark.parametrize(
    ("line", "gain_dbi"),
    [
        ("GAIN 8", 10.15),
        ("GAIN 8 dBd", 10.15),
        ("Gain (dBi) 9.1", 9.1),
        ("GAIN\t9,1dBi", 9.1),
        ("GAIN", None),
        ("", None),
    ],
)
def test_msi_gain_is_in_dbd_unless_marked(tmp_path, line, gain_dbi):
    (pattern,) = read(tmp_path, msi(f"Panel 7\nFREQUENCY 1,8 GHz\n{line}\n")).patterns
    assert (pattern.name, pattern.frequency_mhz, pattern.gain_dbi) == ("Panel 7", 1800, gain_dbi)


def test_nsma_gives_the_pattern_of_the_nearest_frequency(tmp_path):
    body = "PATFRE:,700\n" + samples.nsma_cuts() + "PATFRE:,900\n" + samples.nsma_cuts(lambda loss: -loss / 2)
    file = read(tmp_path, samples.nsma(body=body))
    assert [file.nearest(frequency).table().toward(210, -4) for frequency in (750, 850)] == pytest.approx(
        [25, 12.5]
    )


@pytest.mark.parametrize("opened", ["az", "el"])
def test_either_splat_file_leads_to_the_other_and_the_unknown_sky_is_not_attenuated(tmp_path, opened):
    saved(tmp_path, samples.splat_az(), "panel.az")
    saved(tmp_path, samples.splat_el(), "panel.el")
    with pytest.warns(GeoemfWarning, match="covers only -10° to 90°"):
        file = read_pattern_file(tmp_path / f"panel.{opened}")
    assert_is_the_panel(file)
    assert file.patterns[0].table().toward(30, 40) == pytest.approx(0, abs=1e-9)


def test_the_mechanical_tilt_of_a_splat_file_is_a_rotation(tmp_path):
    (pattern,) = read(tmp_path, samples.splat_el("3 90")).patterns
    assert pattern.table().toward([90, 270, 90], [-7, -1, -1]) == pytest.approx([0, 0, 3], abs=0.1)


@pytest.mark.parametrize(
    ("convention", "to_file"),
    [("zenith", lambda a: a - 90), ("nadir", lambda a: 90 - a), ("horizon-up", lambda a: -a)],
)
def test_a_stated_vertical_convention_is_followed(tmp_path, convention, to_file):
    assert_is_the_panel(read(tmp_path, msi(vertical=lambda a: vertical_db(to_file(a))), convention))


def test_a_stated_horizontal_convention_is_followed(tmp_path):
    assert_is_the_panel(read(tmp_path, msi(horizontal=lambda a: horizontal_db(-a)), None, "anticlockwise"))


@pytest.mark.parametrize("peak_deg", [60, 90, 180, 270])
def test_a_peak_far_from_the_front_horizon_is_refused_until_the_user_vouches_for_it(tmp_path, peak_deg):
    text = msi(vertical=lambda a: lobe_db(a, peak_deg, 12))
    with pytest.raises(InputError, match='vertical_convention = "zenith"'):
        read(tmp_path, text)
    with pytest.warns(GeoemfWarning, match="Check that it does"):
        read(tmp_path, text, "horizon-down")


def test_a_beam_above_the_horizon_is_doubted(tmp_path):
    with pytest.warns(GeoemfWarning, match="4° above the horizon"):
        read(tmp_path, msi(vertical=lambda a: vertical_db(-a)))


def test_an_antenna_that_faces_backward_in_both_cuts_keeps_its_beam(tmp_path):
    (pattern,) = read(
        tmp_path, msi(horizontal=lambda a: lobe_db(a, 180, 60), vertical=lambda a: lobe_db(a, 176, 12))
    ).patterns
    assert pattern.table().toward([180, 180, 0], [-4, -10, -4]) == pytest.approx([0, 3, 25])


FAULTS = {
    "": "not an antenna pattern",
    msi().rpartition("340 ")[0]: "cut short",
    msi().replace("\n17 ", "\n17 x", 1): "line 22",
    msi().replace("\n17 ", "\n17 nan\n18 ", 1): "finite",
    msi("GAIN high\n"): "is not a gain",
    msi("GAIN 1500\n"): "-60 to 80",
    msi(horizontal=lambda a: 16 - horizontal_db(a)): "gains and not losses",
    msi() + msi(""): "second time",
    samples.nsma()[:-200]: "ENDFIL",
    samples.nsma().replace(".", ","): "decimal marks",
    samples.nsma(body=samples.nsma_cuts(lambda loss: 16 - loss)): "DBR",
    samples.radio_mobile(700): "700 values",
    samples.radio_mobile().replace("-", ""): "sign",
    samples.edx()[:-200]: "does not fit",
    samples.edx(2).replace("16.0, 2", "16.0, 1"): "whether they are dB",
    "angle,loss\n0,0\n10,1,5\n20,3\n": "row 3",
    "angle,loss\n0,nan\n10,1\n20,3\n30,5\n": "row 2",
    "0 nan\n10 1\n20 3\n30 5\n": "line 1",
    "angle gain\n" + rows(TENS, 30 - horizontal_db(TENS)): "not a known header",
    "angle,loss,gain\n0,0,1\n": "not clear which",
    rows(TENS, samples.ratios(horizontal_db(TENS))): "relative fields or dB",
    samples.ngmn()[:-200]: "broken JSON",
    samples.ngmn().replace("[0, 10, 350]", "[0, 5, 355]"): "sampling asks for",
    samples.ngmn().replace("[-90, 2, 90]", "[0, 1, 90]"): "pole to pole",
    '{"a": 1}': "lacks 'Coordinate_System'",
}


@pytest.mark.parametrize(("text", "cause"), FAULTS.items(), ids=FAULTS.values())
def test_a_faulty_file_is_refused_with_the_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=rf"pattern\.dat.*{cause}"):
        read(tmp_path, text)


SEEDS = EVERY_FORMAT | {
    "az": samples.splat_az(),
    "el": samples.splat_el(),
    "NGMN": samples.ngmn(steps=(30, 90)),
}
WORDS = [
    b"",
    b"\n",
    b",",
    b" ",
    b"-",
    b"0",
    b"1e99",
    b"nan",
    b"999\n",
    b"'",
    b'"',
    b"null",
    b"[]",
    b"VERTICAL\n",
    b"PATCUT:,V\n",
]
places = st.one_of(st.integers(0, 150), st.integers(0, 12_000))
lengths = st.one_of(st.integers(0, 12), st.integers(0, 12_000))
edits = st.lists(
    st.tuples(places, lengths, st.one_of(st.sampled_from(WORDS), st.binary(max_size=8))), max_size=4
)


@pytest.mark.parametrize("name", SEEDS)
@pytest.mark.filterwarnings("error::RuntimeWarning")
@settings(derandomize=True, deadline=None, max_examples=60)
@given(edits=edits)
def test_any_bytes_give_a_sound_pattern_or_our_own_error(tmp_path_factory, name, edits):
    content = SEEDS[name].encode()
    for start, length, inserted in edits:
        start %= len(content) + 1
        content = content[:start] + inserted + content[start + length :]
    path = tmp_path_factory.getbasetemp() / "fuzzed.dat"
    path.write_bytes(content)
    try:
        file = read_pattern_file(path)
    except InputError as error:
        message = str(error)
        assert "fuzzed.dat" in message
        return
    table = file.patterns[0].table("envelope").attenuation_db
    assert np.isfinite(table).all()
    assert table.min() == pytest.approx(0, abs=1e-6)
