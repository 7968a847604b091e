import threading
import warnings

from geoemf._core.run.parallel import map_threads


def test_threads_that_hush_warnings_in_turn_do_not_silence_later_ones():
    """As rasterio does: the second thread saves the first one's "ignore", and puts it back last."""
    first_in, second_in, first_out = (threading.Event() for _ in range(3))

    def first():
        with warnings.catch_warnings(action="ignore"):
            first_in.set()
            second_in.wait()
        first_out.set()

    def second():
        first_in.wait()
        with warnings.catch_warnings(action="ignore"):
            second_in.set()
            first_out.wait()

    with warnings.catch_warnings(record=True, action="always") as shown:
        map_threads(lambda work: work(), [first, second], 2)
        warnings.warn("Later", stacklevel=1)
    assert [str(warning.message) for warning in shown] == ["Later"]
