"""summary.json: a command's figures, and what they rest on."""

import json
from pathlib import Path
from typing import Any

from geoemf import __version__
from geoemf._core.plain import plain
from geoemf.writers.bundle import Bundle

FORMAT = 1


def summary_document(bundle: Bundle) -> dict[str, Any]:
    """The content of summary.json, as plain values."""
    head = {"format": FORMAT, "version": __version__, "command": bundle.command, "title": bundle.title}
    basis = {
        "notice": bundle.notice or None,
        "credits": bundle.credits,
        "data_sources": bundle.provenance.sources,
        "models": bundle.summary.get("models", bundle.models),
        "warnings": bundle.provenance.warnings,
        "notices": bundle.provenance.notices,
        "inputs": bundle.provenance.inputs,
    }
    return plain({**head, **bundle.summary, **basis})


def write_summary(path: Path, bundle: Bundle) -> None:
    text = json.dumps(summary_document(bundle), indent=2, ensure_ascii=False, allow_nan=False)
    path.write_text(text + "\n", encoding="utf-8", errors="replace", newline="\n")
