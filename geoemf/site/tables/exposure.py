"""[exposure]: the limits, and the assumptions of the check."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PlainValidator, ValidationInfo, model_validator

from geoemf._core.notation import locate_path
from geoemf.site.section import Number, SiteTable, as_list


def name_or_path(text: str, folder: Path) -> str | Path:
    """The name of a bundled set of limits, or the path of a user's file."""
    text = text.strip()
    is_file = text.lower().endswith(".toml") or "/" in text or "\\" in text
    return locate_path(text, folder) if is_file else text.lower()


def _limits(value: Any, info: ValidationInfo) -> str | Path:
    if not isinstance(value, str | Path):
        raise ValueError('give a name such as "hu-63-2004", or the path of a TOML file.')
    return name_or_path(str(value), (info.context or {}).get("folder", Path()))


Limits = Annotated[str | Path, PlainValidator(_limits)]
Height = Annotated[Number, Field(ge=-1000, le=2000)]
Azimuth = Annotated[Number, Field(ge=0, le=360)]


class BackgroundSection(SiteTable):
    """A measured field of other sources, taken to be the same everywhere."""

    field_vm: Number = Field(ge=0, le=1e5)
    frequency_mhz: Number | None = Field(None, gt=0, le=300_000)


class ExposureSection(SiteTable):
    limits: Limits = "hu-63-2004"
    sensitive_limits: Limits | None = None
    occupational_limits: Limits | None = None
    limits_by_use: dict[str, Limits] = Field(default_factory=dict)
    reflection_factor: Number = Field(1.0, ge=1, le=16)
    pattern_method: Literal["envelope", "sum"] = "envelope"
    max_attenuation_db: Number = Field(30.0, ge=0, le=200)
    background: Annotated[tuple[BackgroundSection, ...], BeforeValidator(as_list)] = ()
    above_roof_m: Number = Field(2.0, ge=0, le=100)
    default_height_m: Number = Field(10.0, gt=0, le=1000)
    height_ceiling_m: Number = Field(100.0, ge=20, le=1000)
    wall_loss_db: Number = Field(0.0, ge=0, le=100)
    roof_loss_db: Number = Field(0.0, ge=0, le=100)
    slices_m: Annotated[tuple[Height, ...], BeforeValidator(as_list)] = Field((), max_length=50)
    sections_deg: Annotated[tuple[Azimuth, ...], BeforeValidator(as_list)] = Field((), max_length=36)

    @model_validator(mode="after")
    def _ceiling_above_default(self) -> Self:
        if self.height_ceiling_m < self.default_height_m:
            raise ValueError(
                f"height_ceiling_m = {self.height_ceiling_m:g} is below default_height_m = "
                f"{self.default_height_m:g}. Raise the ceiling."
            )
        return self
