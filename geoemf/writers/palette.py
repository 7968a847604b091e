"""Colours that stay apart for colour-blind readers: Okabe and Ito's set, and ramps of steady lightness."""

import numpy as np

BLUE = "#0072b2"
SKY = "#56b4e9"
GREEN = "#009e73"
YELLOW = "#f0e442"
ORANGE = "#e69f00"
VERMILION = "#d55e00"
PURPLE = "#cc79a7"
GREY = "#8a8f98"
INK = "#1f2933"
WHITE = "#ffffff"

DISTINCT = (BLUE, ORANGE, GREEN, PURPLE, SKY, VERMILION, YELLOW)
VIRIDIS = ("#440154", "#472d7b", "#3b528b", "#2c728e", "#21918c", "#28ae80", "#5ec962", "#addc30", "#fde725")
SIGNAL = VIRIDIS[:0:-1]  # weak fields cover the most ground, so they get the light end


def channels(colour: str) -> tuple[int, int, int]:
    """Red, green and blue of #rrggbb."""
    return int(colour[1:3], 16), int(colour[3:5], 16), int(colour[5:7], 16)


def spread(stops: tuple[str, ...], count: int) -> tuple[str, ...]:
    """Evenly spaced colours from the first stop to the last."""
    table = np.array([channels(stop) for stop in stops])
    places = np.linspace(0, len(stops) - 1, count)
    mixed = np.column_stack([np.interp(places, np.arange(len(stops)), column) for column in table.T])
    return tuple("#{:02x}{:02x}{:02x}".format(*row) for row in mixed.round().astype(int))


def distinct(count: int) -> tuple[str, ...]:
    """Colours for unordered classes. Past seven they return darker, then lighter."""
    darker = tuple(spread((colour, INK), 3)[1] for colour in DISTINCT)
    lighter = tuple(spread((colour, WHITE), 3)[1] for colour in DISTINCT)
    cycle = DISTINCT + darker + lighter
    return tuple(cycle[index % len(cycle)] for index in range(count))
