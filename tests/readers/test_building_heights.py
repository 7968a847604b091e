import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from geoemf.population.inputs.gazetteer import parse_population
from geoemf.readers.buildings.heights import parse_height_m, parse_levels


@pytest.mark.parametrize(
    ("text", "height_m"),
    [
        *[("12", 12), ("12 m", 12), ("12m", 12), ("12,5", 12.5), (" 12.5 Metres", 12.5), ("~12", 12)],
        *[
            ("40'", 12.192),
            ("40 ft", 12.192),
            ("7'4\"", 2.2352),
            ("9;12", 12),
            ("10-12 m", 12),
            ("950 cm", 9.5),
        ],
    ],
)
def test_heights(text, height_m):
    assert parse_height_m(text) == pytest.approx(height_m)


@pytest.mark.parametrize(
    "text", ["", "0", "-3", "9999", "tall", "nan", "inf", "3 floors", "12;high", ">20", "1e3"]
)
def test_what_is_no_height_is_unknown(text):
    assert math.isnan(parse_height_m(text))


@pytest.mark.parametrize(
    ("text", "levels"), [("4", 4), ("3;4", 4), ("3-4", 4), ("2,5", 2.5), ("3,4", 4), ("1, 6", 6)]
)
def test_levels(text, levels):
    assert parse_levels(text) == levels


@pytest.mark.parametrize(
    "text", ["12345", "12 345", "12,345", "12.345", "12\u00a0345 fő", "~12345", "12345 (2011)"]
)
def test_populations(text):
    assert parse_population(text) == 12345


@settings(derandomize=True, deadline=None, max_examples=400)
@given(st.text(max_size=30) | st.text("0123456789.,;-'\" mft~٣²", max_size=12))
def test_any_text_gives_a_plausible_number_or_none(text):
    assert not (parse_height_m(text) <= 0)
    assert not (parse_height_m(text) > 1000)
    assert not (parse_levels(text) <= 0)
    assert not (parse_levels(text) > 250)
    assert not (parse_population(text) < 0)
    assert not (math.isinf(parse_population(text)))
