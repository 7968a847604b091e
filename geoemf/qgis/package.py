"""The plug-in as a ZIP file that QGIS installs."""

import io
import json
import sys
import zipfile
from pathlib import Path

import geoemf

_SOURCE = Path(__file__).with_name("geoemf_qgis")
_METADATA = """[general]
name=geoemf
description=Effective heights, broadcast plans, coverage rasters and RF exposure checks
about=Processing algorithms that run geoemf in its own Python environment, and load the styled results.
version={version}
qgisMinimumVersion=3.22
author=The geoemf authors
email=
hasProcessingProvider=yes
category=Analysis
tags=radio,coverage,propagation,exposure
"""


def plugin_zip() -> bytes:
    """It remembers the Python that runs now, which QGIS's options can override."""
    files = {path.name: path.read_bytes() for path in sorted(_SOURCE.glob("*.py"))}
    files["metadata.txt"] = _METADATA.format(version=geoemf.__version__).encode()
    files["installation.json"] = json.dumps({"python": sys.executable}).encode()
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, data in files.items():
            entry = zipfile.ZipInfo(f"{_SOURCE.name}/{name}")
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return content.getvalue()
