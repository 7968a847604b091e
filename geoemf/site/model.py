"""The whole site file."""

import dataclasses
import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, Self, TypeVar

from pydantic import Field, PrivateAttr, ValidationError, field_validator, model_validator
from pydantic_core import InitErrorDetails

from geoemf._core.run import size_limits
from geoemf._core.run.notices import Notice
from geoemf._core.run.provenance import DataSource, give, record_input, record_object, record_sources
from geoemf.errors import InputError
from geoemf.site.editing import merged, own_copy, writable
from geoemf.site.memory import Features, TerrainModel
from geoemf.site.section import SiteTable
from geoemf.site.services import tuned_mhz
from geoemf.site.tables.antenna import AntennaSection
from geoemf.site.tables.building import BuildingSection
from geoemf.site.tables.coverage import CoverageSection
from geoemf.site.tables.data import DataSection
from geoemf.site.tables.exposure import ExposureSection
from geoemf.site.tables.fetch import DataKind, FetchSection
from geoemf.site.tables.filing import FilingSection
from geoemf.site.tables.location import Location
from geoemf.site.tables.plan import AssignedSection, PlanSection
from geoemf.site.tables.sfn import SfnSection
from geoemf.site.toml_file import validated

_Tunable = TypeVar("_Tunable", AntennaSection, AssignedSection)


@dataclass(frozen=True)
class Origin:
    """Where a site came from. `tables` are as they were typed, and `notices` those of reading its file."""

    base_dir: Path = Path()
    tables: dict[str, Any] | None = None
    path: Path | None = None
    notices: tuple[Notice, ...] = ()
    is_as_read: bool = False
    file_checksum: str = ""


@dataclass(frozen=True)
class Fetched:
    """The kinds of data that a site has from `geoemf data fetch`, and what its results must say of them."""

    kinds: frozenset[DataKind] = frozenset()
    notices: tuple[Notice, ...] = ()
    sources: dict[Path, DataSource] = dataclasses.field(default_factory=dict)

    def record(self) -> None:
        record_sources(self.sources)
        for notice in self.notices:
            give(notice)


class Site(SiteTable):
    """A checked site, which serves every command and cannot be changed.

    Make one with `geoemf.load_site` or `Site.from_dict`, and vary it with `replace`.
    """

    format: Literal[1] = Field(1, description="The version of the site file's format.")
    location: Location = Field(alias="site", description="Where the mast stands.")
    data: DataSection = Field(
        default_factory=DataSection, description="The files that describe the surroundings."
    )
    antennas: tuple[AntennaSection, ...] = Field(
        alias="antenna", min_length=1, description="One table for each antenna and band."
    )
    plan: PlanSection = Field(
        default_factory=PlanSection,
        description="The service, the assignment and the methods of a broadcast plan.",
    )
    exposure: ExposureSection = Field(
        default_factory=ExposureSection, description="The limits and assumptions of the exposure check."
    )
    buildings: tuple[BuildingSection, ...] = Field(
        (),
        alias="building",
        description="What is known of single buildings. It prevails over the building layer.",
    )
    coverage: CoverageSection = Field(
        default_factory=CoverageSection, description="The settings of coverage rasters and path profiles."
    )
    sfn: SfnSection = Field(
        default_factory=SfnSection,
        description="The transmission mode of a network's single-frequency networks.",
    )
    filing: FilingSection = Field(
        default_factory=FilingSection, description="Facts for the reports that only the planner knows."
    )
    fetch: FetchSection = Field(
        default_factory=FetchSection, description="Choices for downloading open data."
    )
    _origin: Origin = PrivateAttr(default=Origin())
    _fetched: Fetched | None = PrivateAttr(default=None)

    @field_validator("format", mode="before")
    @classmethod
    def _known_format(cls, number: Any) -> Any:
        if isinstance(number, str) and number.strip().isdecimal():
            number = int(number)
        if isinstance(number, int) and number > 1:
            raise ValueError("this file is for a newer geoemf, which you need to install.")
        return number

    @field_validator("antennas", mode="before")
    @classmethod
    def _one_or_many(cls, tables: Any) -> Any:
        if isinstance(tables, list):
            size_limits.SITE_ANTENNAS.check(len(tables), "[[antenna]]")
        return [tables] if isinstance(tables, dict) else tables

    @field_validator("buildings", mode="before")
    @classmethod
    def _one_building_or_many(cls, tables: Any) -> Any:
        return [tables] if isinstance(tables, dict) else tables

    @field_validator("buildings")
    @classmethod
    def _each_building_once(cls, buildings: tuple[BuildingSection, ...]) -> tuple[BuildingSection, ...]:
        ids = [building.id for building in buildings]
        if len(set(ids)) < len(ids):
            raise ValueError(
                f"id = '{max(ids, key=ids.count)}' is given twice. Put its facts into one table."
            )
        return buildings

    @model_validator(mode="after")
    def _channels_become_frequencies(self) -> Self:
        """Only here is the service known, which decides between a channel's centre and its vision carrier."""
        plan = self.plan
        antennas = [_tuned(each, plan, "antenna", index) for index, each in enumerate(self.antennas)]
        object.__setattr__(self, "antennas", tuple(antennas))
        if plan.assigned:
            assigned = _tuned(plan.assigned, plan, "plan", "assigned")
            object.__setattr__(self, "plan", plan.model_copy(update={"assigned": assigned}))
        return self

    @classmethod
    def from_dict(cls, tables: Mapping[str, Any], base_dir: str | Path = ".") -> Self:
        """Make a site without a file.

        Parameters
        ----------
        tables : mapping
            The site file's tables, with its keys and its checks. Under ``data``, a `Terrain` may stand for
            ``dtm``, and a GeoDataFrame for any vector layer. Nothing that is given is changed.
        base_dir : str or Path, default "."
            The folder at which relative paths start.

        Returns
        -------
        Site

        Raises
        ------
        InputError
            If a key is unknown, missing or out of range. The message names the key.
        """
        if not isinstance(tables, Mapping):
            raise InputError(f"A site needs a dictionary of its tables, not a {type(tables).__name__}.")
        return cls._checked(Origin(Path(base_dir), own_copy(tables)))

    def replace(self, **tables: Any) -> Self:
        """Make a new, checked site that differs from this one.

        Parameters
        ----------
        **tables
            The site file's tables, by name. A mapping merges key by key, None removes a key or a table, and a
            list replaces the whole list. A mapping for ``antenna`` changes a site's only antenna.

        Returns
        -------
        Site

        Raises
        ------
        InputError
            If the outcome is no valid site. The message names the key.
        """
        changed = merged(self._tables(), tables)
        return self._checked(dataclasses.replace(self._origin, tables=changed, is_as_read=False))

    def to_toml(self) -> str:
        """Write the site as the text of a site file.

        Returns
        -------
        str
            Text that loads as the same site when it is saved in this site's base folder. It has the keys that
            were given, and no comments.

        Raises
        ------
        InputError
            If a key holds an object in memory. The message names the key.
        """
        import tomlkit

        return tomlkit.dumps(writable({"format": 1} | self._tables()))

    @classmethod
    def _checked(cls, origin: Origin) -> Self:
        site = validated(cls, origin.tables, origin.base_dir, "the site")
        site._origin = origin
        return site

    def _tables(self) -> dict[str, Any]:
        return own_copy(self) if self._origin.tables is None else self._origin.tables

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """Pydantic's copy, whose changes are not checked. Prefer `replace`."""
        copy = super().model_copy(update=update, deep=deep)
        if update:
            copy._origin = dataclasses.replace(self._origin, tables=None, is_as_read=False)
        return copy

    def __eq__(self, other: object) -> bool:
        """Sites with the same values are equal, wherever they came from."""
        return isinstance(other, Site) and dict(self) == dict(other)

    @property
    def base_dir(self) -> Path:
        """The folder at which the site's relative paths start."""
        return self._origin.base_dir

    @property
    def source(self) -> str:
        """The file's name, for messages."""
        return str(self._origin.path or "the site")

    def is_fetched(self, kind: DataKind) -> bool:
        """Whether a job's site has this kind of data from a download, and not from the user."""
        return self._fetched is not None and kind in self._fetched.kinds

    def record_source(self) -> None:
        """Enter the file in the open journal, and a digest of the values if the file no longer gives them."""
        origin = self._origin
        if origin.path:
            record_input(origin.path)
        if not origin.is_as_read:
            text = json.dumps(self._tables(), default=_content, sort_keys=True)
            record_object("site in memory", hashlib.sha256(text.encode()).hexdigest())
        for notice in origin.notices:
            give(notice)
        if self._fetched:
            self._fetched.record()


def _tuned(table: _Tunable, plan: PlanSection, *place: str | int) -> _Tunable:
    """With the frequency of its channel. That does not count as a given key, so it follows a later change."""
    if table.channel is None:
        return table
    stated_mhz = table.frequency_mhz if "frequency_mhz" in table.model_fields_set else None
    try:
        frequency_mhz = tuned_mhz(table.channel, stated_mhz, plan.service, plan.tv_system)
    except ValueError as error:
        keys = (*place, "channel")
        fault = InitErrorDetails(type="value_error", loc=keys, input=table.channel, ctx={"error": error})
        raise ValidationError.from_exception_data("Site", [fault]) from None
    values: dict[str, Any] = dict(table) | {"frequency_mhz": frequency_mhz}
    return type(table).model_construct(table.model_fields_set, **values)


def _content(value: Any) -> Any:
    if isinstance(value, TerrainModel):
        return value.locations
    return value.digest if isinstance(value, Features) else str(value)
