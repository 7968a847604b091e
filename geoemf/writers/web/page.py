"""What both pages are built from. Data travels as JSON and is set as text, never as markup."""

import base64
import json
import zlib
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geoemf import __version__
from geoemf._core.locale.catalogue import catalogue, decimal_mark
from geoemf.writers.bundle import Bundle, VectorLayer
from geoemf.writers.language import titles, tooltip_columns

_ASSETS = Path(__file__).with_name("assets")
WORDS = (
    "bearing",
    "distance",
    "ground",
    "height",
    "hillshade",
    "layers",
    "no_result",
    "opacity",
    "warnings",
    "antennas",
    "azimuth",
    "offline",
    "reset_view",
    "from_above",
    "grid",
    "above_the_ground",
    "map_hint",
    "scene_hint",
    "no_webgl",
)


def asset(*file_names: str) -> str:
    return "\n".join((_ASSETS / name).read_text(encoding="utf-8") for name in file_names)


def packed(values: NDArray[Any]) -> dict[str, Any]:
    """Whole numbers for page.js: differences from the one before, byte plane by byte plane, deflated."""
    low, high = (int(values.min()), int(values.max())) if values.size else (0, 0)
    width = next(width for width in (1, 2, 4) if high - low < 256**width)
    # Differences may wrap round, since the sum in the page wraps back.
    narrow = (values if values.dtype.kind in "iu" else values.astype(np.int32)).astype(f"<i{width}").ravel()
    steps = np.diff(narrow, prepend=np.array(low).astype(narrow.dtype))
    folded = (steps << 1) ^ (steps >> (8 * width - 1))  # 0, -1, 1, -2 become 0, 1, 2, 3
    # Searching for longer matches costs time, and finds none in the noise of a field.
    deflater = zlib.compressobj(1, strategy=zlib.Z_RLE)
    data = deflater.compress(folded.view(np.uint8).reshape(-1, width).T.tobytes()) + deflater.flush()
    return {"planes": width, "low": low, "data": base64.b64encode(data).decode()}


def _listed_once(texts: list[str]) -> dict[str, Any]:
    """A column as its distinct texts, and each feature's place among them."""
    places: dict[str, int] = {}
    indices = np.array([places.setdefault(text, len(places)) for text in texts], dtype=np.int32)
    return {"texts": list(places), "indices": packed(indices)}


def described(layer: VectorLayer, language: str) -> dict[str, Any]:
    """All that a page knows of a layer, but for its geometry."""
    style, features = layer.style, layer.features
    columns = tooltip_columns(features, style, language)
    return {
        "name": layer.name,
        "title": layer.title,
        "kind": layer.kind,
        "hidden": style.hidden,
        "symbols": [asdict(symbol) for symbol in style.symbols],
        "symbolIndices": packed(style.symbol_indices(features)),
        "legend": [{"label": label, "symbol": asdict(symbol)} for label, symbol in style.legend(features)],
        "titles": _listed_once(titles(features, style)),
        "fields": [
            {"label": field.label, **_listed_once(column)}
            for field, column in zip(style.tooltip, columns, strict=True)
        ],
    }


def heading_data(bundle: Bundle, language: str) -> dict[str, Any]:
    """What heads a page, and the words of its controls."""
    return {
        "title": bundle.title,
        "subtitle": bundle.subtitle,
        "verdict": bundle.verdict and asdict(bundle.verdict),
        "facts": bundle.facts,
        "notice": bundle.notice,
        "warnings": [notice.text(language) for notice in bundle.provenance.notices],
        "credits": [*bundle.credits, f"geoemf {__version__}"],
        "language": language,
        "decimalMark": decimal_mark(language),
        "words": {word: catalogue(language)[f"label.{word}"] for word in WORDS},
    }


def data_element(bundle: Bundle, language: str, content: dict[str, Any]) -> str:
    """The page's data, with its heading."""
    data = heading_data(bundle, language) | content
    text = json.dumps(data, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
    return '<script type="application/json" id="data">' + text.replace("<", "\\u003c") + "</script>"


def head(*style_sheets: str) -> str:
    """The empty icon spares the browser a request for one."""
    return '<link rel="icon" href="data:,">' + "".join(f"<style>{sheet}</style>" for sheet in style_sheets)
