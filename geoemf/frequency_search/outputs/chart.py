"""The band as a chart: what each channel would serve, and whether it is usable."""

import functools
from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from geoemf._core.locale.catalogue import figures, in_language, local_digits, phrase
from geoemf.coverage.outputs.charts import label_axes, titled_figure
from geoemf.frequency_search.search import ChannelResult
from geoemf.writers import palette

_COLOURS = {
    "usable": palette.BLUE,
    "harms": palette.VERMILION,
    "suffers": palette.ORANGE,
    "undecided": palette.GREY,
}
_STUB_SHARE = 0.03  # of the tallest bar, below the axis, so that a channel that serves nobody shows too


def _kind(channel: ChannelResult) -> str:
    if channel.usable is False:
        return "harms" if channel.harms else "suffers"
    return "usable" if channel.usable else "undecided"


def band_figure(channels: Sequence[ChannelResult], title: str, language: str) -> Figure:
    """`channels` come best first."""
    say = functools.partial(in_language, language=language)
    usable = [channel for channel in channels if channel.usable]
    facts = f"{say(phrase('label.usable_channels'))}: {len(usable)} / {len(channels)}"
    if usable:
        facts += (
            f"     {say(phrase('label.best_channel'))}: {say(figures('{:g} MHz', usable[0].frequency_mhz))}"
        )
    figure = titled_figure(title, facts)
    axes = figure.add_subplot()
    has_people = any(channel.population for channel in channels)
    heights = np.array([(one.population if has_people else one.area_km2) or 0 for one in channels], float)
    mhz, kinds = np.array([one.frequency_mhz for one in channels]), np.array([_kind(one) for one in channels])
    width_mhz = 0.8 * (np.diff(np.sort(mhz)).min() if len(mhz) > 1 else 0.1)
    stub = _STUB_SHARE * (heights.max() or 1)
    for kind, colour in _COLOURS.items():
        if (is_so := kinds == kind).any():
            label = say(phrase(f"label.channel_{kind}"))
            axes.bar(mhz[is_so], heights[is_so] + stub, width_mhz, -stub, color=colour, label=label)
    if usable:
        axes.plot(mhz[0], heights[0] + stub, "v", color=palette.INK, markersize=6)
    axes.axhline(0, color=palette.INK, linewidth=0.6)
    axes.margins(x=0.01)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda value, _: local_digits(f"{value:,.10g}", language)))
    served = say(phrase("label.people_served")) if has_people else f"{say(phrase('label.area_served'))}, km²"
    label_axes(axes, f"{say(phrase('label.frequency'))}, MHz", served)
    axes.legend(fontsize=8, frameon=False, ncols=4, loc="lower right", bbox_to_anchor=(1, 1))
    return figure
