"""The whole site file."""

from pathlib import Path
from typing import Any, Literal

from pydantic import Field, PrivateAttr, field_validator

from geoemf._core.run import size_limits
from geoemf._core.run.provenance import record_input
from geoemf.site.section import SiteTable
from geoemf.site.tables.antenna import AntennaSection
from geoemf.site.tables.coverage import CoverageSection
from geoemf.site.tables.data import DataSection
from geoemf.site.tables.exposure import ExposureSection
from geoemf.site.tables.filing import FilingSection
from geoemf.site.tables.location import Location
from geoemf.site.tables.plan import PlanSection


class Site(SiteTable):
    """One site, for every command."""

    format: Literal[1] = 1
    location: Location = Field(alias="site")
    data: DataSection = Field(default_factory=DataSection)
    antennas: tuple[AntennaSection, ...] = Field(alias="antenna", min_length=1)
    plan: PlanSection = Field(default_factory=PlanSection)
    exposure: ExposureSection = Field(default_factory=ExposureSection)
    coverage: CoverageSection = Field(default_factory=CoverageSection)
    filing: FilingSection = Field(default_factory=FilingSection)
    _path: Path | None = PrivateAttr(default=None)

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

    @property
    def source(self) -> str:
        """The file's name, for messages."""
        return str(self._path) if self._path else "the site"

    def record_source(self) -> None:
        """Enter the file in the open journal."""
        if self._path:
            record_input(self._path)
