"""A single-frequency network of 20 DVB-T transmitters over real terrain."""

import shutil
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import GEOEMF, SHARED_DATA, Measurement, run_process


def write_network(path: Path) -> Path:
    """Five by four, about 35 km apart."""
    random = np.random.default_rng(20)
    lon, lat = np.meshgrid(18.8 + 0.48 * np.arange(5), 48.35 + 0.31 * np.arange(4))
    columns = {
        "name": [f"Station {number}" for number in range(1, 21)],
        "lat": (lat.ravel() + random.uniform(-0.05, 0.05, 20)).round(5),
        "lon": (lon.ravel() + random.uniform(-0.08, 0.08, 20)).round(5),
        "frequency_mhz": 610,
        "erp_dbw": random.uniform(37, 47, 20).round(1),
        "height_agl_m": random.integers(60, 200, 20),
        "service": "dvb-t",
        "sfn": "North",
    }
    pd.DataFrame(columns).to_csv(path, index=False)
    return path


def run(scratch: Path) -> Iterator[Measurement]:
    out, terrain = scratch / "out", SHARED_DATA / "terrain" / "hungary-north"
    command = [*GEOEMF, "network", write_network(scratch / "sfn.csv"), "--dtm", terrain, "--out", out]
    command += ["--radius-km", 30, "--resolution-m", 100]
    run_process(command)  # compiles
    for name, options, most_seconds in (("", [], 20), (", with proposed delays", ["--propose-delays"], None)):
        shutil.rmtree(out)
        cost = run_process([*command, *options])
        yield Measurement(
            f"SFN of 20 transmitters, 30 km at 100 m{name}", cost.seconds, "s", at_most=most_seconds
        )
        yield Measurement("  peak memory", cost.peak_mb, "MB", at_most=2000)
