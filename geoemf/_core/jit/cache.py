"""Compiled kernels on disk.

Numba's own cache raises where nothing is writable, keeps a stale caller when a callee in another file
changes, and shares an index between processes. This one falls back to compiling, is keyed by every
source file that the kernel's module imports, and keeps each signature in a file of its own.
"""

import functools
import hashlib
import logging
import os
import pickle
import re
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core import caching, compiler, serialize
from numba.core.runtime import rtsys

import geoemf
from geoemf._core.atomic_files import replacing

_PACKAGE = Path(geoemf.__path__[0])
_KEPT_SECONDS = 30 * 86400  # other versions of a kernel, once it has been compiled anew
_IMPORT = re.compile(r"^from (geoemf[\w.]*) import (\([^)]*\)|.*)|^import (geoemf[\w.]*)", re.MULTILINE)


def _source_file(module: str) -> Path | None:
    base = _PACKAGE.parent.joinpath(*module.split("."))
    return next((path for path in (base.with_suffix(".py"), base / "__init__.py") if path.is_file()), None)


@functools.cache
def _digest_and_imports(path: Path) -> tuple[bytes, set[Path]]:
    source = path.read_bytes()
    modules = set()
    for package, names, plain in _IMPORT.findall(source.decode()):
        modules |= {plain} if plain else {package, *(f"{package}.{n}" for n in re.findall(r"\w+", names))}
    files = {_source_file(module) for module in modules if module != "geoemf"}
    return hashlib.sha256(source).digest(), {file for file in files if file is not None}


@functools.cache
def _source_stamp(path: Path) -> bytes:
    """A digest of a module and of all the geoemf modules that it imports, directly or not."""
    digests: dict[Path, bytes] = {}
    waiting = [path]
    while waiting:
        file = waiting.pop()
        if file not in digests:
            digests[file], imports = _digest_and_imports(file)
            waiting.extend(imports)
    return hashlib.sha256(b"".join(sorted(digests.values()))).digest()


@functools.cache
def _cache_folder() -> Path | None:
    """The first writable folder. Never the shared temporary one, since others could plant code there."""
    chosen = os.environ.get("GEOEMF_CACHE_DIR")
    candidates = [Path(chosen)] if chosen else [_PACKAGE / "__pycache__"]
    with suppress(RuntimeError, KeyError):  # no home folder
        candidates.append(platformdirs.user_cache_path("geoemf"))
    for folder in candidates:
        with suppress(OSError):
            if folder.is_absolute() or chosen:
                (folder / "kernels").mkdir(parents=True, exist_ok=True)
                if os.access(folder / "kernels", os.W_OK):
                    return folder / "kernels"
    return None


@functools.cache
def _announce_compiling() -> None:
    later = (
        "They are kept, so each is compiled only once."
        if _cache_folder()
        else "Set GEOEMF_CACHE_DIR to keep the result."
    )
    logging.getLogger("geoemf").info("Compiling the numerical kernels that this job needs. %s", later)


class KernelCache(caching.NullCache):
    """The cache of one kernel, in the shape that Numba's dispatcher expects."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = f"{function.__module__}.{function.__name__}"
        # Taken at import, so that it describes the code that is running even if the file is edited later.
        self._stamp = _source_stamp(Path(function.__code__.co_filename))

    def _path(self, signature: Any, codegen: Any) -> Path | None:
        folder = _cache_folder()
        key = repr((signature, codegen.magic_tuple(), numba.__version__, sys.version_info[:2]))
        key += str(numba.config.BOUNDSCHECK)  # type: ignore[attr-defined]
        # Each version of the source has its own file, since installations may share the folder.
        digest = hashlib.sha256(key.encode() + self._stamp).hexdigest()[:16]
        return folder and folder / f"{self._name}-{digest}.bin"

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        # Loading needs only the runtime. A full refresh imports all of Numba's compiler, and compiling does it.
        with suppress(OSError, AttributeError):
            rtsys.initialize(target_context)
            path = self._path(signature, target_context.codegen())
            stored = path.read_bytes() if path else b""
            payload = stored[32:]
            if stored[:32] == hashlib.sha256(self._stamp + payload).digest():
                return compiler.CompileResult._rebuild(target_context, *pickle.loads(payload))
        _announce_compiling()
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(OSError, AttributeError):
            path = self._path(signature, result.codegen)
            if path is None or result.lifted or result.library.has_dynamic_globals:
                return
            payload = serialize.dumps(result._reduce())
            with replacing(path) as partial:
                partial.write_bytes(hashlib.sha256(self._stamp + payload).digest() + payload)
            for other in path.parent.glob(f"{self._name}-*.bin"):
                if time.time() - other.stat().st_mtime > _KEPT_SECONDS:
                    other.unlink()
