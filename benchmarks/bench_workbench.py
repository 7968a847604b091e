"""The workbench, from a change to its answer: each request moves the mast, and goes through the real server."""

import statistics
from collections.abc import Iterator
from pathlib import Path

from benchmarks import bench_exposure, bench_plan
from benchmarks.harness import Measurement, seconds_of
from benchmarks.workbench_client import Workbench, workbench

_CHANGES = 9


def _answer_seconds(
    server: Workbench, lane: str, step_deg: float, changes: int = _CHANGES, **more_tables: dict
) -> float:
    """The median, after one change that reads the data."""
    tables = server.get("/api/site").json()["tables"] | more_tables

    def change() -> None:
        tables["site"]["lat"] += step_deg
        server.post(f"/api/answer/{lane}", {"tables": tables}).raise_for_status()

    change()
    return statistics.median(seconds_of(change) for _ in range(changes))


def run(scratch: Path) -> Iterator[Measurement]:
    with workbench(bench_plan.write_site(scratch)) as server:
        seconds = _answer_seconds(server, "contours", 2e-4)
        yield Measurement("Ózd: contours and people", seconds, "s", at_most=0.3)
        yield Measurement("Ózd: the whole plan with its rules", _answer_seconds(server, "plan", 2e-4), "s")
        seconds = _answer_seconds(server, "coverage", 2e-4, coverage={"radius_km": 30, "resolution_m": 100})
        yield Measurement("Ózd: a 30 km raster at 100 m, with its people", seconds, "s", at_most=0.5)
    with workbench(bench_exposure.write_site(scratch)) as server:
        seconds = _answer_seconds(server, "exposure", 5e-6)
        yield Measurement("Geneva: the verdicts of all buildings", seconds, "s", at_most=1)
        seconds = _answer_seconds(server, "zones", 5e-6, changes=1)
        yield Measurement("Geneva: the zones, the survey and the 3D view", seconds, "s")
