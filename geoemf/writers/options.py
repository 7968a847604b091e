"""The user's choices about the files that a command writes."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from pyproj import CRS

from geoemf._core.geo.geodesy import parse_crs
from geoemf._core.locale.catalogue import languages
from geoemf.errors import InputError, did_you_mean

if TYPE_CHECKING:
    from geoemf.site.model import Site

EXPORTS = ("kmz", "geojson", "shp", "dxf")


@dataclass(frozen=True)
class OutputOptions:
    """With no `crs`, layers are in the site's UTM zone and rasters stay on their own grid.

    `filing` makes a plan's report the document to hand in. With `is_language_open`, `for_site` settles the language.
    `only` names the files to write beside summary.json; with none, all are written.
    """

    crs: CRS | None = None
    language: str = "en"
    exports: tuple[str, ...] = ()
    online_maps: bool = False
    report: bool = True
    filing: bool = False
    only: tuple[str, ...] = ()
    is_language_open: bool = False

    def __post_init__(self) -> None:
        _check_choices("--language", [self.language], languages())
        _check_choices("--export", self.exports, EXPORTS)
        if self.crs is not None:
            object.__setattr__(self, "crs", _map_crs(self.crs))
        if self.filing and not self.report:
            raise InputError(
                "--filing writes the report, and --no-report leaves it out. Give only one of them."
            )

    @classmethod
    def chosen(cls, crs: Any, language: str | None, *choices: Any) -> OutputOptions:
        """As a user gives them, who may leave the language to the site file."""
        options = cls(crs, "en" if language is None else language, *choices)
        return replace(options, is_language_open=language is None)

    def wants(self, *names: str) -> bool:
        """Whether any of these files is to be written."""
        return not self.only or any(name in self.only for name in names)

    def for_site(self, site: Site) -> OutputOptions:
        return replace(self, language=site.location.language) if self.is_language_open else self


def _check_choices(flag: str, given: Iterable[str], known: Iterable[str]) -> None:
    for word in given:
        if word not in known:
            raise InputError(f"{flag}: '{word}' is not known. {did_you_mean(word, known)}")


def _map_crs(value: object) -> CRS:
    crs = parse_crs(value, "--crs")
    if not (crs.is_projected or crs.is_geographic):
        raise InputError(
            f"--crs: '{value}' ({crs.name}) is not a system for maps. "
            "Give a projected or geographic one, such as EPSG:23700 or EPSG:4326."
        )
    # Heights stay on the terrain model's datum, so the files must not claim another.
    return crs.to_2d() if len(crs.axis_info) > 2 else crs
