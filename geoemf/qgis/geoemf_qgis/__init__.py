"""geoemf in QGIS. All but `job.py` runs in QGIS's Python, from 3.9, and imports nothing of geoemf."""

from typing import Any


def classFactory(iface: Any) -> Any:
    from geoemf_qgis.provider import Plugin

    return Plugin()
