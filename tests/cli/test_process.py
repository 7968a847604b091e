"""How the program ends when something other than its input goes wrong."""

import io
import os
import signal
import subprocess
import sys

import pytest

from geoemf._core.run import memory
from geoemf.cli.terminal import reporting_to_terminal
from tests.plan.sites import write_site, write_stations
from tests.support import write_terrain

# The real entry point, with a command that is told to stop while it is writing its results.
INTERRUPTED_RUN = """
import os, signal, time
from pathlib import Path
from geoemf.cli.app import app
from geoemf.cli.main import run_program
from geoemf.writers.staging import staged_folder

STOP = int(os.environ["STOP"])

class Finaliser:
    def __del__(self):
        signal.raise_signal(STOP)

@app.command()
def work(out: Path, how: str):
    with staged_folder(out) as folder:
        (folder / "summary.json").touch()
        try:
            Finaliser() if how == "lost" else signal.raise_signal(STOP)
        except KeyboardInterrupt:
            if how == "disguised":
                raise ImportError("initialization failed") from None
            raise
        for _ in range(600):
            time.sleep(0.05)

signal.signal(signal.SIGINT, signal.default_int_handler)
run_program()
"""


@pytest.mark.parametrize("how", ["plain", "disguised", "lost"])
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_in_one_line_whatever_a_library_makes_of_it(tmp_path, how, stop):
    command = [sys.executable, "-c", INTERRUPTED_RUN, "work", tmp_path / "out", how]
    run = subprocess.run(
        command, capture_output=True, text=True, check=False, env=os.environ | {"STOP": f"{stop:d}"}
    )
    assert run.returncode == 128 + stop
    assert run.stderr.strip() == "Interrupted. No result is left half written."
    assert not list(tmp_path.iterdir())


# SIGTERM arrives between two of the last renames, in a program that has no handler for it.
STOPPED_WHILE_RENAMING = """
import signal, sys
from pathlib import Path
from geoemf.writers.staging import staged_folder

def write(text):
    with staged_folder(Path(sys.argv[1])) as folder:
        for name in ("a.csv", "b.csv", "summary.json"):
            (folder / name).write_text(text)

write("old")
rename = Path.replace
def interrupted(source, target):
    if source.name == "b.csv":
        signal.raise_signal(signal.SIGTERM)
    return rename(source, target)
Path.replace = interrupted
write("new")
"""


def test_sigterm_during_the_last_renames_leaves_one_whole_set(tmp_path):
    run = subprocess.run([sys.executable, "-c", STOPPED_WHILE_RENAMING, tmp_path], check=False)
    assert run.returncode == -signal.SIGTERM
    assert [path.read_text(encoding="utf-8") for path in tmp_path.glob("[!.]*")] == ["new"] * 3


def test_a_closed_pipe_does_not_change_the_exit_status(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "geoemf", "init", tmp_path / "site.toml"]
    run = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, check=False)
    os.close(writer)
    assert (run.returncode, run.stderr) == (0, b"")


def test_a_path_that_the_system_refuses_is_named(cli, tmp_path):
    run = cli("init", tmp_path / ("x" * 300))
    assert run.status == 2
    assert "x" * 300 in run.err


def test_running_out_of_memory_gets_a_plain_message(cli, monkeypatch):
    monkeypatch.setattr("geoemf.site.template.write_site_template", lambda *_: bytearray(2**62))
    run = cli("init", "site.toml")
    assert run.status == 2
    assert "does not fit in the free memory" in run.err


@pytest.mark.parametrize("command", ["coverage", "network", "dtm"])
def test_a_raster_within_the_limits_but_beyond_the_memory_is_refused(cli, tmp_path, monkeypatch, command):
    monkeypatch.setattr(memory, "installed_bytes", lambda: 1e9)
    dtm = write_terrain(tmp_path / "dtm.tif", 100, cells=11)
    station = {"name": "A", "lat": 47, "lon": 19, "frequency_mhz": 100, "erp_w": 9, "height_agl_m": 9}
    arguments = {
        "coverage": [write_site(tmp_path, data={"dtm": dtm})],
        "network": [write_stations(tmp_path / "stations.csv", [station]), "--dtm", dtm],
        "dtm": ["build", dtm],
    }
    run = cli(command, *arguments[command], "--resolution-m", 6, "--out", tmp_path / "out")
    assert run.status == 2
    assert "GB of memory, and this computer has 1.0 GB" in run.err
    assert not (tmp_path / "out").exists()


def test_a_count_beyond_any_float_is_refused_by_its_limit(cli, tmp_path):
    dtm, count = write_terrain(tmp_path / "dtm.tif", 100, cells=11), "9" * 400
    heff = cli("heff", "--dtm", dtm, "--lat", 47, "--lon", 19, "--height-agl-m", 30, "--radials", count)
    assert "from 1 to 3600" in heff.err
    assert "limit of 1,024" in cli("check", write_site(tmp_path), "--threads", count).err


@pytest.mark.parametrize(
    "command", ["plan", "optimise", "coverage", "exposure", "network", "network-exposure"]
)
def test_a_file_in_the_way_of_the_results_is_refused_before_any_input_is_read(cli, tmp_path, command):
    (tmp_path / "notes").touch()
    run = cli(command, tmp_path / "absent", "--out", tmp_path / "notes" / "results")
    assert run.status == 2
    assert "notes is a file" in run.err


def test_a_terminal_that_lacks_a_letter_does_not_stop_the_command(monkeypatch):
    terminal = io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True)
    terminal.isatty = lambda: True  # as NUL does on Windows
    monkeypatch.setattr(sys, "stdout", terminal)
    with reporting_to_terminal():
        print("Hejőkürt", end="")
    assert terminal.buffer.getvalue() == "Hej?kürt".encode("cp1252")
