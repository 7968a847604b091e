"""What has no place in a filed document: another language, and the terms of the program."""

import functools
import re

from tests.support import ROOT

# Hungarian words that English spells alike, and names and symbols.
_NOT_ENGLISH = """
    antenna panel program mind hat pol mint most ide van lap far park
    geoemf erp eirp itu wgs dbw dbd dbi dbm mhz khz ghz min emin eff effd heff heffd
    icnirp nmhh pchif uhf vhf dab dvb qam eszcsm openstreetmap teletext
"""
_PROGRAM_TERMS = re.compile(
    r"\[\[?[a-z.]+\]\]?|\b[a-z][a-z0-9]*_[a-z0-9_]+\b|--[a-z]+|geoemf [a-z]+"  # keys, options and commands
    r"|\b\w+\.(?:csv|json|toml|xlsx|txt|gpkg|tif|geojson)\b|SHA-256|\b[0-9a-f]{32,}\b|\bhu-63-2004\b"
    r"|SMS4DC|lpfm|dttb|digitalbitrate|garant\.ru|https?:"  # second-hand sources
)


def _words(text):
    return set(re.findall(r"\b[a-z]{3,}\b", text.lower()))


@functools.cache
def _english():
    """Every word of the English catalogue and of the manual's pages on plans, but for what they quote."""
    paths = [*ROOT.glob("geoemf/_core/locale/en/*.toml"), *ROOT.glob("docs/plan*.md")]
    texts = (re.sub(r"\*[^*\n]+\*(?!\*)", "", path.read_text(encoding="utf-8")) for path in paths)
    return set().union(*map(_words, texts)) - _words(_NOT_ENGLISH)


def english_words(text):
    return _words(text) & _english()


def program_terms(text):
    return set(_PROGRAM_TERMS.findall(text))
