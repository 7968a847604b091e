"""How soon the program answers."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import GEOEMF, Measurement, best_process


def run(scratch: Path) -> Iterator[Measurement]:
    yield Measurement("geoemf --help", best_process([*GEOEMF, "--help"]).seconds, "s", at_most=0.5)
    yield Measurement(
        "geoemf demo", best_process([*GEOEMF, "demo", "--out", scratch], repeats=1).seconds, "s"
    )
