"""The one place that touches Python's warning filters, which all threads share.

Libraries change the filters for a moment, and two threads that do so at once can leave them changed. So the
first job to start saves them, and the last to end puts them back.
"""

import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

_lock = threading.Lock()
_saved = ExitStack()
_users = 0


@contextmanager
def library_warnings_hidden() -> Iterator[None]:
    """Hide what libraries say of matters that geoemf checks and reports itself."""
    global _users
    with _lock:
        if not _users:
            _saved.enter_context(warnings.catch_warnings())
        _users += 1
        warnings.filterwarnings("ignore", "Dataset has no geotransform")
        # Broken geometry, which the readers count, and a format's field widths.
        warnings.filterwarnings("ignore", category=RuntimeWarning, module="pyogrio")
        warnings.filterwarnings("ignore", category=UserWarning, module="pyogrio")
        # Optional datum grids, which move a place by under a metre.
        warnings.filterwarnings("ignore", "Best transformation is not available")
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if not _users:
                _saved.close()
