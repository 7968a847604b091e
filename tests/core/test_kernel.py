import math
import os
import shutil
import subprocess
import sys

from geoemf._core.jit.kernel import kernel
from tests.support import ROOT


@kernel(relaxed=True)
def sees_nan(value):
    return math.isnan(value * 2)


def test_relaxed_kernels_still_see_missing_data():
    assert sees_nan(math.nan)


def test_the_cache_is_used_announced_and_follows_a_callee_in_another_package(tmp_path):
    package = tmp_path / "geoemf"
    (package / "other").mkdir(parents=True)
    for name in ("__init__.py", "__init__.pyi", "errors.py", "_core"):
        (shutil.copytree if name == "_core" else shutil.copy)(ROOT / "geoemf" / name, package / name)
    head = "from geoemf._core.jit.kernel import kernel\n"
    caller = f"{head}from geoemf.other.inner import inner\n@kernel\ndef outer(x):\n    return inner(x)\n"
    (package / "outer.py").write_text(caller, encoding="utf-8")

    def run(addend):
        (package / "other" / "inner.py").write_text(
            f"{head}@kernel\ndef inner(x):\n    return x + {addend}\n", encoding="utf-8"
        )
        script = (
            "import logging; logging.basicConfig(level=20); from geoemf.outer import outer; print(outer(1))"
        )
        environment = {**os.environ, "GEOEMF_CACHE_DIR": str(tmp_path / "cache")}
        done = subprocess.run(
            [sys.executable, "-Bc", script], cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        return done.stdout.strip(), "Compiling" in done.stderr

    assert run(1) == ("2", True)
    assert run(1) == ("2", False)
    assert run(2) == ("3", True)
    for file in (tmp_path / "cache" / "kernels").iterdir():
        file.write_bytes(file.read_bytes()[:-10])
    assert run(2) == ("3", True)


def test_a_kernel_compiles_when_numbas_private_names_are_gone(monkeypatch):
    monkeypatch.setitem(sys.modules, "geoemf._core.jit.cache", None)  # as if its imports had failed
    assert kernel(refcounts=False)(lambda value: value + 1)(1) == 2


def test_an_edit_in_another_package_renews_a_networks_parts(tmp_path):
    shutil.copytree(
        ROOT / "geoemf", tmp_path / "geoemf", ignore=shutil.ignore_patterns("__pycache__", "sample")
    )

    def digest_after_editing(name):
        with (tmp_path / "geoemf" / name).open("a", encoding="utf-8") as file:
            file.write("\n")
        script = "from geoemf.network.parts.store import code_digest; print(code_digest())"
        return subprocess.run(
            [sys.executable, "-Bc", script], cwd=tmp_path, capture_output=True, check=True
        ).stdout

    first = digest_after_editing("cli/app.py")
    assert digest_after_editing("writers/palette.py") == first
    assert digest_after_editing("propagation/vector_math.py") != first
