"""The search for a frequency: the whole FM band at Ózd."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.bench_plan import write_site
from benchmarks.harness import GEOEMF, Measurement, best_process


def write_band(scratch: Path, stations: int) -> Path:
    """The stations of the plan's benchmark, spread over band II."""
    site = write_site(scratch, stations)
    table = pd.read_csv(site.with_suffix(".csv"))
    table["frequency_mhz"] = np.random.default_rng(stations).integers(876, 1080, stations) / 10
    table.to_csv(site.with_suffix(".csv"), index=False)
    return site


def run(scratch: Path) -> Iterator[Measurement]:
    cost = best_process(
        [*GEOEMF, "frequencies", write_band(scratch, 2000), "--out", scratch / "out"], repeats=2
    )
    yield Measurement("The FM band against 2,000 stations", cost.seconds, "s", at_most=10)
    yield Measurement("  peak memory", cost.peak_mb, "MB")
