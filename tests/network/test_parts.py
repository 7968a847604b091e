"""What finished parts keep, and stopping a run."""

import json
import pickle
import threading
import time
import zipfile

import numpy as np
import pytest

from geoemf._core.run import progress
from geoemf._core.run.job import running
from geoemf.errors import Cancelled
from geoemf.network.parts.runner import open_runner
from geoemf.network.parts.store import PartStore
from tests.network.tables import station
from tests.support import write_terrain


def test_a_reused_part_gives_its_notices_again_in_every_language(run, tmp_path):
    rows, sea = [station("A", 0), station("B", 3, frequency_mhz=99)], write_terrain(tmp_path / "sea.tif", 0)
    first, again = (run(rows, dtm=sea, radius_km=2) for _ in range(2))
    assert again.parts.calculated == 0
    assert again.notices == first.notices
    (merged,) = (notice for notice in again.notices if notice.code == "in-several-parts")
    assert (merged.values["notice"]["code"], merged.values["more"]) == ("sea-not-marked", 1)
    assert "(A): A pontosan 0 m magas terep" in merged.text("hu")


@pytest.mark.parametrize("note", [{"warnings": ["In English."], "missing_cells": 0}, {"notices": ["text"]}])
def test_a_part_with_a_note_of_another_release_is_calculated_again(run, tmp_path, note):
    field = run([station("A", 0)], radius_km=2).rasters["field"].read().values
    for path in [*(tmp_path / "parts").glob("*.npz"), tmp_path / "parts" / f"{'0' * 32}.npz"]:
        with zipfile.ZipFile(path, "w") as part:
            part.writestr("note.json", json.dumps(note))
    again = run([station("A", 0)], radius_km=2)
    assert again.parts.reused == 0
    np.testing.assert_array_equal(again.rasters["field"].read().values, field)


def test_a_result_pickles(run):
    result = run([station("A", 0)], radius_km=2)
    copy = pickle.loads(pickle.dumps(result))
    assert copy.notices == result.notices
    np.testing.assert_array_equal(
        copy.rasters["margin"].read().values, result.rasters["margin"].read().values
    )


def test_a_cancel_stops_a_part_that_is_being_calculated(tmp_path):
    stop, finished = threading.Event(), []

    def long_part(task):
        stop.set()
        for _ in range(500):
            progress.check_cancel()
            time.sleep(0.01)
        finished.append(task)

    with (
        pytest.raises(Cancelled),
        running(cancel=stop),
        open_runner(None, 2, PartStore.open(tmp_path)) as runner,
    ):
        runner.map(long_part, [1, 2, 3], "Parts")
    assert not finished


def test_a_cancel_keeps_the_finished_parts(run):
    rows, stop = [station("A", 0), station("B", 3)], threading.Event()

    def stop_after_the_fields(step, share):
        if (step, share) == ("Fields", 1):
            stop.set()

    with pytest.raises(Cancelled):
        run(rows, radius_km=2, progress=stop_after_the_fields, cancel=stop)
    assert run(rows, radius_km=2).parts.reused == 2
