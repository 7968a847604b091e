"""The settings under which every matplotlib chart is drawn and saved."""

import io
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# matplotlib has one set of settings for all threads, so charts take turns.
_ONE_CHART_AT_A_TIME = threading.RLock()


@contextmanager
def house_style(svg_fonts: str = "path") -> Iterator[None]:
    """Make and save a figure inside this. A user's own settings do not change it, and are put back after it."""
    import matplotlib

    with _ONE_CHART_AT_A_TIME, matplotlib.rc_context():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update({"svg.fonttype": svg_fonts, "svg.hashsalt": "geoemf"})
        yield


def as_svg(figure: "Figure") -> bytes:
    """For a report: text stays text, and equal drawings give equal bytes."""
    drawn = io.BytesIO()
    with house_style(svg_fonts="none"):
        figure.savefig(drawn, format="svg", transparent=True, metadata={"Date": None})
    return drawn.getvalue()
