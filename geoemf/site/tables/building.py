"""[[building]]: what the engineer saw on site, which prevails over the building layer."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from geoemf.site.section import Number, SiteTable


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
