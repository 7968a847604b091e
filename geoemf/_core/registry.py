"""Parts of geoemf that are found by name: each is NAME.py with NAME.toml, in one folder.

The names come from the data files alone. So the site's schema and --help know them without importing the code,
which lies above them and is slow to load.
"""

import functools
import importlib
import tomllib
from pathlib import Path
from types import ModuleType
from typing import Any

import geoemf
from geoemf.errors import InputError, did_you_mean


class Registry:
    """The parts in one package. A hyphen in a name is an underscore in its files' names."""

    def __init__(self, package: str, key: str) -> None:
        self.package = package
        self.key = key  # what the user calls such a part
        self.folder = Path(geoemf.__path__[0]).joinpath(*package.split(".")[1:])

    @functools.cached_property
    def data(self) -> dict[str, dict[str, Any]]:
        """Each part's data file, by the part's name. They come by their `order`, and then by name."""
        paths = sorted(path for path in self.folder.glob("*.toml") if path.with_suffix(".py").is_file())
        parts = [(path.stem.replace("_", "-"), _read(path)) for path in paths]
        return dict(sorted(parts, key=lambda part: part[1].get("order", float("inf"))))

    def checked(self, name: str) -> str:
        """The name, or an InputError that suggests a known one."""
        if name not in self.data:
            raise InputError(f"{self.key} = '{name}' is unknown. {did_you_mean(str(name), self.data)}")
        return name

    def path(self, name: str) -> Path:
        """A part's data file."""
        return self.folder / f"{self.checked(name).replace('-', '_')}.toml"

    def module(self, name: str) -> ModuleType:
        """A part's code."""
        return importlib.import_module(f"{self.package}.{self.path(name).stem}")


def _read(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except ValueError as error:
        raise InputError(f"{path} is not valid TOML in UTF-8: {error}.") from error


MODELS = Registry("geoemf.coverage.models", "model")
SERVICES = Registry("geoemf.services", "service")


def field_models() -> list[str]:
    """The names of the models that give a field strength."""
    return [name for name, data in MODELS.data.items() if data.get("quantity") == "field"]
