import contextlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from geoemf.errors import InputError
from geoemf.site.tables.restrictions import Sector, parse_restrictions

TWO = (Sector(100, 120, 3, 3), Sector(300, 330, 4, 4))


@pytest.mark.parametrize(
    ("text", "sectors"),
    [
        ("100°-120°/3 dB; 300°-330°/4 dB", TWO),
        ("100° – 120° / 3 dB\n300º–330º/4dB;", TWO),
        ("100°-120°/3 dB, 300°-330°/4 dB.", TWO),
        ("100-120:3;300-330:4", TWO),
        ("100°-120°/-3,0\u00a0dB; 300°-330°/4 DB", TWO),
        ("340°-90°/0,1-7,6 dB", (Sector(340, 90, 0.1, 7.6),)),
        ("250°/3 dB", (Sector(250, 250, 3, 3),)),
        ("", ()),
        ("ND", ()),
    ],
)
def test_spellings(text, sectors):
    assert parse_restrictions(text) == sectors


@pytest.mark.parametrize(
    "text", ["100°-120°", "100°-400°/3 dB", "100°-120°/3 dB 300°-330°/4 dB", "north/3", "1-2/nan"]
)
def test_what_is_not_a_sector_is_refused(text):
    with pytest.raises(InputError):
        parse_restrictions(text)


@pytest.mark.parametrize(("text", "count"), [("340-20/3", 5), ("0-360/3", 36), ("350-360/3", 2), ("10/3", 1)])
def test_sectors_run_clockwise_and_include_their_ends(text, count):
    assert parse_restrictions(text)[0].holds(np.arange(0.0, 360, 10)).sum() == count


@settings(derandomize=True, deadline=None, max_examples=300)
@given(st.text() | st.text("0123456789°-/:;,. dB\n", max_size=30))
def test_any_text_gives_sectors_that_read_back_or_our_error(text):
    sectors = ()
    with contextlib.suppress(InputError):
        sectors = parse_restrictions(text)
    assert parse_restrictions("; ".join(map(str, sectors))) == sectors
