"""What every public function runs inside."""

from collections.abc import Iterator
from contextlib import contextmanager

from geoemf._core.run.progress import Cancel, Progress, calling, cancel_event, check_cancel, display, setting
from geoemf._core.run.provenance import Journal, recording
from geoemf._core.run.warning_filters import library_warnings_hidden


@contextmanager
def running(progress: Progress | None = None, cancel: Cancel | None = None) -> Iterator[Journal]:
    """Collect a job's notices and inputs. A job within another reports to that one's caller."""
    with (
        setting(display, None if progress is None else calling(progress)),
        setting(cancel_event, cancel),
        library_warnings_hidden(),
        recording() as journal,
    ):
        check_cancel()
        yield journal
