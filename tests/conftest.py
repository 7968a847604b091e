import shutil
from typing import NamedTuple

import pytest

pytest_plugins = ["tests.offline"]


class Run(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capsys):
    """Run the command line in this process, where the kernels are loaded already."""
    from geoemf.cli.main import main

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Run(stop.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture
def case(tmp_path, monkeypatch):
    """Makes a copy of a group of cases, and enters one. The shared data lie where its site file looks for them."""
    from tests.support import shared

    def enter(name, group="files"):
        folder = shutil.copytree(shared(f"../cases/{group}"), tmp_path / "cases" / group) / name
        (tmp_path / "data").symlink_to(shared(".").resolve())
        monkeypatch.chdir(folder)
        return folder

    return enter


@pytest.fixture
def mirror(monkeypatch, tmp_path):
    """Every publisher on loopback, with an empty cache."""
    from geoemf.download.net import http
    from tests.download.mirror import Mirror
    from tests.loopback import serving

    with serving(Mirror()) as server:
        server.software = "Apache"  # whose tags are no checksums, so damage must show in the content
        monkeypatch.setenv("GEOEMF_MIRROR", server.url)
        monkeypatch.setenv("GEOEMF_DOWNLOAD_DIR", str(tmp_path / "cache"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setattr(http, "RETRY_WAITS_SECONDS", (0, 0, 0))
        yield server
