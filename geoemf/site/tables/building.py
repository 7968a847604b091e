"""[[building]]: what the engineer saw on site, which prevails over the building layer."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from geoemf.site.section import Number, SiteTable

if TYPE_CHECKING:
    from pandas import DataFrame


def _as_text(value: Any) -> Any:
    is_whole_number = isinstance(value, int) and not isinstance(value, bool)
    return str(value).strip() if is_whole_number or isinstance(value, str) else value


class BuildingSection(SiteTable):
    id: Annotated[str, BeforeValidator(_as_text)] = Field(
        min_length=1,
        description="The id of a building as buildings.csv gives it, or that of one of its parts.",
    )
    height_m: Number | None = Field(
        None, gt=0, le=1000, description="The height of its highest part above the ground, in m."
    )
    levels: Number | None = Field(
        None,
        gt=0,
        le=250,
        description="The number of its storeys. With no height_m, they give a range of heights.",
    )
    use: str | None = Field(
        None, min_length=1, description='What it is used for, such as "apartments", "school" or "warehouse".'
    )

    @model_validator(mode="after")
    def _states_something(self) -> Self:
        if self.height_m is None and self.levels is None and self.use is None:
            raise ValueError(f"nothing is stated of building {self.id}. Give height_m, levels or use.")
        return self

    @property
    def spellings(self) -> set[str]:
        """OpenStreetMap's site writes way/123 for what an extract is read as, w123."""
        return {self.id, re.sub(r"^(?:(w)ay|(r)elation|(n)ode)/", r"\1\2\3", self.id)}


def ids_found(buildings: "DataFrame", stated: Sequence[BuildingSection]) -> set[str]:
    """Those of the stated ids that belong to one of these buildings, or to a part of one."""
    if not stated:
        return set()
    known = {*buildings["id"], *(part for parts in buildings["part_ids"] for part in parts)}
    return {entry.id for entry in stated if known & entry.spellings}
