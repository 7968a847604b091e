import errno
import json
import signal
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from geoemf.errors import OutputError
from geoemf.writers.staging import staged_file, staged_folder

FIRST = {"summary.json": "1", "a.csv": "1", "shp/a.shp": "1"}
SECOND = {"summary.json": "2", "b.csv": "2"}


def publish(out, files, then=None):
    with staged_folder(out) as folder:
        for name, text in files.items():
            (folder / name).parent.mkdir(exist_ok=True)
            (folder / name).write_text(text, encoding="utf-8")
        if then:
            raise then


def content(out):
    files = (path for path in out.rglob("*") if path.is_file() and path.name != ".geoemf-files.json")
    return {path.relative_to(out).as_posix(): path.read_text(encoding="utf-8") for path in files}


@pytest.fixture
def out(tmp_path):
    publish(tmp_path / "out", FIRST)
    return tmp_path / "out"


def test_new_results_replace_all_old_ones_and_nothing_else(out):
    (out / "notes.txt").write_text("mine", encoding="utf-8")
    publish(out, SECOND)
    assert content(out) == SECOND | {"notes.txt": "mine"}
    assert not (out / "shp").exists()


def test_a_file_that_geoemf_did_not_write_is_never_replaced(out):
    (out / "b.csv").write_text("mine", encoding="utf-8")
    with pytest.raises(OutputError, match=r"b\.csv, which geoemf did not write"):
        publish(out, SECOND)
    assert content(out) == FIRST | {"b.csv": "mine"}


def test_a_result_that_the_user_edited_is_put_aside(out):
    (out / "a.csv").write_text("edited", encoding="utf-8")
    publish(out, SECOND)
    assert content(out) == SECOND | {"edited-1/a.csv": "edited"}


@pytest.mark.parametrize(
    ("fault", "raised"),
    [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(errno.ENOSPC, "No space"), OutputError)],
)
def test_ctrl_c_or_a_full_disk_leaves_things_as_they_were(out, fault, raised):
    for folder in (out, out.parent / "new" / "folder"):
        with pytest.raises(raised):
            publish(folder, SECOND, then=fault)
    assert content(out) == FIRST
    assert list(out.parent.iterdir()) == [out]


@pytest.mark.parametrize("failing_move", range(1, 7))
def test_a_file_locked_as_on_windows_undoes_the_whole_swap(out, monkeypatch, failing_move):
    replace, calls = Path.replace, []

    def replace_or_fail(source, target):
        calls.append(source)
        if len(calls) == failing_move:
            raise PermissionError(errno.EACCES, "In use by another process", str(source))
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", replace_or_fail)
    with pytest.raises(OutputError, match="QGIS"):
        publish(out, SECOND)
    assert content(out) == FIRST
    publish(out, SECOND)
    assert content(out) == SECOND


def test_ctrl_c_during_the_swap_waits_for_its_end(out, monkeypatch):
    replace = Path.replace
    monkeypatch.setattr(Path, "replace", lambda *paths: (signal.raise_signal(signal.SIGINT), replace(*paths)))
    with pytest.raises(KeyboardInterrupt):
        publish(out, SECOND)
    assert content(out) == SECOND


def test_a_geopackage_held_open_as_qgis_does_is_left_alone(tmp_path):
    publish(tmp_path, {"layers.gpkg": "", "summary.json": "1"})
    with closing(sqlite3.connect(tmp_path / "layers.gpkg")) as held:
        held.executescript("PRAGMA journal_mode = WAL; CREATE TABLE t (a)")
        with pytest.raises(OutputError, match="open in QGIS"):
            publish(tmp_path, {"layers.gpkg": "", "summary.json": "2"})
    assert (tmp_path / "summary.json").read_text(encoding="utf-8") == "1"


def test_two_runs_cannot_share_a_folder_and_a_killed_one_leaves_no_trace(out):
    (out / ".geoemf-work" / "new").mkdir(parents=True)
    (out / ".geoemf-work" / "new" / "half.csv").touch()
    with staged_folder(out) as folder:
        with pytest.raises(OutputError, match="Another geoemf run"):
            publish(out, SECOND)
        (folder / "only.csv").touch()
    assert content(out) == {"only.csv": ""}


def test_the_record_cannot_reach_outside_its_folder(out):
    (out.parent / "mine.txt").write_text("mine", encoding="utf-8")
    record = json.loads((out / ".geoemf-files.json").read_text(encoding="utf-8"))
    record["results"]["../mine.txt"] = record["results"][str(out.parent / "mine.txt")] = []
    (out / ".geoemf-files.json").write_text(json.dumps(record), encoding="utf-8")
    publish(out, SECOND)
    assert (out.parent / "mine.txt").exists()


def test_a_single_file_replaces_only_its_own_earlier_version(tmp_path):
    for text in ("1", "2"):
        with staged_file(tmp_path / "chart.png") as temporary:
            temporary.write_text(text, encoding="utf-8")
    assert content(tmp_path) == {"chart.png": "2"}
    (tmp_path / "chart.png").write_text("mine", encoding="utf-8")
    with pytest.raises(OutputError, match="did not write"), staged_file(tmp_path / "chart.png"):
        pass


@pytest.mark.parametrize(
    "error",
    [
        OSError(errno.ENOSPC, "No space left on device"),
        OSError(errno.EDQUOT, "Disk quota exceeded"),
        RuntimeError("sqlite3_exec(CREATE TABLE gpkg_extensions (a TEXT)) failed: database or disk is full"),
        RuntimeError("TIFFAppendToStrip: Write error at scanline 512"),
    ],
)
def test_a_full_disk_is_named_whichever_library_meets_it(tmp_path, monkeypatch, error):
    if "TIFF" in str(error):  # it gives no cause, so the disk is asked
        monkeypatch.setattr("tempfile.TemporaryFile", lambda dir: open("/dev/full", "wb"))  # noqa: SIM115, PTH123
    with (
        pytest.raises(OutputError, match=r"out: the disk is full\. Earlier"),
        staged_folder(tmp_path / "out"),
    ):
        raise error
    assert not list(tmp_path.iterdir())
