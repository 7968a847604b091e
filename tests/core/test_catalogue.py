"""Notices and phrases in each language."""

import ast
import pickle
from pathlib import Path

import numpy as np
import pytest

from geoemf import InputError, Notice
from geoemf._core.locale.catalogue import catalogue, figures, in_language, phrase
from tests.support import ROOT

PREFIXES = {"notify": "notice.", "Notice": "notice.", "phrase": ""}


def test_every_code_and_key_in_the_source_has_its_text():
    asked = {
        PREFIXES[call.func.id] + call.args[0].value
        for path in (ROOT / "geoemf").rglob("*.py")
        for call in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(call, ast.Call) and getattr(call.func, "id", "") in PREFIXES
        if call.args and isinstance(call.args[0], ast.Constant)
    }
    assert len(asked) > 100
    assert asked - catalogue("en").keys() == set()


@pytest.mark.parametrize(
    ("text", "value", "english", "hungarian"),
    [
        ("{x:,.1f} km", np.float32(1064.5), "1,064.5 km", "1\N{NO-BREAK SPACE}064,5 km"),
        ("{x}", "P.1546 {0} 1.5", "P.1546 {0} 1.5", "P.1546 {0} 1.5"),
        ("{x}", list("abcdefg"), "a, b, c, d, e and 2 more", "a, b, c, d, e és további 2"),
        ("{x:all}", np.arange(6), "0, 1, 2, 3, 4, 5", "0, 1, 2, 3, 4, 5"),
        ("{x:@label}", ("yes", "no"), "yes, no", "igen, nem"),
        ("{x} {x:|cell|cells}", 1, "1 cell", "1 cell"),
        ("{x}", Path("a.csv"), "a.csv", "a.csv"),
    ],
)
def test_values_are_worded_in_the_readers_language(monkeypatch, text, value, english, hungarian):
    for language in ("en", "hu"):
        monkeypatch.setitem(catalogue(language), "notice.trial", text)
    notice = Notice("trial", {"x": value})
    assert (notice.text(), notice.text("hu")) == (english, hungarian)


def test_an_unknown_language_is_named():
    with pytest.raises(InputError, match="'xx' is not known"):
        Notice("grouped-watts").text("xx")


def test_a_phrase_keeps_its_key_through_a_pickle():
    label = pickle.loads(pickle.dumps(figures("{}: {:.1f} km²", phrase("label.area"), 2.5)))
    assert (label, in_language(label, "hu")) == ("Area: 2.5 km²", "Terület: 2,5 km²")
