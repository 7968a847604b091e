"""Run every benchmark, or those named, and print each figure beside its target."""

import importlib
import os
import pkgutil
import platform
import sys
import tempfile
import warnings
from pathlib import Path

from benchmarks.harness import Measurement
from geoemf.errors import GeoemfWarning


def _line(figure: Measurement) -> str:
    value = f"{figure.value:,.0f}" if figure.value >= 1000 else f"{figure.value:.3g}"
    targets = [
        f"{word} {limit:,g}" for word, limit in (("≤", figure.at_most), ("≥", figure.at_least)) if limit
    ]
    verdict = f"{' '.join(targets):<12} {'met' if figure.is_met else 'MISSED'}" if targets else ""
    return f"  {figure.name:<70} {value:>11} {figure.unit:<9} {verdict}".rstrip()


def main() -> int:
    modules = pkgutil.iter_modules([str(Path(__file__).parent)])
    topics = [module.name.removeprefix("bench_") for module in modules if module.name.startswith("bench_")]
    if unknown := set(sys.argv[1:]) - set(topics):
        sys.exit(f"No benchmark {', '.join(unknown)}. Choose from: {', '.join(topics)}.")
    warnings.simplefilter("ignore", GeoemfWarning)
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    missed = 0
    for topic in sys.argv[1:] or topics:
        print(topic, flush=True)
        with tempfile.TemporaryDirectory() as scratch:
            for figure in importlib.import_module(f"benchmarks.bench_{topic}").run(Path(scratch)):
                print(_line(figure), flush=True)
                missed += not figure.is_met
    return 1 if missed else 0


sys.exit(main())
