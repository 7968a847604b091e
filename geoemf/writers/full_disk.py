"""Telling a full disk from other failures of writing."""

import errno
import os
import tempfile
from pathlib import Path

NO_ROOM = (errno.ENOSPC, errno.EDQUOT)
_PROBE_BYTES = 2**22  # a library may free some room when it gives up


def is_disk_full(error: Exception, folder: Path) -> bool:
    """Whether this error of writing into the folder came from a lack of room."""
    if getattr(error, "errno", None) in NO_ROOM or "disk is full" in str(error):  # SQLite's words
        return True
    try:
        with tempfile.TemporaryFile(dir=folder) as probe:
            probe.write(os.urandom(_PROBE_BYTES))
    except OSError as refusal:
        return refusal.errno in NO_ROOM
    return False
