"""A real scheduler, real worker processes and real kills, all on loopback, against the local run's bytes."""

import contextlib
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import rasterio.shutil

from benchmarks.local_cluster import local_cluster
from geoemf.cli.main import main
from geoemf.errors import InputError
from geoemf.network.api.coverage import compute_network
from geoemf.network.parts import cluster as cluster_module
from geoemf.network.parts.runner import open_runner
from geoemf.network.parts.store import PartStore
from tests.loopback import serving
from tests.network.tables import PANEL, antenna, square, station, write_layer, write_table
from tests.support import write_terrain

STATIONS = 12


def hills(lat, lon):
    return 300 + 120 * np.sin(90 * lat) * np.cos(70 * lon) + 30 * np.sin(400 * lat + 300 * lon)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder, random = tmp_path_factory.mktemp("cluster"), np.random.default_rng(3)
    plain = write_terrain(folder / "plain.tif", hills, half_size_deg=2, cells=2601)
    rasterio.shutil.copy(plain, folder / "dtm.tif", driver="COG", blocksize=128, compress="NONE")
    places_km = random.uniform(-18, 18, (STATIONS, 2))
    write_table(
        folder / "stations.csv",
        [station(f"S{n}", *km, frequency_mhz=95 + n % 4 / 10) for n, km in enumerate(places_km)],
    )
    write_layer(
        folder / "towns.gpkg",
        [square(-5, 0, 9000), square(8, 3, 9000)],
        name=["A", "B"],
        population=[900, 70],
    )
    sectors = [
        antenna(f"S{n}", *km, **PANEL, azimuth_deg=a) for n, km in enumerate(places_km) for a in (0, 120, 240)
    ]
    write_table(folder / "antennas.csv", sectors)
    houses = [
        square(*km, 8) for km in np.repeat(places_km, 30, axis=0) + random.normal(0, 0.04, (30 * STATIONS, 2))
    ]
    write_layer(folder / "buildings.gpkg", houses, height=random.uniform(5, 25, len(houses)))
    return folder


def network(out):
    options = ("--radius-km", "12", "--resolution-m", "100", "--settlements", "towns.gpkg", "--out", out)
    return ["network", "stations.csv", "--dtm", "dtm.tif", *options]


def exposure(out):
    return [
        "network-exposure",
        "antennas.csv",
        "--buildings",
        "buildings.gpkg",
        "--dtm",
        "dtm.tif",
        "--out",
        out,
    ]


def run_in(folder, arguments):
    """Paths are relative, and the workers have another working folder."""
    with contextlib.chdir(folder), pytest.raises(SystemExit) as stop:
        main(arguments)
    assert not stop.value.code


def results(out):
    return {path.name: path.read_bytes() for path in out.iterdir() if path.is_file()}


def assert_same_bytes(out, expected):
    found = results(out)
    assert found.keys() == expected.keys()
    assert [name for name in found if found[name] != expected[name]] == []


def finished_parts(out):
    return len(list((out / ".parts").glob("*.npz")))


def wait_for_parts(out, count):
    deadline = time.monotonic() + 300
    while finished_parts(out) < count:
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.fixture(scope="module")
def local(folder):
    run_in(folder, [*network("local"), "--threads", "1"])
    assert {"field.tif", "best_server.tif", "servers.tif", "margin.tif"} <= results(folder / "local").keys()
    return results(folder / "local")


@pytest.fixture(scope="module")
def cluster(local):
    with local_cluster(2) as started:
        yield started


def test_two_workers_give_the_local_bytes(folder, local, cluster):
    run_in(folder, [*network("two"), "--scheduler", cluster[0]])
    assert_same_bytes(folder / "two", local)


def test_exposure_on_two_workers_gives_the_local_bytes(folder, cluster):
    run_in(folder, exposure("exposure"))
    run_in(folder, [*exposure("exposure-two"), "--scheduler", cluster[0]])
    assert_same_bytes(folder / "exposure-two", results(folder / "exposure"))


def test_workers_read_their_windows_over_http(folder, cluster, tmp_path):
    table = write_table(tmp_path / "one.csv", [station("A", 0)])
    options = {"radius_km": 5, "resolution_m": 100, "parts": tmp_path / "parts"}
    content = (folder / "dtm.tif").read_bytes()
    with serving({"/dtm.tif": content}) as server:
        remote = compute_network(table, dtm=f"{server.url}/dtm.tif", scheduler=cluster[0], **options)
        spans = [
            span.removeprefix("bytes=").split("-") for method, _, span in server.requests if method == "GET"
        ]
        assert compute_network(table, dtm=f"{server.url}/dtm.tif", **options).parts.calculated == 0
    assert 0 < sum(int(last) - int(first) for first, last in spans) < len(content) / 4
    from_file = compute_network(table, dtm=folder / "dtm.tif", **options)
    assert from_file.parts.reused == 0
    np.testing.assert_array_equal(
        remote.rasters["field"].read().values, from_file.rasters["field"].read().values
    )


def test_workers_must_see_the_inputs_and_have_the_same_build(cluster, tmp_path, monkeypatch):
    store = PartStore.open(tmp_path)
    with (
        pytest.raises(InputError, match=r"a worker cannot see .*unshared"),
        open_runner(cluster[0], None, store, [tmp_path / "unshared"]) as runner,
    ):
        runner.map(abs, [1], "")
    with open_runner(cluster[0], None, store) as runner:
        assert runner.map(abs, [-3, 2, -1], "") == [3, 2, 1]
        monkeypatch.setattr(cluster_module, "code_digest", lambda: "other")
        with pytest.raises(InputError, match="another build"):
            runner.map(abs, [1], "")


@pytest.mark.parametrize("where", ["threads", "cluster"])
def test_a_killed_command_resumes(folder, local, cluster, capsys, where):
    out = f"killed-on-{where}"
    arguments = [*network(out), *(("--scheduler", cluster[0]) if where == "cluster" else ("--threads", "2"))]
    with subprocess.Popen([sys.executable, "-m", "geoemf", *arguments], cwd=folder) as process:
        try:
            wait_for_parts(folder / out, 3)
        finally:
            process.kill()
    assert not results(folder / out)
    run_in(folder, arguments)
    calculated, reused = (int(word) for word in capsys.readouterr().out.split("Parts:")[1].split()[0:3:2])
    assert (calculated > 0, reused >= 3) == (True, True)
    assert_same_bytes(folder / out, local)


def test_no_scheduler_at_the_address(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster_module, "CONNECT_SECONDS", 0.3)
    with socket.socket() as idle:
        idle.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{idle.getsockname()[1]}"
        with (
            pytest.raises(InputError, match="no Dask scheduler answers"),
            open_runner(address, None, PartStore(tmp_path)),
        ):
            pass


def test_a_worker_killed_midway_changes_nothing(folder, local, cluster):
    """Last, since it leaves the cluster a worker short."""
    (address, workers), out = cluster, folder / "killed-worker"

    def kill_one():
        wait_for_parts(out, 3)
        workers[0].kill()
        return finished_parts(out)

    with ThreadPoolExecutor(1) as aside:
        parts_at_kill = aside.submit(kill_one)
        run_in(folder, [*network(out.name), "--scheduler", address])
    assert parts_at_kill.result() < finished_parts(folder / "local")
    assert_same_bytes(out, local)
