"""geoemf as a user gets it: a wheel built from a git URL, in an environment that holds only what it declares."""

import json
import os
import shutil
import stat
import subprocess
import sys
import sysconfig
import tempfile
from importlib import metadata
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.support import ROOT, program

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX users and write bits")

NOBODY = 65534


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, encoding="utf-8", **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def pip(*arguments):
    return run(sys.executable, "-m", "pip", "--isolated", "--disable-pip-version-check", *arguments)


def wheel_from_git_url(folder):
    git, repository = program("git"), folder / "repository"
    listed = run(git, "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT).stdout
    for name in filter(lambda name: (ROOT / name).is_file(), listed.split("\0")):
        (repository / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, repository / name)
    identity = ("-c", "user.name=test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false")
    for step in (("init",), ("add", "."), (*identity, "commit", "-m", "Snapshot")):
        run(git, *step, cwd=repository)
    pip(
        "wheel", "--no-index", "--no-deps", "--no-build-isolation", "-w", folder, f"git+{repository.as_uri()}"
    )
    return next(folder.glob("geoemf-*.whl"))


def needed_by(distribution, extras, found):
    for requirement in map(Requirement, distribution.requires or ()):
        applies = not requirement.marker or any(
            requirement.marker.evaluate({"extra": e}) for e in ("", *extras)
        )
        if applies and canonicalize_name(requirement.name) not in found:
            needed = found[canonicalize_name(requirement.name)] = metadata.distribution(requirement.name)
            needed_by(needed, requirement.extras, found)
    return found


def link_or_copy(source, target):
    try:
        os.link(source, target)
    except OSError:
        shutil.copy2(source, target)


def python_for_anyone(folder):
    """The base interpreter, or a copy if it lies in a private home, as pyenv's and uv's do."""
    base = Path(sys.base_prefix).resolve()
    python = Path(sys.executable).resolve()
    if all(path.stat().st_mode & stat.S_IXOTH for path in (base, *base.parents)):
        return python
    unneeded = shutil.ignore_patterns("site-packages", "test", "share", "include")
    shutil.copytree(base, folder / "python", symlinks=True, ignore=unneeded, copy_function=link_or_copy)
    return folder / "python" / python.relative_to(base)


def lend_dependencies(wheel, site_packages):
    """From this environment, since tests reach no package index."""
    (declared,) = metadata.distributions(path=[str(wheel)])
    for distribution in needed_by(declared, (), {}).values():
        for file in distribution.files:
            source, target = Path(file.locate()), site_packages / file
            if ".." not in file.parts and source.is_file() and not target.exists():
                target.parent.mkdir(parents=True, exist_ok=True)
                link_or_copy(source, target)


@pytest.fixture(scope="module")
def installed():
    # Not pytest's own folder, which only its owner may enter.
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        folder.chmod(0o755)
        wheel, environment = wheel_from_git_url(folder), folder / "környezet"
        run(python_for_anyone(folder), "-m", "venv", "--without-pip", environment)
        site_packages = Path(sysconfig.get_path("purelib", "venv", {"base": str(environment)}))
        lend_dependencies(wheel, site_packages)
        pip("--python", environment / "bin" / "python", "install", "--no-index", wheel)
        shutil.rmtree(folder / "repository")
        for path in filter(Path.is_dir, site_packages.rglob("*")):
            path.chmod(0o555)
        (folder / "work").mkdir()
        (folder / "work").chmod(0o777)
        yield folder


def geoemf_as_a_user(folder, *arguments, **variables):
    # Root ignores write bits.
    user = {"user": NOBODY, "group": NOBODY, "extra_groups": []} if os.geteuid() == 0 else {}
    blas = {name: value for name, value in os.environ.items() if name.startswith("OPENBLAS")}
    command = folder / "környezet" / "bin" / "geoemf"
    return run(
        command,
        *arguments,
        cwd=folder / "work",
        env={"PATH": "", "LD_LIBRARY_PATH": str(folder / "python" / "lib"), **blas, **variables},
        **user,
    )


def test_the_demo_runs_from_a_read_only_install_with_no_home(installed):
    done = geoemf_as_a_user(installed, "demo", "--out", "Első próba", HOME="/nonexistent")
    assert "Compiling" in done.stderr
    for job, pages in {"plan": ["map.html"], "exposure": ["map.html", "scene.html"]}.items():
        out = installed / "work" / "Első próba" / job
        assert {"layers.gpkg", "report.pdf", "project.qgs", "tables.xlsx"} <= {p.name for p in out.iterdir()}
        assert "Invented" in json.loads((out / "summary.json").read_text(encoding="utf-8"))["notice"]
        assert all("Invented" in (out / page).read_text(encoding="utf-8") for page in pages)


def test_a_read_only_install_keeps_its_kernels_in_the_home_folder(installed):
    (dtm,) = installed.glob("*/lib/*/site-packages/geoemf/sample/dtm.tif")
    heff = ("heff", "--dtm", dtm, "--lat", "47.05", "--lon", "-33.03", "--height-agl-m", "30")
    runs = [geoemf_as_a_user(installed, *heff, HOME=str(installed / "work")) for _ in range(2)]
    assert ["Compiling" in done.stderr for done in runs] == [True, False]
    assert runs[0].stdout == runs[1].stdout
