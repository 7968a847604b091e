import datetime
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from geoemf._core.notation import format_dms, parse_latitude, parse_longitude, parse_number
from geoemf.errors import InputError


@pytest.mark.parametrize(
    "text",
    [
        *(
            "48.2475",
            "48,2475",
            "4.82475E+01",
            " 48.2475° ",
            "48.2475N",
            "N 48.2475",
            "+481451",
            "481451N",
            "48N1451",
        ),
        *("48°14'51\"", "48° 14′ 51″ N", "48º14’51”", "48°14'51''N", "48 14 51", "48:14:51", "48-14-51"),
        *("48d14m51s", "48d 14m 51s N", "48°14,85'", "É 48° 14' 51,0\"", "é. sz. 48° 14′ 51″", "48N14'51\""),
        *(
            "48D14M51S",
            "48D14M51SN",
            "48 deg 14 min 51 sec",
            "48 fok 14 perc 51 mp",
            "48o14'51\"",
            "48°N14'51\"",
        ),
        *("48˚14‘51“", "48°14ʹ51ʺ", "48*14'51\"", "48d14'51\"", "\u200e48.2475"),
        datetime.timedelta(hours=48, minutes=14, seconds=51),
    ],
)
def test_spellings_of_a_latitude(text):
    assert parse_latitude(text) == pytest.approx(48 + 14 / 60 + 51 / 3600)


@pytest.mark.parametrize(
    "text",
    ["33d52m12 S", "33d52m12S", "33d52m12sS", "33D52M12S S", "33d52.2m S", "S33d52m12s", "33d52m12 south"],
)
def test_south_is_not_taken_for_seconds(text):
    assert parse_latitude(text) == pytest.approx(-33.87)


@pytest.mark.parametrize(
    "text", ["-0.5", "−0,5", "-0°30'", "0°30'00\"W", "W 0 30", "-0003000", "0W3000", "Ny 0,5"]
)
def test_a_western_longitude_keeps_its_sign_under_one_degree(text):
    assert parse_longitude(text) == -0.5


@pytest.mark.parametrize(
    "value", ["48°61'", "48.5°30'", "-48 S", '48°51"', "20E1724", "48.25-", "", "nan", math.inf, True, 91]
)
def test_what_is_no_latitude_is_refused(value):
    with pytest.raises(InputError):
        parse_latitude(value)


@pytest.mark.parametrize(
    "text", ["1234.5", "1234,5", "1 234,5", "1\u202f234.5", "1.234,5", "1,234.5", "1'234.5", "1.2345e3"]
)
def test_spellings_of_a_number(text):
    assert parse_number(text) == 1234.5


def test_one_mark_before_three_digits_needs_to_be_known():
    assert parse_number("217.000", ".") == 217
    assert parse_number("0,125") == 0.125
    assert parse_number("1.217.000") == 1_217_000
    with pytest.raises(InputError, match="217 or 217000"):
        parse_number("217.000", ",")


def test_seconds_carry_into_minutes():
    assert format_dms(47.99999, -0.5) == ("48°00'00\"N", "0°30'00\"W")


@settings(derandomize=True, deadline=None)
@given(st.floats(-90, 90), st.floats(-180, 180))
def test_written_coordinates_read_back_within_half_a_second(lat, lon):
    lat_text, lon_text = format_dms(lat, lon)
    assert (parse_latitude(lat_text), parse_longitude(lon_text)) == pytest.approx(
        (lat, lon), abs=0.501 / 3600
    )


@settings(derandomize=True, deadline=None, max_examples=500)
@given(st.text(max_size=12) | st.text("0123456789.,-+ e°'\"NSdm٣²", max_size=12))
def test_any_text_gives_a_finite_number_or_our_own_error(text):
    for parse in (parse_number, parse_latitude, parse_longitude):
        try:
            value = parse(text)
        except InputError:
            continue
        assert math.isfinite(value)
