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


def test_the_cache_is_used_announced_and_follows_a_callee_in_another_file(tmp_path):
    package = tmp_path / "geoemf"
    package.mkdir()
    for name in ("__init__.py", "__init__.pyi", "errors.py", "_core"):
        (shutil.copytree if name == "_core" else shutil.copy)(ROOT / "geoemf" / name, package / name)
    head = "from geoemf._core.jit.kernel import kernel\n"
    caller = f"{head}from geoemf.inner import inner\n@kernel\ndef outer(x):\n    return inner(x)\n"
    (package / "outer.py").write_text(caller, encoding="utf-8")

    def run(addend):
        (package / "inner.py").write_text(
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
