"""Timing tools. Each other module here has a `run(scratch)` that yields measurements."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parent.parent
SHARED_DATA = ROOT.parent / "shared" / "data"
GEOEMF = [sys.executable, "-m", "geoemf"]


@dataclass(frozen=True)
class Measurement:
    """One figure, with its target if it has one."""

    name: str
    value: float
    unit: str
    at_most: float | None = None
    at_least: float | None = None

    @property
    def is_met(self) -> bool:
        return (self.at_most is None or self.value <= self.at_most) and (
            self.at_least is None or self.value >= self.at_least
        )


@dataclass(frozen=True)
class ProcessCost:
    seconds: float
    peak_mb: float


def best_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The quickest of several calls, after one that compiles."""
    work()
    return min(seconds_of(work) for _ in range(repeats))


def seconds_of(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def in_turn(*timers: Callable[[], float], rounds: int) -> list[float]:
    """The median of each. A shared machine's speed drifts, so what is compared takes turns."""
    times = [[timer() for timer in timers] for _ in range(rounds)]
    return [statistics.median(own) for own in zip(*times, strict=True)]


# A child inherits its parent's peak memory, so a small launcher stands between this process and the command.
_LAUNCHER = """
import os, subprocess, sys, time
start = time.perf_counter()
child = subprocess.Popen(sys.argv[1:], stdout=sys.stderr)
_, status, usage = os.wait4(child.pid, 0)
print(time.perf_counter() - start, usage.ru_maxrss)
sys.exit(os.waitstatus_to_exitcode(status))
"""


def run_process(command: Sequence[object], cwd: Path | None = None) -> ProcessCost:
    """Wall time and peak resident memory of one whole process."""
    with tempfile.TemporaryFile() as log:
        launcher = [sys.executable, "-S", "-c", _LAUNCHER, *map(str, command)]
        done = subprocess.run(launcher, cwd=cwd, stdout=subprocess.PIPE, stderr=log, env=os.environ)
        if done.returncode:
            log.seek(0)
            raise RuntimeError(f"{command} failed:\n{log.read().decode(errors='replace')[-2000:]}")
    seconds, peak = done.stdout.split()
    return ProcessCost(float(seconds), int(peak) / (1e6 if sys.platform == "darwin" else 1e6 / 1024))


def best_process(command: Sequence[object], repeats: int = 3, cwd: Path | None = None) -> ProcessCost:
    """The quickest of several runs, after one that compiles."""
    run_process(command, cwd)
    return min((run_process(command, cwd) for _ in range(repeats)), key=lambda cost: cost.seconds)
