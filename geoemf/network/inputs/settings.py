"""The settings of a run over many stations: the sections of a site file, with no site in it."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from pydantic import Field, ValidationError

from geoemf._core.text_files import require_file
from geoemf.errors import InputError
from geoemf.site.model import Origin, Site
from geoemf.site.tables.antenna import AntennaSection
from geoemf.site.tables.location import Location
from geoemf.site.toml_file import read_toml
from geoemf.terrain.mosaic import Terrain
from geoemf.terrain.sources import is_url

Places = Terrain | str | Path | Sequence[str | Path]


class NetworkSettings(Site):
    """A whole site file serves too: its [site] and [[antenna]] play no part."""

    location: Location | None = Field(None, alias="site")  # type: ignore[assignment]
    antennas: tuple[AntennaSection, ...] = Field((), alias="antenna")

    @property
    def source(self) -> str:
        return str(self._origin.path or "the settings")

    def overridden(self, section: str, **values: Any) -> "NetworkSettings":
        """With those keys of a section set that are not None."""
        given = {key: value for key, value in values.items() if value is not None}
        current = getattr(self, section)
        try:
            checked = type(current).model_validate(given, context={"folder": Path.cwd()})
        except ValidationError as error:
            problem = error.errors()[0]
            raise InputError(f"{problem['loc'][0]} = '{problem['input']}': {problem['msg']}.") from None
        changed = current.model_copy(update={key: getattr(checked, key) for key in given})
        return self.model_copy(update={section: changed})

    def on_terrain(self, dtm: Places | None) -> "NetworkSettings":
        """With this terrain, if any, which unlike that of a file may be at URLs."""
        if not dtm:
            return self
        source: Any = dtm
        if not isinstance(dtm, Terrain):
            places = [dtm] if isinstance(dtm, str | Path) else dtm
            source = tuple(place if is_url(place) else Path(place) for place in places)
        return self.model_copy(update={"data": self.data.model_copy(update={"dtm": source})})


def load_settings(path: str | Path | None) -> NetworkSettings:
    """The defaults if there is no file. Paths in it become absolute, since workers have other folders."""
    if path is None:
        return NetworkSettings()
    require_file(Path(path), "settings file")
    settings = read_toml(Path(path).absolute(), NetworkSettings)
    settings._origin = Origin(Path(path).absolute().parent, path=Path(path), is_as_read=True)
    return settings
