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
