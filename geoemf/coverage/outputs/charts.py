"""The chart of one path, and that of predictions against measurements."""

import functools
from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from geoemf._core.locale.catalogue import figures, in_language, phrase
from geoemf.coverage.comparison import Comparison
from geoemf.coverage.profile import Profile
from geoemf.writers import palette

_GROUND = "#cdbf9f"
_GROUND_LINE = "#7a6a45"


def titled_figure(title: str, subtitle: str) -> Figure:
    figure = Figure(figsize=(10, 4.8), dpi=130, layout="constrained")
    figure.get_layout_engine().set(rect=(0, 0, 1, 0.87))  # type: ignore[union-attr,call-arg]
    figure.text(0.01, 0.95, title[:100], fontsize=12, fontweight="bold", color=palette.INK, parse_math=False)
    figure.text(0.01, 0.895, subtitle, fontsize=9.5, color=palette.INK, parse_math=False)
    return figure


def label_axes(axes: Axes, x_label: str, y_label: str) -> None:
    axes.set_xlabel(x_label, fontsize=9, color=palette.INK)
    axes.set_ylabel(y_label, fontsize=9, color=palette.INK)
    axes.tick_params(labelsize=8, colors=palette.INK)
    axes.grid(color=palette.GREY, linewidth=0.4, alpha=0.5)
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)


def profile_figure(profile: Profile, title: str, subtitle: str) -> Figure:
    """The ground is lifted by the earth's curve, so that the ray is straight."""
    figure = titled_figure(title, subtitle)
    axes = figure.add_subplot()
    along_km, ground_m = profile.distance_km, profile.ground_m + profile.bulge_m
    top_m, ray_m, radius_m = ground_m + profile.clutter_m, profile.ray_m, profile.fresnel_radius_m
    low_m, high_m = min(ground_m.min(), (ray_m - radius_m).min()), max(top_m.max(), (ray_m + radius_m).max())
    floor_m = low_m - 0.08 * (high_m - low_m)

    axes.fill_between(along_km, floor_m, ground_m, facecolor=_GROUND, label="Ground, on a 4/3 earth")
    axes.plot(along_km, ground_m, color=_GROUND_LINE, linewidth=0.8)
    if profile.is_sea.any():
        axes.fill_between(
            along_km, floor_m, ground_m, where=profile.is_sea.tolist(), facecolor=palette.SKY, label="Sea"
        )
    if profile.clutter_m.any():
        axes.fill_between(along_km, ground_m, top_m, facecolor=palette.GREEN, label="Clutter")
    zone = {"facecolor": palette.BLUE, "alpha": 0.15, "label": "First Fresnel zone"}
    axes.fill_between(along_km, ray_m - radius_m, ray_m + radius_m, **zone)  # type: ignore[arg-type]
    axes.plot(
        along_km, ray_m - 0.6 * radius_m, ":", color=palette.BLUE, linewidth=1, label="0.6 of its radius"
    )
    axes.plot(along_km, ray_m, color=palette.BLUE, linewidth=1.4, label="Direct ray")
    axes.vlines(along_km[[0, -1]], ground_m[[0, -1]], ray_m[[0, -1]], color=palette.INK, linewidth=2)
    tightest = profile.tightest
    point_label = "Tightest point" if profile.is_line_of_sight else "Worst obstacle"
    axes.plot(
        along_km[tightest], top_m[tightest], "o", color=palette.VERMILION, markersize=5, label=point_label
    )

    axes.set_ylim(floor_m, high_m + 0.05 * (high_m - low_m))
    axes.margins(x=0.01)
    label_axes(
        axes, "Distance from the transmitter (km)", "Height above sea level, with the earth's curve (m)"
    )
    figure.legend(loc="outside lower center", ncols=7, fontsize=8, frameon=False)
    return figure


def comparison_figure(comparison: Comparison, title: str, language: str = "en") -> Figure:
    """Prediction against measurement, and the error against distance."""
    say: Callable[[str], str] = functools.partial(in_language, language=language)
    facts = [
        (phrase("label.measurements"), figures("{:,}", comparison.compared)),
        (phrase("label.mean_error"), figures("{:+.1f} dB", comparison.mean_error_db)),
    ]
    if comparison.deviation_db is not None:
        facts.append((phrase("label.standard_deviation"), figures("{:.1f} dB", comparison.deviation_db)))
    figure = titled_figure(title, "     ".join(f"{say(label)}: {say(value)}" for label, value in facts))
    fields, errors = figure.subplots(1, 2, width_ratios=(2, 3))
    dots = {"s": 16 if comparison.compared < 500 else 4, "color": palette.BLUE, "alpha": 0.7, "linewidths": 0}

    both = np.array([comparison.measured_dbuvm, comparison.predicted_dbuvm])[
        :, ~np.isnan(comparison.error_db)
    ]
    limits = both.min() - 5, both.max() + 5
    fields.plot(limits, limits, color=palette.INK, linewidth=0.8)
    fields.scatter(*both, **dots)
    fields.set(xlim=limits, ylim=limits)
    label_axes(
        fields, f"{say(phrase('label.measured'))}, dB(µV/m)", f"{say(phrase('label.predicted'))}, dB(µV/m)"
    )

    mean_db, deviation_db = comparison.mean_error_db, comparison.deviation_db or 0.0
    band = {"facecolor": palette.ORANGE, "alpha": 0.18, "label": say(phrase("label.standard_deviation"))}
    errors.axhspan(mean_db - deviation_db, mean_db + deviation_db, **band)
    errors.axhline(mean_db, color=palette.VERMILION, linewidth=1.2, label=say(phrase("label.mean_error")))
    errors.axhline(0, color=palette.INK, linewidth=0.8)
    errors.scatter(comparison.distance_km, comparison.error_db, **dots)
    errors.set_xlim(left=0)
    errors.legend(fontsize=8, frameon=False, ncols=2, loc="lower right", bbox_to_anchor=(1, 1))
    label_axes(
        errors, f"{say(phrase('label.distance'))}, km", f"{say(phrase('label.predicted_less_measured'))}, dB"
    )
    return figure
