"""Which reader a file needs. Publishers' suffixes say little, so its first bytes decide."""

import re
from pathlib import Path

OPENING_BYTES = 2**18
LINE_SUFFIXES = (".geojsonl", ".geojsons", ".geojsonseq", ".jsonl", ".ndjson", ".csv", ".txt")

_CITY_GML = re.compile(rb"<(\w+:)?CityModel[\s>]|xmlns(:\w+)?=.http://www.opengis.net/citygml/")
_CITY_JSON = re.compile(rb'"type"\s*:\s*"CityJSON|"CityObjects"\s*:')
_ONE_OBJECT_A_LINE = re.compile(rb"\{[^\r\n]*\}[ \t]*([\r\n]\s*\x1e?\{|\s*\Z)")
_BEFORE_TEXT = b"\xef\xbb\xbf\xff\xfe\x1e \t\r\n"


def opening_of(path: Path) -> bytes:
    if not path.is_file():
        return b""
    with path.open("rb") as file:
        return file.read(OPENING_BYTES)


def as_ascii(opening: bytes) -> bytes:
    """Enough of a decoding to recognise markup, also in UTF-16."""
    return opening.replace(b"\0", b"").lstrip(_BEFORE_TEXT)


def format_of(opening: bytes, suffix: str) -> str | None:
    """citygml, cityjson, geojson-lines, or an OpenStreetMap format: osm, pbf or o5m. None is for GDAL."""
    if suffix in (".osm", ".pbf", ".o5m"):
        return suffix[1:]
    text = as_ascii(opening)
    if text.startswith(b"<"):
        if b"<osm " in text[:1000]:  # Overpass sends it with no suffix
            return "osm"
        return "citygml" if _CITY_GML.search(text[:20_000]) else None
    if not text.startswith(b"{"):
        return None
    if b'"FeatureCollection"' in text:
        return None
    if _CITY_JSON.search(text) or (b'"vertices"' in text and b'"coordinates"' not in text):
        return "cityjson"
    if (lines := _ONE_OBJECT_A_LINE.match(text)) and lines[1].strip():
        return "geojson-lines"
    is_one_line = b"\n" not in text.strip()
    return "geojson-lines" if is_one_line and suffix in LINE_SUFFIXES else None
