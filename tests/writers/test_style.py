"""Classes, colours and languages."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from geoemf._core.locale.catalogue import catalogue, figures, in_language, phrase
from geoemf.writers import palette
from geoemf.writers.language import shown, translated
from geoemf.writers.style import Ramp, TooltipField
from geoemf.writers.web.page import WORDS
from tests.writers.bundles import OZD, field_layer, map_bundle, scene_bundle

# Machado, Oliveira and Fernandes (2009), full severity, on linear RGB.
VISIONS = {
    "usual": np.eye(3),
    "protanopia": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deuteranopia": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
}


def seen_lab(colours, vision):
    from skimage.color import rgb2lab

    linear = (np.array([palette.channels(colour) for colour in colours]) / 255) ** 2.2
    return rgb2lab(np.clip(linear @ np.transpose(VISIONS[vision]), 0, 1) ** (1 / 2.2))


@pytest.mark.parametrize("vision", VISIONS)
def test_colours_stay_apart_for_colour_blind_readers(vision):
    pairs = itertools.combinations(seen_lab(palette.DISTINCT, vision), 2)
    assert min(np.linalg.norm(one - other) for one, other in pairs) > 10
    assert (np.diff(seen_lab(palette.VIRIDIS, vision)[:, 0]) > 5).all()


def test_a_band_holds_its_upper_end_and_no_result_is_in_none():
    (layer,) = scene_bundle().layers
    assert layer.style.symbol_indices(layer.features).tolist() == [0, 0, 1, 2, 1, 3, 0]
    assert layer.style.legend(layer.features)[-1][0] == "No result"
    assert len(layer.style.legend(layer.features.dropna())) == 3


def test_a_step_holds_its_threshold():
    values = np.array([53.999, 54, 66, np.inf, np.nan])
    assert Ramp.stepped([54, 66]).step_indices(values).tolist() == [-1, 0, 1, 1, -1]
    assert Ramp.categorical({1: "a", 3: "b"}).step_indices(np.arange(5)).tolist() == [-1, 0, -1, 1, -1]


@pytest.mark.parametrize(
    ("value", "decimals", "english", "hungarian"),
    [
        (60718.4, 0, "60,718 m", "60\xa0718 m"),
        (-0.004, 1, "0.0 m", "0,0 m"),
        (0.0123456, None, "0.01235 m", "0,01235 m"),
        (math.nan, 1, "–", "–"),
        (True, None, "yes", "igen"),
        ("1.5", None, "1.5", "1.5"),
    ],
)
def test_values_are_shown_in_the_readers_language(value, decimals, english, hungarian):
    field = TooltipField("column", "Label", "m", decimals)
    assert (shown(value, field, "en"), shown(value, field, "hu")) == (english, hungarian)


def test_every_word_of_the_pages_is_translated_and_unknown_text_is_left():
    assert [word for word in WORDS if f"label.{word}" not in catalogue("hu")] == []
    assert in_language(figures("{:,.1f} km²", 1064.6), "hu") == "1\xa0064,6 km²"
    assert in_language("Radio {0} 95.1", "hu") == "Radio {0} 95.1"


def test_codes_get_their_words_and_an_optional_line_may_be_empty():
    field = TooltipField("verdict", "Verdict", labels={"clear": phrase("label.clear")}, optional=True)
    assert [shown(value, field, "hu") for value in ("clear", "other", None)] == ["Megfelel", "other", ""]


def test_names_of_stations_are_never_translated():
    servers = replace(field_layer(OZD), ramp=Ramp.categorical({1: "Site", 2: "FM 95.1"}))
    (found,) = translated(replace(map_bundle(), rasters=(servers,)), "hu").rasters
    assert (found.title, [step.label for step in found.ramp.steps]) == ("Térerősség", ["Site", "FM 95.1"])
