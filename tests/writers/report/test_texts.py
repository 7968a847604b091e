"""The catalogues word everything that a result can hold, in every language."""

import inspect
import re
from string import Formatter

import pytest

from geoemf._core.locale.catalogue import languages
from geoemf.exposure.doubts import NEEDS
from geoemf.exposure.field.near_field import MODEL_NAMES
from geoemf.exposure.limits.catalogue import bundled_limits, bundled_names
from geoemf.plan.calculation import Plan
from geoemf.plan.filing.check import RULES
from geoemf.writers.pdf.text import TextRun, marked_up, unstyled
from geoemf.writers.pdf.translation import Wording, phrases

ENGLISH = phrases("en")
OTHERS = languages()[1:]


def named_values(phrase):
    return {name for _, name, _, _ in Formatter().parse(phrase) if name}


@pytest.mark.parametrize("language", OTHERS)
def test_a_language_has_the_keys_and_values_of_english(language):
    own = {key: phrase for key, phrase in phrases(language).items() if not key.startswith("quoted")}
    assert own.keys() == ENGLISH.keys()
    assert [key for key in own if named_values(own[key]) != named_values(ENGLISH[key])] == []


@pytest.mark.parametrize("language", languages())
def test_no_mark_is_left_open(language):
    for key, phrase in phrases(language).items():
        if not key.startswith(("quoted", "notice.", "filed.notice.")):  # these are not read for marks
            assert not set("*~`{}") & set(unstyled(marked_up(re.sub(r"\{\w[^{}]*\}", "x", phrase), {}))), key


def test_every_code_has_its_words():
    codes = {
        "plan.omissions": re.findall(r'"(\w+)": ', inspect.getsource(Plan.left_out.fget)),
        "plan.verdict.rules": RULES,
        "plan.check.rules": RULES,
        "exposure.method.near_fields": MODEL_NAMES,
        "exposure.reasons": NEEDS,
        "exposure.remedies": NEEDS,
    }
    assert {f"{table}.{code}" for table in codes for code in codes[table]} - ENGLISH.keys() == set()


@pytest.mark.parametrize("language", OTHERS)
def test_titles_and_sources_of_the_data_files_are_translated(language):
    sets = map(bundled_limits, bundled_names())
    texts = {text for limits in sets for text in (limits.title, limits.source, *limits.remarks)}
    assert [
        text for text in texts if re.search("[a-z]{3}", text) and Wording(language).quoted(text) == text
    ] == []


def test_values_are_not_read_for_marks():
    typed = "*a* ~b~ `c` {name}"
    assert marked_up("**{name}** *d*", {"name": typed}) == (
        TextRun("strong", typed),
        TextRun("plain", " "),
        TextRun("italic", "d"),
    )


@pytest.mark.parametrize(
    ("language", "value", "written"),
    [
        ("en", 1064.657, "1064.66"),
        ("hu", 1064.657, "1064,66"),
        ("en", 60718, "60,718.00"),
        ("hu", -60718, "−60\N{NO-BREAK SPACE}718,00"),
        ("en", -0.001, "0.00"),
        ("hu", float("nan"), "–"),
        ("hu", None, "–"),
    ],
)
def test_numbers(language, value, written):
    assert Wording(language).number(value, 2) == written


def test_safety_figures_round_to_the_safe_side():
    say = Wording("en")
    assert say.significant(1.00001, 3, rounding="up") == "1.01"
    assert say.number(0.1 + 0.2, 1, rounding="up") == "0.3"
    assert say.limit(27.4599) == "27.45"
    assert say.limit(2.0) == "2"


def test_positions_follow_the_language():
    assert Wording("en").angles(48.2475, -20.29) == ("48°14′51″ N", "20°17′24″ W")
    assert Wording("hu").angles(48.2475, 20.29) == ("é. sz. 48°14′51″", "k. h. 20°17′24″")
