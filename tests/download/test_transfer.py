"""Resuming, cancelling and the mirror's address."""

import random
import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import geoemf
from geoemf.download.net import http, transfer
from geoemf.download.net.faults import RefusedError, TransferError, UnsoundError
from geoemf.download.net.remote_file import read_remote
from geoemf.download.net.transfer import cached_file
from tests.download.mirror import ghs_path
from tests.offline import refuse_other_hosts

URL, PATH = "https://publisher.invalid/a/file.bin", "/publisher.invalid/a/file.bin"
CONTENT = random.Random(1).randbytes(2**20)


@pytest.fixture(autouse=True)
def _published(mirror):
    mirror.files[PATH] = CONTENT


def whole():
    return cached_file(URL, lambda _: None).read_bytes()


def in_parts():
    return read_remote(URL, lambda file: file.open().read(2**20))


@pytest.mark.parametrize("read", [whole, in_parts])
def test_a_broken_download_goes_on_in_the_next_run(mirror, read):
    mirror.faults[PATH] = [None] * (read is in_parts) + ["cut", *[503] * 4]
    with pytest.raises(TransferError, match="503"):
        read()
    mirror.sent_bytes.clear()
    assert read() == CONTENT
    assert 0.4 < mirror.sent_bytes[PATH] / len(CONTENT) < 0.55


def test_tries_that_get_further_do_not_count(mirror):
    mirror.faults[PATH] = ["cut"] * 6
    assert whole() == CONTENT
    assert mirror.sent_bytes[PATH] < 1.1 * len(CONTENT)


@pytest.mark.parametrize("read", [whole, in_parts])
def test_parts_of_two_editions_are_never_joined(mirror, read):
    mirror.faults[PATH] = [None] * (read is in_parts) + ["cut", *[503] * 4]
    with pytest.raises(TransferError):
        read()
    mirror.files[PATH] = CONTENT[::-1]
    assert read() == CONTENT[::-1]


@pytest.mark.parametrize("read", [whole, in_parts])
def test_a_server_that_cannot_resume_starts_again(mirror, read):
    mirror.faults[PATH] = [None] * (read is in_parts) + ["cut", *[503] * 4]
    with pytest.raises(TransferError):
        read()
    mirror.has_ranges = False
    assert read() == CONTENT


def test_a_passing_error_page_is_asked_again(mirror, new_site):
    mirror.faults = {ghs_path(5, 20): ["page", "cut"], "/stac.overturemaps.org/catalog.json": [429]}
    fetched = geoemf.fetch_data(new_site(only=("population", "border")))
    assert (fetched.status["population"], fetched.notices) == ("fetched", ())


def test_a_damaged_file_in_the_cache_is_downloaded_again():
    def verify(path):
        if path.read_bytes() != CONTENT:
            raise UnsoundError("it is damaged")

    cached_file(URL, verify).write_bytes(b"rot")
    assert cached_file(URL, verify).read_bytes() == CONTENT


def test_a_file_above_the_limit_is_refused(mirror, tmp_path):
    with pytest.raises(RefusedError, match=r"limit of 0\.5 MB"):
        transfer.download(mirror.url + PATH, tmp_path / "file", print, print, 5e5)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("part", ["GHS_POP", "N45E012_Map", "type=building/", "N46_00_E014"])
def test_a_silent_server_does_not_hold_up_a_cancel(mirror, new_site, monkeypatch, tmp_path, part):
    site, stop = new_site(), threading.Event()
    geoemf.fetch_data(site)
    path = next(path for _, path, _ in mirror.requests if part in path)
    mirror.faults[path] = ["silent"]
    monkeypatch.setenv("GEOEMF_DOWNLOAD_DIR", str(tmp_path / "another cache"))
    with ThreadPoolExecutor(1) as pool:
        run = pool.submit(geoemf.fetch_data, site, cancel=stop)
        while mirror.faults[path] and not run.done():
            time.sleep(0.01)
        stop.set()
        assert isinstance(run.exception(timeout=10), geoemf.Cancelled)  # the server is silent for 30 s
    assert "failed" not in geoemf.fetch_data(site).status.values()


def test_two_sites_at_once_download_each_file_once(mirror, new_site):
    sites = [new_site(name=name) for name in ("a.toml", "b.toml")]
    with ThreadPoolExecutor(2) as pool:
        outcomes = list(pool.map(geoemf.fetch_data, sites))
    assert {status for outcome in outcomes for status in outcome.status.values()} == {"fetched"}
    assert len(mirror.requests) == len(set(mirror.requests))


def test_a_server_that_is_down_is_waited_for_once_and_its_password_is_not_told(new_site, monkeypatch):
    pauses = []
    monkeypatch.setattr(http, "_pause", pauses.append)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        monkeypatch.setenv("GEOEMF_MIRROR", f"http://me:hush@127.0.0.1:{closed.getsockname()[1]}/geo/")
        fetched = geoemf.fetch_data(new_site())
    assert (set(fetched.status.values()), len(pauses)) == ({"failed"}, 3)
    said = " ".join(fetched.provenance.warnings)
    assert (
        "/geo/stac.overturemaps.org/catalog.json: the server cannot be reached" in said,
        "hush" in said,
    ) == (True, False)


def test_the_suite_refuses_other_hosts(attempts_to_leave):
    """The hook is called directly, so nothing is looked up."""
    refuse_other_hosts("socket.getaddrinfo", ("127.0.0.1", 80))
    with pytest.raises(RuntimeError):
        refuse_other_hosts("socket.getaddrinfo", ("publisher.invalid", 443))
    assert attempts_to_leave.pop() == "publisher.invalid"
