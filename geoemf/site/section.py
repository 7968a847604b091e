"""What every section of the site file shares: strict keys, finite numbers, paths relative to the file."""

import os
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationInfo, model_validator

from geoemf._core.notation import locate_path, parse_latitude, parse_longitude, parse_number
from geoemf.errors import did_you_mean

# In "data\terrain", TOML takes the Windows separator and the next letter for an escape.
_UNESCAPED = str.maketrans({"\t": "/t", "\n": "/n", "\r": "/r", "\b": "/b", "\f": "/f", "\x1b": "/e"})


class SiteTable(BaseModel):
    """A table of the site file. A validator raises ValueError with the fix; the reader adds the place."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys_only(cls, table: Any) -> Any:
        if isinstance(table, dict):
            known = [field.alias or name for name, field in cls.model_fields.items()]
            for key in table:
                if key not in known:
                    raise UnknownKeyError(str(key), did_you_mean(str(key), known))
        return table

    def as_typed(self) -> dict[str, Any]:
        """The keys that were given, as a file would hold them."""
        fields = type(self).model_fields
        given = (name for name in fields if name in self.model_fields_set)
        return {fields[name].alias or name: getattr(self, name) for name in given}


class UnknownKeyError(ValueError):
    """Carries the key, so that the reader can point to its line."""

    def __init__(self, key: str, advice: str) -> None:
        super().__init__(f"unknown key '{key}'. {advice}")
        self.key = key


def _number(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("give a number, not true or false.")
    return parse_number(value) if isinstance(value, str) else value


def _path(value: Any, info: ValidationInfo) -> Path:
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    if not isinstance(value, str) or not value.strip():
        raise ValueError("give a path in quotes.")
    text = value.translate(_UNESCAPED)
    if text != value and text.startswith("\\"):  # a network share, whose two backslashes TOML made one
        text = "\\" + text
    return locate_path(text, (info.context or {}).get("folder", Path()))


def as_list(value: Any) -> Any:
    """Let one value stand for a list of one."""
    return value if isinstance(value, list | tuple) else [value]


Number = Annotated[float, BeforeValidator(_number)]
Latitude = Annotated[float, BeforeValidator(parse_latitude)]
Longitude = Annotated[float, BeforeValidator(parse_longitude)]
# Whether the file exists is for its reader to say: a command needs only some of the files.
SitePath = Annotated[Path, BeforeValidator(_path)]
SitePaths = Annotated[tuple[SitePath, ...], BeforeValidator(as_list)]
