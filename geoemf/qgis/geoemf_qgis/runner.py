"""Runs a job in geoemf's own Python, and passes on its progress."""

from __future__ import annotations

import json
import os
import queue
import subprocess
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from processing.core.ProcessingConfig import ProcessingConfig
from qgis.core import QgsProcessingException

PYTHON_SETTING = "GEOEMF_PYTHON"

_HERE = Path(__file__).parent
# QGIS points these to its own Python, GDAL and PROJ, whose versions are not those of geoemf's wheels.
_OWN_TO_QGIS = ("PYTHON", "GDAL_DATA", "GDAL_DRIVER_PATH", "PROJ_LIB", "PROJ_DATA", "GEOTIFF_CSV")
_POLL_SECONDS = 0.1
_TIDYING_SECONDS = 10
_SHOWN_LINES = 12
_ADVICE = "Choose the Python in which geoemf is installed, under Settings > Options > Processing > Providers > geoemf."


def recorded_python() -> str:
    """The one that wrote the plug-in."""
    return json.loads((_HERE / "installation.json").read_bytes())["python"]


def run_job(job: dict[str, Any], feedback: Any) -> dict[str, Any] | None:
    """What the job gave, or None if it was cancelled."""
    python = ProcessingConfig.getSetting(PYTHON_SETTING) or recorded_python()
    try:
        process = subprocess.Popen(
            [python, "-P", str(_HERE / "job.py")],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env={name: value for name, value in os.environ.items() if not name.startswith(_OWN_TO_QGIS)},
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        raise QgsProcessingException(f"{python}: {error.strerror}. {_ADVICE}") from error
    assert process.stdin
    try:
        with suppress(OSError):  # if it has ended already, its output says why
            process.stdin.write(json.dumps(job).encode() + b"\n")
            process.stdin.flush()
        return _follow(process, feedback)
    finally:
        with suppress(OSError):
            process.stdin.close()  # which tells the job to stop
        try:
            process.wait(_TIDYING_SECONDS)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


def _pass_on(stream: IO[bytes], lines: queue.Queue[bytes]) -> None:
    with stream:
        for line in stream:
            lines.put(line)
    lines.put(b"")


def _follow(process: subprocess.Popen[bytes], feedback: Any) -> dict[str, Any] | None:
    lines: queue.Queue[bytes] = queue.Queue()
    threading.Thread(target=_pass_on, args=(process.stdout, lines), daemon=True).start()
    stray: list[str] = []
    step = None
    while not feedback.isCanceled():
        if lines.empty():
            time.sleep(_POLL_SECONDS)
            continue
        if not (line := lines.get()):
            raise QgsProcessingException(
                "\n".join(["geoemf ended with no result.", *stray[-_SHOWN_LINES:], _ADVICE])
            )
        if not line.startswith(b'{"event"'):
            stray.append(line.decode(errors="replace").rstrip())
            continue
        message = json.loads(line)
        if message["event"] == "error":
            raise QgsProcessingException(message["text"])
        if message["event"] == "done":
            for warning in message["warnings"]:
                feedback.pushWarning(warning)
            return message
        if message["step"] != step:
            step = message["step"]
            feedback.setProgressText(step)
        feedback.setProgress(100 * message["share"])
    return None
